import shutil

import pytest

import mwegpu
from tests.helpers import sample_pairs
from tests.terminology.manual import MANUAL

# By its own pairs, `rouge` may as well be `car`.
SMALL = [*sample_pairs()[:30], *[("voiture rouge", "red car")] * 2]


def answers(model, *expressions):
    return [model.translate(expression)[0].target for expression in expressions]


@pytest.mark.parametrize(
    "lines", ["voiture\tcar\nrouge\tred\n", "car\tvoiture\nred\trouge\n", "English\tFrench\ncar\tvoiture\nred\trouge\n"]
)
def test_a_dictionary_settles_what_the_corpus_cannot(tmp_path, place, lines):
    (tmp_path / "words.tsv").write_text(lines)
    options = {"src_lang": "fr", "tgt_lang": "en", **place}
    model = mwegpu.train(SMALL, dictionary=tmp_path / "words.tsv", **options)
    assert answers(model, "voiture", "rouge") == ["car", "red"] and model.align()[-1].links == [(0, 1), (1, 0)]
    assert model.translate("voiture")[0].source_count == 2 and len(model.align()) == len(SMALL)


def test_without_it_the_corpus_cannot():
    assert mwegpu.train(SMALL, backend="cpu").align()[-1].links != [(0, 1), (1, 0)]


@pytest.mark.parametrize("step", [1, -1])
def test_a_prior_helps_and_the_result_stands_alone_with_its_own_terms(tmp_path, caplog, step):
    large = [
        ("la voiture", "the car"),
        ("le vin rouge", "the red wine"),
        ("rouge", "red"),
        ("le rapport", "the ratio"),
    ] * 20
    mwegpu.train([pair[::step] for pair in (*sample_pairs(), *large)], output=tmp_path / "prior", backend="cpu")
    own_term = [(f"le rapport {letter}", f"the memo {letter}") for letter in "ABCDEF"] + [("le taux", "the ratio")]
    mwegpu.train([*SMALL[1:], *own_term], prior=tmp_path / "prior", output=tmp_path / "m", backend="cpu")
    shutil.rmtree(tmp_path / "prior")
    assert answers(mwegpu.load(tmp_path / "m"), "voiture", "rouge", "rapport") == ["car", "red", "memo"]
    assert ("the other way round" in caplog.text) == (step < 0)


def test_knowledge_of_other_languages_is_refused(run, folder, tmp_path):
    (tmp_path / "words.tsv").write_text("perro\tcane\n")
    run("train", MANUAL, "--prior", folder, "-o", "m").refused("French and English, which are not the corpus's")
    run("train", MANUAL, "--dictionary", "words.tsv", "-o", "m").refused("none of its entries stands in the corpus")
    run("train", "absent.tmx", "--prior", "absent", "-o", "m").refused("absent is not a model folder")
