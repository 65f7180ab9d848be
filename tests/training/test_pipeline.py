import pytest

import mwegpu
from mwegpu.formats.read import passages
from mwegpu.language import lemmas, morphology
from mwegpu.runtime import store, workers
from mwegpu.runtime.scratch import Allocator
from mwegpu.words import assembly
from tests.helpers import GERMAN, SAMPLE, folder_bytes, noisy_pairs, sample_pairs


def test_the_same_bytes_whatever_the_thread_count(tmp_path, place):
    for threads in (1, 3):
        mwegpu.train(
            noisy_pairs(2500, words=900),
            pretokenized=True,
            threads=threads,
            output=tmp_path / str(threads),
            **place,
        )
    assert folder_bytes(tmp_path / "1") == folder_bytes(tmp_path / "3")


@pytest.mark.parametrize("way", ["processes", "threads", "files"])
def test_raw_text_gives_the_same_bytes_and_answers_in_processes_threads_and_files(tmp_path, monkeypatch, way):
    pairs = [*GERMAN * 9, *sample_pairs(), ("", "skipped"), *[("Er spricht.", "他说中文。")] * 9]

    def job(name, threads):
        model = mwegpu.train(
            pairs, src_lang="de", tgt_lang="en", backend="cpu", threads=threads, output=tmp_path / name
        )
        model.translate_many(model._core.source.vocabulary * 3).save(tmp_path / f"{name}.csv")
        assert len(model._core.arrays["source.splits.verbs"]) and "target.exact.characters.order" in model._core.arrays
        results = [list(model.align_lines(corpus)) for corpus in (None, pairs)], list(model.glossary())
        return folder_bytes(tmp_path / name), (tmp_path / f"{name}.csv").read_bytes(), results

    monkeypatch.setattr(passages, "PASSAGE_PAIRS", 25)
    monkeypatch.setattr("mwegpu.alignment.decoding._PAIRS", 40)
    monkeypatch.setattr("mwegpu.terminology.candidates._BLOCK", 700)
    expected = job("alone", 1)
    for module, name in ((assembly, "_WORTH_A_PROCESS"), (lemmas, "WORTH_A_PROCESS"), (morphology, "WORTH_A_PROCESS")):
        monkeypatch.setattr(module, name, 40)
    monkeypatch.setattr(workers, "CAN_FORK", workers.CAN_FORK and way != "threads")
    monkeypatch.setattr(Allocator, "fits", lambda _, size, hot: way != "files" or not size)
    monkeypatch.setattr(assembly, "_SHARE_BESIDE_TRAINING", way != "files")
    assert job("shared", 3) == expected


def test_resuming_a_finished_model_of_an_earlier_release_does_nothing(run, tmp_path):
    run("train", *SAMPLE, "-o", "m")
    meta, arrays = store.load("m", "parallel")
    del meta["identity"]["the corpus's words"]
    store.save("m", "parallel", meta | {"identity": meta["identity"] | {"the corpus": "0123456789abcdef"}}, arrays)
    assert "finished already" in run("train", *SAMPLE, "-o", "m", "--resume").err
    run("train", *SAMPLE[::-1], "-o", "m", "--resume").refused("the corpus")
