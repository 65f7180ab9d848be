import numpy as np
import pytest

import mwegpu
from tests.helpers import GERMAN, SAMPLE, folder_bytes, framed, sample_pairs

NEW = [("Le ministre défend la loi inconnue.", "The minister defends the unknown law."), *sample_pairs()[:20]]


@pytest.fixture(scope="module")
def bare(tmp_path_factory):
    mwegpu.train(*SAMPLE, tables_only=True, backend="cpu", output=(path := tmp_path_factory.mktemp("bare") / "m"))
    return path


@pytest.mark.parametrize(
    "settings",
    [{}, {"model": "ibm1"}, {"model": "diagonal", "direction": "forward"}, {"pretokenized": True}, {"exact": True}],
)
def test_it_aligns_new_text_and_gives_the_table_as_the_whole_model_does(settings, tmp_path):
    whole = mwegpu.train(*SAMPLE, backend="cpu", **settings)
    mwegpu.train(*SAMPLE, backend="cpu", tables_only=True, output=tmp_path / "m", **settings)
    bare = mwegpu.load(tmp_path / "m", backend="cpu")
    assert [one.links for one in bare.align(NEW)] == [one.links for one in whole.align(NEW)] != []
    assert all(map(np.array_equal, bare.table(), whole.table())) and bare.table().spell() == whole.table().spell()


def test_every_back_end_counts_the_same_habits(place):
    whole, bare = (mwegpu.train(*SAMPLE, tables_only=flag, **place)._core for flag in (False, True))
    for found, counted in zip(*(model.decoder.habits.tables.values() for model in (bare, whole)), strict=True):
        np.testing.assert_allclose(*bare.backend.ops.get(found, counted), rtol=1e-6)


def test_it_still_joins_separable_verbs():
    whole, bare = (
        mwegpu.train(framed(GERMAN), src_lang="de", tgt_lang="en", tables_only=flag) for flag in (False, True)
    )
    ids = [model._core.source.encode(["Die Wahl findet statt."]).values.tolist() for model in (whole, bare)]
    assert ids[0] == ids[1] and whole._core.source.find("stattfinden") in ids[1]


def test_it_is_as_good_a_prior(bare, folder):
    tables = [mwegpu.train(NEW, prior=prior, backend="cpu").table().probs for prior in (bare, folder, None)]
    assert np.array_equal(tables[0], tables[1]) and not np.array_equal(tables[0], tables[2])


def test_the_order_of_the_pairs_leaves_no_trace_in_a_side(bare, tmp_path):
    mwegpu.train(sample_pairs()[::-1], tables_only=True, backend="cpu", output=tmp_path / "m")
    one, other = (
        {name: data for name, data in folder_bytes(path).items() if name.startswith(("source.", "target."))}
        for path in (bare, tmp_path / "m")
    )
    assert one == other != {}
    kinds = {name.partition(".")[0] for name in mwegpu.load(bare)._core.arrays}
    assert kinds == {"source", "target", "forward", "reverse", "aligner", "linked", "habits"}


@pytest.mark.parametrize(
    "command",
    [
        "translate MODEL ministre",
        "concordance MODEL ministre",
        "explain MODEL ministre",
        "discover MODEL",
        "terms MODEL",
        "align MODEL",
        "explain MODEL --pair 1",
        "phrases MODEL",
        "group MODEL -o groups",
        "serve MODEL --port 0",
        "table MODEL --format ctranslate2",
        "lexicon units MODEL",
        "train MODEL -o again",
    ],
)
def test_what_needs_the_corpus_is_refused(run, bare, command):
    run(*(bare if word == "MODEL" else word for word in command.split())).refused("--tables-only")


def test_a_whole_model_is_not_taken_for_one_without_its_corpus(run):
    assert run("train", *SAMPLE, "-o", "m").code == 0
    run("train", *SAMPLE, "-o", "m", "--resume", "--tables-only").refused("--tables-only")
