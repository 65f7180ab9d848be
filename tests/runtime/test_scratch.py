import errno
import os
import shutil
import sys
import tracemalloc

import numpy as np
import pytest

import mwegpu
from bench import harness
from mwegpu.runtime import devices, scratch
from mwegpu.runtime.memory import parse_size
from mwegpu.runtime.scratch import Allocator
from tests.helpers import folder_bytes, joined_file, noisy_pairs


def is_mapped(array):
    return not array.flags.owndata


def test_arrays_go_to_nameless_files_once_they_take_their_share_of_the_budget(tmp_path):
    zeros = Allocator(2**24, tmp_path)
    held = [zeros(2**20, np.uint8) for _ in range(3)]
    assert [*map(is_mapped, held)] == [False, False, True] and not any(array.any() for array in held)
    assert os.listdir(tmp_path) == [] and [is_mapped(zeros(mib << 20, np.uint8, hot=True)) for mib in (4, 5)] == [
        False,
        True,
    ]
    del held[0]
    assert not is_mapped(zeros(2**20, np.uint8)) and is_mapped(Allocator(2**24, tmp_path)(2**20 + 1, np.uint8))


def test_a_full_disk_gives_one_message_and_loses_no_model(run, folder, tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    joined_file(tmp_path / "corpus", 50)
    mwegpu.load(folder).save("m")
    monkeypatch.setattr(Allocator, "fits", lambda _, size, hot: size < 1000)
    monkeypatch.setattr(os, "posix_fallocate", full, raising=False)
    run("train", "corpus", "-o", "m").refused(".m.work", "No space left", "another disk with -o")
    assert sorted(os.listdir()) == ["corpus", "m"] and folder_bytes(tmp_path / "m") == folder_bytes(folder)


def test_too_little_disk_is_refused_before_training_and_a_large_corpus_at_its_start(run, tmp_path, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _, usage=shutil.disk_usage: usage(".")._replace(free=5000))
    monkeypatch.setattr("mwegpu.alignment.model1.train", lambda *_: pytest.fail("it trained"))
    run("train", joined_file(tmp_path / "small", 50), "-o", "m").refused("this corpus needs about 1M of disk")
    (tmp_path / "large").write_bytes(b"a b c d e f g h ||| a b c d e f g h\n" * 1_000_000 + b"a fault at the end\n")
    run("train", "large", "--pretokenized", "--threads", 1, "-o", "m").refused("as far as its start shows")


def test_memory_does_not_grow_with_the_corpus(tmp_path, monkeypatch):
    """All that numpy and Python allocate, with every long array in a file. An int32 per token would be 4 bytes."""
    monkeypatch.setattr(Allocator, "fits", lambda _, size, hot: size <= scratch._SHORT)
    monkeypatch.setattr(devices, "PROGRAM_BYTES", 0)
    monkeypatch.setattr("mwegpu.alignment.fitted_links._MOST_TOKENS", 0)
    monkeypatch.setattr("mwegpu.corpus.inspection._JUDGED_TOGETHER", 4)
    lines, peaks, tokens = joined_file(tmp_path / "corpus", 3000).read_bytes(), [], []
    for copies in (1, 16, 48):
        (tmp_path / "corpus").write_bytes(lines * copies)
        tracemalloc.start()
        settings = {"pretokenized": True, "iterations": 1, "align_iterations": 1, "backend": "cpu", "threads": 1}
        model = mwegpu.train(tmp_path / "corpus", memory="20M", **settings) if copies > 1 else None
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        model = model or mwegpu.train(tmp_path / "corpus", memory="20M", **settings)  # the kernels are loaded untraced
        tokens.append(model._core.source.side.words + model._core.target.side.words)
    assert peaks[2] - peaks[1] < 1.5 * (tokens[2] - tokens[1]), (peaks, tokens)


def _long_pairs():
    words = np.random.default_rng(0).integers(3000, size=(2, 4, 1000))
    return [
        (" ".join(f"s{k}" for k in source), " ".join(f"t{k}" for k in target))
        for source, target in zip(*words, strict=True)
    ]


def _dotted_lines():
    return noisy_pairs(200) + [(f"s{k} {'. ' * 300}{k}", f"t{k} {'. ' * 300}{k}") for k in range(12)]


def _private_peak(tmp_path, pairs, budget, *flags):
    corpus = harness.write_lines(tmp_path / "corpus", map(" ||| ".join, pairs))
    arguments = ("train", corpus, "--align-iterations", 1, "--backend", "cpu", "--threads", 2, *flags)
    return harness.mwegpu(*arguments, "--memory", budget, "-o", tmp_path / "m").private


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells a process's private memory")
@pytest.mark.parametrize("pairs", [_long_pairs, _dotted_lines])
def test_very_long_pairs_stay_within_the_budget(tmp_path, pairs):
    mwegpu.train(noisy_pairs(50), pretokenized=True, backend="cpu")  # compiling takes memory too
    assert 0 < _private_peak(tmp_path, pairs(), "450M", "--pretokenized") < parse_size("450M")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells a process's private memory")
def test_the_budget_that_a_refusal_advises_holds(tmp_path):
    pairs, languages = noisy_pairs(30_000, words=8000), ("--src-lang", "fr", "--tgt-lang", "en")
    mwegpu.train(pairs[:50], src_lang="fr", tgt_lang="en", backend="cpu")
    with pytest.raises(mwegpu.SettingError, match="too small") as refusal:
        mwegpu.train(pairs, src_lang="fr", tgt_lang="en", memory="256M")
    advised = str(refusal.value).split()[-1]
    assert 0 < _private_peak(tmp_path, pairs, advised, *languages) < parse_size(advised)
