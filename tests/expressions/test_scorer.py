import math
from dataclasses import astuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mwegpu
from mwegpu.expressions import ncf
from mwegpu.expressions.settings import Scoring
from mwegpu.model import ModelCore
from mwegpu.runtime.devices import Runtime
from mwegpu_kernels.host import fisher
from mwegpu_kernels.search.plain import matches
from tests.helpers import GERMAN, SAMPLE, framed, noisy_pairs

SOURCES = ["droits de l'homme", "prendre ... en compte", "prendre en compte", "ministre", "le", "cartes de crédit"]
CHINESE = [
    ("credit card", "我的信用卡丢了"),
    ("a credit card", "他有信用卡"),
    ("the card", "他的卡丢了"),
]  # model-written


@pytest.fixture(scope="module")
def noisy():
    return mwegpu.train(noisy_pairs(120, words=25), pretokenized=True, backend="cpu")


def on(place, model):
    return mwegpu.Model._of(ModelCore(model._core.meta, model._core.arrays, Runtime(**place)))


def assert_as_translate(model, sources, **options):
    listed = [row for found in model.translate_many(sources, top=20, **options) for row in found]
    assert len(listed) > len(sources)
    for row, scored in zip(listed, model.score_many(listed, **options), strict=True):
        assert astuple(scored)[:13] == pytest.approx(astuple(row), abs=1e-3)
        assert (scored.best == row.target) == (row.rank == 1)


def test_a_pair_that_translate_lists_has_its_row(place, model, noisy):
    assert_as_translate(on(place, model), SOURCES, max_occurrences=5)
    assert_as_translate(on(place, model), ["human rights", "take into account"], reverse=True)
    assert_as_translate(on(place, noisy), ["s1", "s2 s1", "s1 ... s2", "s9", "s3"], max_occurrences=30)


@pytest.mark.parametrize(
    ("pairs", "options", "sources"),
    [
        (
            framed([pair[::-1] for pair in GERMAN]),
            {"src_lang": "en", "tgt_lang": "de"},
            ["take place", "start", "meeting"],
        ),
        (framed(CHINESE), {"src_lang": "en", "tgt_lang": "zh"}, ["credit card", "card"]),
        (framed(CHINESE), {"exact": True}, ["credit card", "card"]),
    ],
)
def test_so_it_has_where_its_words_cannot_be_told_from_its_spelling(pairs, options, sources):
    assert_as_translate(mwegpu.train(pairs, backend="cpu", **options), sources)


VERDICTS = [
    ("droits de l'homme", "human rights", 1, "supported"),
    ("droits de l'homme", "Human Right", 1, "supported"),
    ("droits de l'homme", "rights", 2, "contradicted"),
    ("droits de l'homme", "credit card", 0, "contradicted"),
    ("droits de l'homme", "zorglub", 0, "contradicted"),
    ("prendre en compte", "take into account", 1, "supported"),
    ("zorglub", "human rights", 0, "unseen"),
    ("ministre", "", 0, "empty"),
    (" ", "minister", 0, "empty"),
    ("ministre", "the " * 13, 0, "too-long"),
    ("ministre", "the ... a ... minister", 0, "too-long"),
    ("lait", "report", 0, "rare"),
]


def test_verdicts(place, model):
    rows = list(on(place, model).score_many(verdict[:2] for verdict in VERDICTS))
    assert [(row.source, row.target, row.rank, row.verdict) for row in rows] == VERDICTS
    assert rows[3].best == "human rights" and rows[6].target_count == rows[0].target_count


@pytest.mark.parametrize("pair", [verdict[:2] for verdict in VERDICTS[3:]])
def test_a_row_does_not_depend_on_its_batch(place, model, pair):
    model = on(place, model)
    among = list(model.score_many([("ministre", "minister"), pair, ("le", "of")]))[1]
    assert astuple(model.score(*pair)) == pytest.approx(astuple(among), abs=1e-5)


def test_a_target_that_is_no_candidate_has_exact_counts_and_a_score_by_its_evidence(place, noisy):
    model, pairs = on(place, noisy), [[side.split() for side in pair] for pair in noisy_pairs(120, words=25)]
    targets = [f"t{a} t{b}" for a in range(1, 10) for b in range(1, 10)]  # more than one run holds
    rows = list(model.score_many([("s1", target) for target in targets], max_occurrences=40))
    for row in rows:
        found = [(source.count("s1"), len(matches(target, row.target.split(), 1))) for source, target in pairs]
        assert (row.joint_count, row.target_count) == (sum(map(min, found)), sum(rows for _, rows in found))
    outsiders = [row for row in rows if not row.rank]
    assert len(outsiders) > 50 and all(0 < row.score < 0.05 for row in outsiders)
    with_word, without = (
        [row.score for row in outsiders if ("t1" in row.target.split()) == has_word] for has_word in (True, False)
    )
    assert np.median(with_word) > np.median(without)


def test_ncf_and_wf_are_the_papers(place):
    """No word stands twice in a sentence here, so a first match is the only one."""
    pairs = [tuple(" ".join(dict.fromkeys(side.split())) for side in pair) for pair in noisy_pairs(80, words=25)]
    model = mwegpu.train(pairs, pretokenized=True, backend="cpu")
    translator, ids = model._core.translator(Scoring(method="ncf")), model._core.target.ids
    focused = translator.focus(next(translator.parts(["s3"])))
    found, (words, sums) = ncf.sequences(focused, translator.settings), focused.kernels.ncf(3)
    row = on(place, model).score("s3", "t3")
    assert row.ncf == pytest.approx(sums[0][words[0] == ids["t3"]][0], rel=1e-4)
    alone = (found.candidates.words[:, 0] == ids["t3"]) & (found.candidates.words[:, 1] == 0)
    assert row.wf == pytest.approx(found.wf[alone][0], rel=1e-4) and row.wf > 1


@given(st.data(), st.integers(1, 300))
def test_fishers_test(data, total):
    first, second = (data.draw(st.integers(0, total)) for _ in range(2))
    joints = np.arange(max(0, first + second - total), min(first, second) + 1)
    ways = [math.comb(first, k) * math.comb(total - first, second - k) for k in joints.tolist()]
    expected = [math.log(sum(ways)) - math.log(sum(ways[at:])) for at in range(len(ways))]
    found = fisher.significance(joints, joints * 0 + first, joints * 0 + second, total)
    assert found == pytest.approx(expected, abs=1e-7)


def test_what_python_may_give(model):
    pandas = pytest.importorskip("pandas")
    expected = [model.score("ministre", "minister"), model.score("rapport", "")]
    frame = pandas.DataFrame({"target": ["minister", None], "source": ["ministre", "rapport"]})
    for pairs in (frame, frame.to_dict("records"), {"ministre": "minister", "rapport": ""}, expected):
        assert list(model.score_many(pairs)) == expected
    assert list(model.score_many([])) == []
    with pytest.raises(mwegpu.SettingError, match="is no pair"):
        list(model.score_many(["ministre"]))


def test_one_direction_is_enough():
    model = mwegpu.train(*SAMPLE, direction="forward", model="ibm1", backend="cpu")
    right, wrong = model.score_many([("ministre", "minister"), ("ministre", "credit card")])
    assert right.score > 0.5 > 0.01 > wrong.score >= 0 and math.isnan(right.lex_source_given_target)
