import os
import random
import signal
import sys
import time

import pytest

import mwegpu
from mwegpu.runtime import store
from mwegpu.runtime.journal import Journal
from tests.forking import Forked
from tests.helpers import folder_bytes, joined_file, noisy_pairs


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
    run("train", joined_file(tmp_path / "a", 20), "-o", "finished")
    with monkeypatch.context() as patch:
        patch.setattr("mwegpu.alignment.aligner.train", lambda *_: sys.exit(9))
        run("train", "a", "-o", "cut", "--resume")
    for name in ("finished", "cut"):
        run("train", joined_file(tmp_path / "b", 21), "-o", name, "--resume").refused("the corpus")
        run("train", "a", "-o", name, "--resume", "--iterations", 4).refused("--iterations")
    assert "resuming after iteration 10" in run("train", "a", "-o", "cut", "--resume").err


@pytest.mark.skipif(sys.platform == "win32", reason="forks")
def test_twenty_kills_at_seeded_moments(tmp_path, folder):
    """Each run replaces an earlier model, and is killed some time after a seeded line of its log."""
    corpus, earlier = joined_file(tmp_path / "corpus", 300), mwegpu.load(folder)
    mwegpu.train(corpus, pretokenized=True, backend="cpu", output=tmp_path / "whole")
    rng, killed = random.Random(0), 0
    for number in range(20):
        output = tmp_path / f"model{number}"
        earlier.save(output)
        store.beside(output, "work").mkdir()  # as a run without --resume leaves it, so that it may be replaced
        training = Forked("train", corpus, "--pretokenized", "--backend", "cpu", "--resume", "-v", "-o", output)
        for _ in range(rng.randint(1, 16)):
            training.err.readline()
        time.sleep(rng.random() * 0.05)
        training.process.kill()
        killed += training.finish()[2] == -signal.SIGKILL
        assert mwegpu.load(output)._core.meta["corpus"]["pairs"] in (300, earlier._core.meta["corpus"]["pairs"])
        mwegpu.train(corpus, pretokenized=True, backend="cpu", output=output, resume=True)
        assert folder_bytes(output) == folder_bytes(tmp_path / "whole")
    assert killed >= 15
