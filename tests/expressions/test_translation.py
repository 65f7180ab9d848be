import math
import random
from collections import Counter

import numpy as np
import pytest

import mwegpu
from mwegpu.expressions import association, fitted, ncf
from mwegpu.expressions.settings import METHODS
from mwegpu_kernels.arrays import WIDTH, Candidates
from mwegpu_kernels.scoring import Sequences
from tests.helpers import noisy_pairs, sample_pairs
from tests.reference.expressions import GAP, matches


def test_table_1_of_the_paper():
    counts, joint = np.array([22, 17, 2, 53]), np.array([19, 11, 2, 32])
    assert association.dice(joint, 46, counts).round(2).tolist() == [0.56, 0.35, 0.08, 0.65]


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
        Sequences(Candidates(np.array([0, len(rows)]), rows), np.array(list(table.values())), np.ones(len(rows)))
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
    table, back = (model.direction(reverse).table for reverse in (False, True))

    def weight(own, given, generated, texts):
        def p(f, e):
            row = slice(*own.offsets[texts[0].ids[f] :][:2])
            return dict(zip(own.words[row], own.probs[row], strict=True)).get(texts[1].ids[e], 0)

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
            weight(table, source, target, model.texts()),
            weight(back, target, source, model.texts(True)),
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


def test_scores_fall_and_min_score_cuts(model):
    scores = [row.score for row in model.translate("ordre du jour", 10)]
    assert scores == sorted(scores, reverse=True) and 1 >= scores[0] > 0.5 > scores[-1] >= 0
    assert len(model.translate("ordre du jour", 10, min_score=0.5)) == sum(score >= 0.5 for score in scores)


def test_a_different_translation_displaces_a_second_near_copy():
    marks = np.array([[0b11, 0b11], [0b01, 0b01], [0b11, 0b111], [0b1000, 0b1000], [0b10000, 0b10000]])
    assert fitted._varied(np.array([0, 5]), marks, np.array([1, 1, 1, 0, 1], bool)).tolist() == [
        True,
        True,
        False,
        False,
        True,
    ]
    assert fitted._varied(np.array([0, 5]), marks, np.zeros(5, bool)).all()


def test_context_picks_the_sense():
    rng, pairs = random.Random(0), noisy_pairs(200)
    for target, topic, count in (
        ("lawyer", ["juge", "procès", "tribunal"], 16),
        ("avocado", ["salade", "citron", "huile"], 10),
    ):
        for word, other in ((rng.choice(topic), rng.randrange(5, 60)) for _ in range(count)):
            pairs.append((f"s{other} avocat {word}", f"t{other} {target} {word}x"))
    model = mwegpu.train(pairs)
    firsts = [
        model.translate("avocat", context=context)[0].target
        for context in (None, "une salade, un avocat et du citron", "le juge et l'avocat", "rien")
    ]
    assert firsts == ["lawyer", "avocado", "lawyer", "lawyer"]


@pytest.mark.parametrize("measure", ["llr", "mi", "t-score", "logdice", "c-value"])
def test_discovery_finds_terms_and_no_fragments(model, measure):
    found = {row[0]: row[2] for row in model.discover(measure=measure, min_count=4)}
    assert found.items() >= {"droits de l'homme": 8, "pommes de terre": 6, "changement climatique": 6}.items()
    assert not {"droits de", "de terre", "l'homme"} & set(found)


def test_discovery_drops_what_mostly_stands_inside_a_longer_expression():
    pairs = (
        [(f"w{k} graphical user interface v{k}", "x") for k in range(9)]
        + [("a graphical user manual", "x")]
        + [("copyright notice here", "x")] * 9
    )
    found = mwegpu.train(pairs, src_lang="en", model="ibm1").discover()
    assert [row[0] for row in found] == ["graphical user interface"]


def test_association_measures():
    table = np.array([[10, 10], [20, 960]])
    expected = np.outer(table.sum(1), table.sum(0)) / 1000
    counts = (np.array([10]), 20, 30, 1000)
    assert association.log_likelihood_ratio(*counts) == pytest.approx(2 * (table * np.log(table / expected)).sum())
    assert association.chi_square(*counts) == pytest.approx(((table - expected) ** 2 / expected).sum())
    assert association.mutual_information(*counts) == pytest.approx(math.log2(10 / 0.6))
    assert association.t_score(*counts) == pytest.approx(9.4 / math.sqrt(10))
    assert association.log_dice(*counts) == pytest.approx(14 + math.log2(0.4))


def test_the_papers_preset_takes_bigrams_and_idioms(run, tmp_path):
    mwegpu.train(
        [(f"他{k}断章取义，一九九九，red wine", "x") for k in range(40)] + noisy_pairs(200, words=5),
        model="ibm1",
        output=tmp_path / "m",
    )
    found = Counter(row["source"] for row in run("discover", "m", "--config", "bai-2009").rows)
    assert found == Counter(["断章取义", "red wine"])


def test_markup(model):
    lines = ["Les Droits de l'homme <b> & la carte de crédit | [x]", "", "rien"]
    marked = list(
        model.markup(lines, ["droits de l'homme", "l'homme", "carte de crédit", "de crédit", "inconnu"], top=1)
    )
    assert marked[0].startswith('Les <np translation="human rights||') and marked[1:] == ["", "rien"]
    assert "about human rights" in marked[0] and marked[0].count("<np") == 2
    assert "Droits de l&apos; homme</np> &lt; b &gt; &amp; la <np" in marked[0] and marked[0].endswith(
        "carte de crédit</np> &#124; &#91; x &#93;"
    )
    assert sum(map(float, marked[0].split('prob="')[1].split('"')[0].split("||"))) == pytest.approx(1, abs=1e-3)


def test_one_part_of_a_gapped_translation_is_never_a_sure_answer():
    """Every translation ends in `account`, but the verb varies. Among six verbs, no answer deserves trust."""

    def best(*verbs):
        things = [f"big{number} old{number} thing{number}" for number in range(12)]
        pairs = [(f"{thing} ici", f"{thing} here") for thing in things] * 3
        pairs += [("prendre cela", f"{verb} that") for verb in verbs] * 3 + [("un compte", "an account")] * 3
        pairs += [(f"prendre {x} compte", f"{verbs[at % len(verbs)]} {x} account") for at, x in enumerate(things)]
        return mwegpu.train(pairs, src_lang="fr", tgt_lang="en", backend="cpu").translate("prendre ... compte")[0]

    assert best("weigh", "ponder", "grasp", "seize").target.endswith(" ... account")
    assert best("weigh", "ponder", "grasp", "seize", "gauge", "judge").score < 0.3  # the least that `extract` keeps
