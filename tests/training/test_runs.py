"""Checkpoints, kills, and several processes."""

import os
import random
import socket
import subprocess
import sys
import time

import numpy as np
import pytest

import mwegpu
from mwegpu import store
from mwegpu.training.journal import Journal
from tests.helpers import PROGRAM, folder_bytes, noisy_pairs


def corpus(path, count):
    path.write_text("".join(f"{source} ||| {target}\n" for source, target in noisy_pairs(count)))
    return path


@pytest.mark.parametrize("kind", ["diagonal", "hmm"])
def test_resuming_after_any_iteration_gives_the_same_bytes(tmp_path, monkeypatch, place, kind):
    def train(name, **options):
        return mwegpu.train(
            noisy_pairs(40),
            pretokenized=True,
            model=kind,
            iterations=2,
            align_iterations=3,
            output=tmp_path / name,
            **place,
            **options,
        )

    train("whole")
    step, steps = Journal.step, []

    def interrupted(journal, stage, *arguments):
        step(journal, stage, *arguments)
        steps.append(stage)
        raise KeyboardInterrupt

    monkeypatch.setattr(Journal, "step", interrupted)
    for _ in range(7):
        with pytest.raises(KeyboardInterrupt):
            train("broken", resume=True)
    for _ in range(2):  # the second time, it is finished already
        train("broken", resume=True)
    assert steps == ["ibm1 forward"] * 2 + ["ibm1 reverse"] * 2 + [kind] * 3
    assert folder_bytes(tmp_path / "broken") == folder_bytes(tmp_path / "whole") and sorted(os.listdir(tmp_path)) == [
        "broken",
        "whole",
    ]


def test_resuming_refuses_what_has_changed(run, tmp_path, monkeypatch):
    run("train", corpus(tmp_path / "a", 20), "-o", "finished")
    with monkeypatch.context() as patch:
        patch.setattr("mwegpu.alignment.aligner.train", lambda *_: sys.exit(9))
        run("train", "a", "-o", "cut", "--resume")
    for name in ("finished", "cut"):
        run("train", corpus(tmp_path / "b", 21), "-o", name, "--resume").refused("the corpus")
        run("train", "a", "-o", name, "--resume", "--iterations", 4).refused("--iterations")
    assert "resuming after iteration 10" in run("train", "a", "-o", "cut", "--resume").err


def test_twenty_kills_at_seeded_moments(tmp_path, folder):
    """Each run replaces an earlier model, and is killed some time after a seeded line of its log."""
    flags, rng = (
        ["train", corpus(tmp_path / "corpus", 300), "--pretokenized", "--backend", "cpu", "--resume", "-o"],
        random.Random(0),
    )
    mwegpu.train(flags[1], pretokenized=True, backend="cpu", output=tmp_path / "whole")
    killed = 0
    for number in range(20):
        output = tmp_path / f"model{number}"
        mwegpu.load(folder).save(output)
        store.beside(
            output, "work"
        ).mkdir()  # as a run without --resume leaves it, so that the other model may be replaced
        with subprocess.Popen([*PROGRAM, *flags, output], stderr=subprocess.PIPE) as process:
            for _ in range(rng.randint(1, 16)):
                process.stderr.readline()
            time.sleep(rng.random() * 0.05)
            process.kill()
        killed += process.returncode != 0
        assert mwegpu.load(output).meta["corpus"]["pairs"] in (
            300,
            mwegpu.load(folder).meta["corpus"]["pairs"],
        )
        mwegpu.train(flags[1], pretokenized=True, backend="cpu", output=output, resume=True)
        assert folder_bytes(output) == folder_bytes(tmp_path / "whole")
    assert killed >= 15


def ranks(count, *arguments):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        meeting = {
            "MASTER_ADDR": "127.0.0.1",
            "MASTER_PORT": str(probe.getsockname()[1]),
            "WORLD_SIZE": str(count),
            "GLOO_SOCKET_IFNAME": "lo",
        }
    command = [*PROGRAM, *map(str, arguments), "--device", "cpu"]
    return [
        subprocess.Popen(
            command,
            env=os.environ | meeting | {"RANK": str(rank)},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        for rank in range(count)
    ]


def finish(processes):
    return [(*process.communicate(timeout=200), process.returncode) for process in processes]


def assert_alike(first, second, kind):
    ours, theirs = (store.load(path, kind)[1] for path in (first, second))
    assert ours.keys() == theirs.keys()
    for name, array in ours.items():
        shift = 32 if name == "links.values" else 0  # a stored posterior may differ in its last bit
        assert (
            np.allclose(array, theirs[name], atol=1e-4)
            if array.dtype.kind == "f"
            else np.array_equal(array >> shift, theirs[name] >> shift)
        ), name


linux = pytest.mark.skipif(sys.platform != "linux", reason="names the loopback interface")


@linux
@pytest.mark.parametrize(
    ("count", "pairs", "flags"),
    [(2, 41, ["--backend", "torch"]), (3, 2, ["--model", "diagonal", "--resume"]), (3, 40, [])],
)
def test_ranks_train_what_one_process_trains(run, tmp_path, count, pairs, flags):
    arguments = ["train", corpus(tmp_path / "corpus", pairs), "--pretokenized", *flags, "-o"]
    run(*arguments, "alone")
    results = finish(ranks(count, *arguments, "shared"))
    assert [code for _, _, code in results] == [0] * count, results
    assert ["saved" in err for _, err, _ in results] == [True, *[False] * (count - 1)]
    assert_alike("alone", "shared", "parallel")


@linux
def test_ranks_train_the_triple_model(run):
    from tests.triples.test_triples import write_inputs

    arguments = ["triples", "train", *write_inputs(), "-o"]
    run(*arguments, "alone")
    assert [code for _, _, code in finish(ranks(2, *arguments, "shared"))] == [0, 0]
    assert_alike("alone", "shared", "triples")


@linux
def test_torchrun_translates_in_input_order(run, folder, tmp_path):
    (tmp_path / "list").write_text("\n".join(mwegpu.load(folder).source.vocabulary * 40), "utf-8")
    arguments = ["translate", str(folder), "--from", "list", "--memory", "258M", "--device", "cpu"]
    launcher = [
        sys.executable,
        "-m",
        "torch.distributed.run",
        "--nproc-per-node",
        "3",
        "--master-addr",
        "127.0.0.1",
        "--master-port",
        "29613",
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
    arguments = [
        "train",
        corpus(tmp_path / "corpus", 50),
        "--iterations",
        300,
        "--model",
        "ibm1",
        "--resume",
        "-o",
    ]
    first, second = ranks(2, *arguments, "m")
    while "iteration 2 " not in first.stderr.readline():
        assert first.poll() is None
    second.kill()
    (_, message, code), _ = finish([first, second])
    assert code == 2 and "lost touch" in message and "Traceback" not in message
    assert "resuming" in run(*arguments, "m").err
    assert [
        (code, "missing: no such file" in err) for _, err, code in finish(ranks(2, "train", "missing", "-o", "n"))
    ] == [(2, True)] * 2
