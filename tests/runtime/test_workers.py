import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import mwegpu
from mwegpu.runtime import workers
from mwegpu.runtime.errors import InputError, MwegpuError
from mwegpu_kernels.resources import Resources
from tests.helpers import PROGRAM, folder_bytes, joined_file

pytestmark = pytest.mark.skipif(not workers.CAN_FORK, reason="only Linux forks")


def children(pid):
    found = [
        int(child) for task in Path(f"/proc/{pid}/task").iterdir() for child in (task / "children").read_text().split()
    ]
    return [child for child in found if b"ahead" not in Path(f"/proc/{child}/cmdline").read_bytes()]


def is_alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] not in "ZX"
    except OSError:
        return False


def assert_all_end(pids):
    deadline = time.monotonic() + 20
    while any(map(is_alive, pids)):
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_results_keep_their_order_and_their_arrays():
    results = list(workers.process_map(lambda size: (os.getpid(), np.arange(size)), range(0, 900_000, 50_000), 3))
    assert [len(array) for _, array in results] == list(range(0, 900_000, 50_000))
    assert all(array.flags.writeable and array.sum() == len(array) * (len(array) - 1) // 2 for _, array in results)
    pids = {pid for pid, _ in results}
    assert len(pids) == 3 and os.getpid() not in pids
    assert_all_end(pids)


def test_one_item_starts_no_process_and_other_systems_take_threads(monkeypatch):
    assert list(workers.process_map(lambda _: os.getpid(), [1], 4)) == [os.getpid()]
    monkeypatch.setattr(workers, "CAN_FORK", False)
    assert list(workers.process_map(lambda n: (n, os.getpid()), range(9), 4)) == [(n, os.getpid()) for n in range(9)]


def test_a_servers_threads_do_not_fork():
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(lambda: {*workers.process_map(lambda _: os.getpid(), range(9), 4)}).result() == {os.getpid()}


def test_a_workers_error_arrives_whole_after_the_results_before_it():
    def work(line):
        if line == 4:
            raise InputError("a.txt", "mend it", line)
        return line

    results = workers.process_map(work, range(9), 2)
    assert [next(results) for _ in range(4)] == [0, 1, 2, 3]
    with pytest.raises(InputError) as raised:
        next(results)
    assert str(raised.value) == "a.txt, line 4: mend it"


def test_a_stream_that_is_dropped_takes_only_a_few_items_and_ends_its_workers():
    items = iter(range(10**9))
    results = workers.process_map(lambda _: os.getpid(), items, 2)
    pids = [next(results), next(results)]
    results.close()
    assert next(items) < 8 and not any(map(is_alive, pids))


@pytest.mark.parametrize("forked", [False, True])
def test_a_helper_keeps_its_state(forked):
    seen = []
    with workers.helper(lambda item: seen.append(item) or list(seen), "a", forked) as helper:
        helper.send("b")
        assert [helper.receive(), helper.receive()] == [["a"], ["a", "b"]]
    assert seen == ([] if forked else ["a", "b"])


def test_a_killed_worker_is_an_error_that_names_the_remedy():
    with pytest.raises(MwegpuError, match=r"killed.*--memory"):
        list(workers.process_map(lambda _: os.kill(os.getpid(), signal.SIGKILL), range(4), 2))


def test_the_budget_limits_the_workers(monkeypatch):
    monkeypatch.setattr(workers, "private_bytes", lambda: 100)
    assert [workers.affordable(Resources(8, budget), 200) for budget in (None, 10**4, 1000, 50)] == [8, 8, 3, 1]


@pytest.mark.parametrize(("victim", "code", "message"), [("worker", 2, "was killed"), ("group", 130, "interrupted")])
def test_a_killed_worker_or_ctrl_c_gives_one_message_and_leaves_nothing(tmp_path, folder, victim, code, message):
    lines, output = joined_file(tmp_path / "corpus", 9000).read_bytes(), tmp_path / "out" / "model"
    mwegpu.load(folder).save(output)
    command = [*PROGRAM, "train", "-", "--pretokenized", "--threads", "2", "-q", "-o", output]
    # A shell makes its background jobs ignore Ctrl-C, and the tests may be one.
    session = {"start_new_session": True, "preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE, **session) as process:
        while len(started := children(process.pid)) < 4:  # a helper for each side, and two readers
            process.stdin.write(lines)
        os.kill(started[0], signal.SIGKILL) if victim == "worker" else os.killpg(process.pid, signal.SIGINT)
        said = process.communicate(timeout=100)[1].decode()
    assert (process.returncode, len(said.splitlines())) == (code, 1) and message in said, said
    assert not any(map(is_alive, started))
    assert os.listdir(output.parent) == ["model"] and folder_bytes(output) == folder_bytes(folder)


def test_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        f"import mwegpu\nprint('once')\nmodel = mwegpu.train({str(joined_file(tmp_path / 'a', 17_000))!r}, "
        "pretokenized=True, model='ibm1', threads=3)\n"
        "print({found[0].target for found in model.translate_many(['s7'] * 2000, top=1)})\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True)
    assert done.stdout == "once\n{'t7'}\n", done.stderr
