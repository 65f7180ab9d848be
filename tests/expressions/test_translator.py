import math

import numpy as np
import pytest

import mwegpu
from mwegpu.expressions.settings import METHODS
from mwegpu_kernels.arrays import GAP
from mwegpu_kernels.search.plain import matches
from tests.helpers import noisy_pairs, sample_pairs


@pytest.mark.parametrize("method", METHODS)
def test_every_method_on_every_back_end(folder, model, place, method):
    expressions = ["pommes de terre", "", "ministre", "carte de crédit", "inconnu", "prendre ... en compte"]
    found = list(mwegpu.load(folder, **place).translate_many(expressions, method=method))
    assert [found[0][0].target, found[1], found[4]] == ["potatoes", [], []]
    expected = list(model.translate_many(expressions, method=method))
    assert [[row.target for row in rows] for rows in found] == [[row.target for row in rows] for rows in expected]
    assert [row.score for rows in found for row in rows] == pytest.approx(
        [row.score for rows in expected for row in rows], abs=0.01
    )


@pytest.mark.parametrize("method", ["fitted", "ncf"])
def test_gaps_and_reverse(model, method):
    assert model.translate("prendre … en compte", method=method)[0].target == "take ... into account"
    assert model.translate("human rights", method=method, reverse=True)[0].target.endswith("droits de l'homme")
    assert model.translate("prendre ... en compte", method=method, max_gap=1) == []


@pytest.mark.parametrize("method", ["fitted", "ncf", "links-forward"])
def test_counts_are_exact_even_on_a_sample(place, method):
    pairs = [tuple(side.split() for side in pair) for pair in noisy_pairs(200)]
    model = mwegpu.train(pairs, pretokenized=True, **place)
    table, back = (model._core.direction(reverse).table for reverse in (False, True))

    def weight(words, given, generated, texts):
        def p(f, e):
            row = slice(*words.offsets[texts[0].ids[f] :][:2])
            return dict(zip(words.words[row], words.probs[row], strict=True)).get(texts[1].ids[e], 0)

        return math.prod(np.mean([p(f, e) for f in given if f != GAP]) for e in generated if e != GAP)

    rows = [
        row
        for rows in model.translate_many(["s1", "s1 s2", "s2 ... s1", "s30"], method=method, max_occurrences=7)
        for row in rows
    ]
    assert len({row.source for row in rows}) == 4
    for row in rows:
        source, target = (
            [GAP if word == "..." else word for word in phrase.split()] for phrase in (row.source, row.target)
        )
        counts = np.array([[len(matches(pair[0], source, 8)), len(matches(pair[1], target, 8))] for pair in pairs])
        assert (row.source_count, row.target_count, row.joint_count) == (*counts.sum(0), counts.min(1).sum())
        assert (row.p_target_given_source, row.p_source_given_target) == pytest.approx(row.joint_count / counts.sum(0))
        weights = (
            weight(table, source, target, model._core.texts()),
            weight(back, target, source, model._core.texts(True)),
        )
        assert (row.lex_target_given_source, row.lex_source_given_target) == pytest.approx(weights, rel=1e-4)


def test_results_do_not_depend_on_batches_or_threads(folder, model):
    expressions = [" ".join(source.split()[at : at + 2]) for source, _ in sample_pairs() for at in range(4)]
    tight = mwegpu.load(folder, threads=3, memory="258M")
    assert list(tight.translate_many(expressions)) == list(mwegpu.load(folder, threads=1).translate_many(expressions))
    assert [model.translate(expression) for expression in expressions[:20]] == list(
        model.translate_many(expressions[:20])
    )


def test_translate_many_streams(model):
    def endless():
        while True:
            yield "chemin de fer"

    assert next(model.translate_many(endless()))[0].target == "railway"
