import os
import signal
import socket
import subprocess
import sys

import numpy as np
import pytest

import mwegpu
from mwegpu.runtime import store
from mwegpu.runtime.journal import Journal
from tests.forking import Forked
from tests.helpers import GERMAN, joined_file, write_inputs


def ranks(count, *arguments, elsewhere=None):
    """elsewhere: the working folder of all but the leader, as on other machines."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        meeting = {
            "MASTER_ADDR": "127.0.0.1",
            "MASTER_PORT": str(probe.getsockname()[1]),
            "WORLD_SIZE": str(count),
            "GLOO_SOCKET_IFNAME": "lo",
        }
    return [
        Forked(*arguments, "--device", "cpu", environment=meeting | {"RANK": str(rank)}, folder=rank and elsewhere)
        for rank in range(count)
    ]


def finish(started):
    return [rank.finish() for rank in started]


def assert_alike(first, second, kind):
    ours, theirs = (store.load(path, kind)[1] for path in (first, second))
    assert ours.keys() == theirs.keys()
    for name, array in ours.items():
        shift = 32 if name in ("links.values", "blended.values") else 0  # a stored posterior may differ in its last bit
        assert (
            np.allclose(array, theirs[name], atol=1e-4)
            if array.dtype.kind == "f"
            else np.array_equal(array >> shift, theirs[name] >> shift)
        ), name


linux = pytest.mark.skipif(sys.platform != "linux", reason="names the loopback interface")


@linux
@pytest.mark.parametrize(
    ("count", "pairs", "flags"),
    [(2, 41, ["--backend", "torch", "--pretokenized"]), (3, 2, ["--model", "diagonal", "--resume"])],
)
def test_ranks_train_what_one_process_trains(run, tmp_path, count, pairs, flags):
    arguments = ["train", joined_file(tmp_path / "corpus", pairs), *flags, "-o"]
    run(*arguments, "alone")
    results = finish(ranks(count, *arguments, "shared"))
    assert [code for _, _, code in results] == [0] * count, results
    assert ["saved" in err for _, err, _ in results] == [True, *[False] * (count - 1)]
    assert_alike("alone", "shared", "parallel")


def raw_files(folder, copies):
    """Separable verbs, a script without spaces, and a word and an empty side that only the last rank sees."""
    pairs = [*[*GERMAN, ("Er spricht.", "他说中文。")] * copies, ("Zebras", "zebras"), ("", "lost")]
    for name, lines in zip(("a.de", "a.en"), zip(*pairs, strict=True), strict=True):
        (folder / name).write_text("".join(f"{line}\n" for line in lines), "utf-8")
    return ["a.de", "a.en", "--src-lang", "de", "--tgt-lang", "en", "--iterations", 2, "--align-iterations", 2]


@linux
@pytest.mark.parametrize("visible", [True, False])
def test_ranks_read_and_write_their_own_parts_or_leave_that_to_the_leader(run, tmp_path, visible):
    arguments = ["train", *raw_files(tmp_path, 6200 if visible else 20), "-v", "-o"]
    (tmp_path / "far").mkdir()
    run(*arguments, "alone")
    results = finish(ranks(3, *arguments, "shared", elsewhere=None if visible else tmp_path / "far"))
    assert [code for _, _, code in results] == [0] * 3, results
    assert ("the ranks read 8,192, 8,192, 8,418 pairs" in results[0][1]) == visible
    assert f"a.de, line {24802 if visible else 82}" in results[0][1]
    assert_alike("alone", "shared", "parallel")
    assert store.read_manifest("alone")["identity"] == store.read_manifest("shared")["identity"]
    assert sorted(os.listdir()) == ["a.de", "a.en", "alone", "far", "shared"] and os.listdir("far") == []


@linux
def test_a_fault_that_only_the_last_rank_sees_stops_all(run, tmp_path):
    arguments = raw_files(tmp_path, 20_000)
    with open("a.en", "a") as file:
        file.write("One too many.\n")
    for _, message, code in finish(ranks(2, "train", *arguments, "-o", "m")):
        assert code == 2 and message.count("error:") == 1 and "has 80002 lines, but a.en has 80003" in message, message
    assert sorted(os.listdir()) == ["a.de", "a.en"]


@linux
def test_ranks_go_on_from_the_checkpoint_of_one_process(run, tmp_path, monkeypatch):
    arguments, step = ["train", joined_file(tmp_path / "corpus", 50), "--resume", "-o"], Journal.step
    run(*arguments, "whole")
    with monkeypatch.context() as patch:
        patch.setattr(
            Journal, "step", lambda *arguments: step(*arguments) or arguments[0].done("ibm1 reverse") < 2 or sys.exit(9)
        )
        run(*arguments, "cut")
    (_, message, code), _ = finish(ranks(2, *arguments, "cut"))
    assert code == 0 and "resuming after iteration 7" in message, message
    assert_alike("whole", "cut", "parallel")


@linux
def test_ranks_train_the_triple_model(run):
    arguments = ["triples", "train", *write_inputs(), "-o"]
    run(*arguments, "alone")
    assert [code for _, _, code in finish(ranks(2, *arguments, "shared"))] == [0, 0]
    assert_alike("alone", "shared", "triples")


@linux
@pytest.mark.parametrize(("command", "ending"), [(["translate"], ""), (["score", "--append"], " ||| the report ||| 1")])
def test_torchrun_keeps_the_input_order(run, folder, tmp_path, command, ending):
    words = mwegpu.load(folder)._core.source.vocabulary * 40
    (tmp_path / "list").write_text("\n".join(word + ending for word in words), "utf-8")
    arguments = [*command, str(folder), "--from", "list", "--memory", "258M", "--device", "cpu"]
    launcher = [
        sys.executable,
        "-m",
        "torch.distributed.run",
        "--nproc-per-node",
        "3",
        "--master-addr",
        "127.0.0.1",
        "--master-port",
        str(29613 + len(command)),
        "-m",
        "mwegpu",
    ]
    done = subprocess.run(
        [*launcher, *arguments],
        capture_output=True,
        encoding="utf-8",
        env=os.environ | {"GLOO_SOCKET_IFNAME": "lo"},
        timeout=200,
    )
    assert done.stdout == run(*arguments).out, done.stderr


@linux
def test_a_dead_rank_or_bad_input_stops_the_others(run, tmp_path):
    corpus = joined_file(tmp_path / "corpus", 50)
    arguments = ["train", corpus, "--iterations", 100, "--model", "ibm1", "--resume", "-o"]
    first, second = ranks(2, *arguments, "m", "--verbose")
    first.wait_for("iteration 2 ")
    second.process.kill()
    (_, message, code), _ = finish([first, second])
    assert code == 2 and "lost touch" in message and "Traceback" not in message
    assert "resuming" in run(*arguments, "m").err
    assert [
        (code, "missing: no such file" in err) for _, err, code in finish(ranks(2, "train", "missing", "-o", "n"))
    ] == [(2, True)] * 2


@linux
def test_a_rank_that_hangs_is_noticed(tmp_path, monkeypatch):
    monkeypatch.setenv("MWEGPU_SILENCE", "8")
    arguments = ["train", joined_file(tmp_path / "corpus", 50), "--iterations", 10**6, "-v", "-o", tmp_path / "m"]
    first, second = ranks(2, *arguments)
    try:
        first.wait_for("iteration 2 ")
        os.kill(second.process.pid, signal.SIGSTOP)
        _, message, code = first.finish()
    finally:
        first.process.kill()
        second.process.kill()
    assert code == 2 and "lost touch" in message and "Traceback" not in message
