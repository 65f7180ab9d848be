import random

import numpy as np

import mwegpu
from mwegpu.expressions import ncf
from mwegpu.expressions.settings import Scoring
from mwegpu.runtime.devices import Runtime
from mwegpu_kernels.arrays import WIDTH, Candidates
from mwegpu_kernels.scoring import Sequences
from tests.helpers import noisy_pairs


def test_table_5_of_the_paper():
    table = {
        "quote out of context": 17.55,
        "of context": 15.45,
        "out of context": 14.82,
        "quote of context": 13.32,
        "out": 11.92,
        "quote": 11.63,
        "quote out": 9.42,
    }
    table |= {"take out of context": 9.0, "context of": 1.0}  # and two that no stronger one contains
    words = ["", "quote", "take", "out", "of", "context"]
    rows = np.array(
        [([words.index(word) for word in phrase.split()] + [0] * WIDTH)[:WIDTH] for phrase in table], np.int32
    )
    rivals = ncf.common_subsequences(
        Runtime("cpu").open(),
        Sequences(Candidates(np.array([0, len(rows)]), rows), np.array(list(table.values())), np.ones(len(rows))),
    )
    assert rivals.tolist() == [-1, 0, 0, 0, 0, 0, 0, -1, -1]


def test_the_filter_saves_the_idiom_from_its_common_subsequence(place):
    """A corpus with the counts of Table 1."""
    rng, pairs = random.Random(0), noisy_pairs(300)
    rows = [
        ("idiom", "quote out of context", 19),
        ("idiom", "take out of context", 11),
        ("idiom", "interpret out of context", 2),
        ("idiom", "", 14),
    ]
    for source, target, count in [
        *rows,
        ("q x", "quote out of context", 3),
        ("t x", "take out of context", 6),
        ("x", "out of context", 12),
    ]:
        for first, second in (rng.sample(range(5, 60), 2) for _ in range(count)):
            pairs.append((f"s{first} {source} s{second}", f"t{first} {target} t{second}"))
    model = mwegpu.train(pairs, pretokenized=True, model="ibm1", **place)
    assert [(row.target, round(row.score, 2)) for row in model.translate("idiom", 2, method="ncf")] == [
        ("quote out of context", 0.56),
        ("take out of context", 0.35),
    ]
    assert ("out of context", 0.65) in [
        (row.target, round(row.score, 2)) for row in model.translate("idiom", method="ncf-unfiltered")
    ]


def test_weights_that_differ_by_a_rounding_error_filter_nothing():
    rows = np.array([[1, 2] + [0] * (WIDTH - 2), [1] + [0] * (WIDTH - 1)], np.int32)
    found = Sequences(Candidates(np.array([0, 2]), rows), np.array([2.00001, 2.0]), np.ones(2))
    assert ncf.common_subsequences(Runtime("cpu").open(), found).tolist() == [-1, -1]


def test_the_filter_drops_what_the_very_first_candidate_contains(model, monkeypatch):
    monkeypatch.setattr(ncf, "common_subsequences", lambda _, found: np.arange(len(found.wf)).clip(max=1) - 1)
    assert len(model.translate("chemin de fer", method="ncf")) == 1


def test_the_candidate_words(model):
    """`railway` has an ncf of 6 in the six pairs, and `the` one of 1.9."""

    def chosen(expression, **options):
        translator = model._core.translator(settings := Scoring(method="ncf", **options))
        words, _, is_chosen = ncf.candidate_words(translator.focus(next(translator.parts([expression]))), settings)
        return [model._core.target.vocabulary[word] for word in words[is_chosen]]

    assert chosen("chemin de fer") == ["railway", "the"]
    assert chosen("chemin de fer", min_ncf=0.15) == chosen("chemin de fer", candidate_words=1) == ["railway"]
