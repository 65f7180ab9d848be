"""A model among the files of a corpus. The new sentences are model-written."""

import shutil
from pathlib import Path

import pytest

import mwegpu
from tests.helpers import SAMPLE, sample_pairs

NEW = [("La girafe mange.", "The giraffe eats."), ("Une girafe dort.", "A giraffe sleeps."), ("Il mange.", "He eats.")]


def write_new():
    units = "".join(
        f'<tu><tuv xml:lang="en"><seg>{english}</seg></tuv><tuv xml:lang="fr"><seg>{french}</seg></tuv></tu>'
        for french, english in NEW
    )
    Path("new.tmx").write_text(f'<tmx version="1.4"><header srclang="en"/><body>{units}</body></tmx>')
    for code, lines in zip(("fr", "en"), zip(*NEW, strict=True), strict=True):
        Path(f"new.{code}").write_text("\n".join(lines) + "\n")


def pairs_of(*corpus):
    return list(mwegpu.pairs(*corpus))


@pytest.mark.parametrize("files", [["new.tmx"], ["new.fr", "new.en"], ["new.en", "new.fr"]])
def test_new_pairs_are_added_in_the_models_direction_and_in_its_place(run, folder, files):
    write_new()
    shutil.copytree(folder, "m")
    assert run("train", "m", *files, "-o", "m").code == 0
    assert pairs_of("m") == pairs_of(*SAMPLE) + NEW
    assert [mwegpu.load("m").translate(word)[0].target for word in ("girafe", "ministre")] == ["giraffe", "minister"]


@pytest.mark.parametrize("turned", [False, True])
def test_model_1_starts_from_the_earlier_tables(folder, place, turned):
    languages = dict(zip(("src_lang", "tgt_lang"), ("en", "fr") if turned else ("fr", "en"), strict=True))
    pairs = [pair[::-1] if turned else pair for pair in sample_pairs()]
    warm, cold = (
        mwegpu.train(corpus, model="ibm1", iterations=2, **languages, **place)._core.meta["log_likelihood"]
        for corpus in (folder, pairs)
    )
    assert all(cold[stage][1] < warm[stage][0] < warm[stage][1] for stage in cold)


def test_a_model_that_does_not_suit_is_refused(run, folder):
    run("train", folder, "--src-lang", "de", "-o", "m").refused(folder, "French and English", "German")
    run("train", folder, "--pretokenized", "-o", "m").refused(folder, "without --pretokenized")


@pytest.mark.parametrize("version", [1, 2, 3])
def test_the_models_of_earlier_releases_are_corpora_too(version):
    stored = Path(__file__).parents[1] / "models" / f"format-{version}"
    for path in (path for path in stored.rglob("manifest.json") if mwegpu.info(path.parent)["kind"] == "parallel"):
        held = mwegpu.info(path.parent)
        again = mwegpu.train(path.parent, pretokenized=held["settings"]["pretokenized"], backend="cpu")
        assert again._core.meta["corpus"]["kept"] == held["corpus"]["kept"] > 0
