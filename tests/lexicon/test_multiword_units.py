import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given

import mwegpu
from mwegpu import lexicon
from mwegpu.expressions.given import Pair
from mwegpu.lexicon import multiword_units
from mwegpu.lexicon.multiword_units import pairs_of_words, prefer_longer
from mwegpu_kernels.host import local_bests
from tests.helpers import id_corpora

# Figures 4 and 5 of Chen and Du 2003, and their Table 1 with four misprints mended. Two more values are off by 0.00001.
SCORES = {
    "飞": (6.087710, 0.997729),
    "格": (6.723699, 1.412514),
    "拉": (6.669632, 1.412419),
    "斯": (4.637337, 1.400519),
}
SCORES |= {"哥": (8.004633, 1.413741), "吗": (1.339204, 0.737946), "去": (2.772455, 0.937492)}
TABLE_1 = """飞格 6.405704 0.049642 1.205121 0.172093; 飞格拉 6.493680 0.041679 1.274221 0.144659;
    飞格拉斯 6.029595 0.115452 1.305795 0.117951; 飞格拉斯哥 6.424602 0.132251 1.327384 0.099340;
    格拉 6.696666 0.004037 1.412466 0.000034; 格拉斯 6.010223 0.152283 1.408484 0.003770;
    格拉斯哥 6.508825 0.143765 1.409798 0.003291; 格拉斯哥吗 5.474901 0.363350 1.275428 0.168565;
    拉斯 5.653485 0.179738 1.406469 0.004230; 拉斯哥 6.437201 0.186402 1.408893 0.003962;
    拉斯哥吗 5.162702 0.421181 1.241156 0.202718; 去格 4.748077 0.416089 1.175003 0.202136;
    去格拉 5.388595 0.323654 1.254142 0.168322; 去格拉斯 5.200781 0.287627 1.290736 0.136838;
    去格拉斯哥 5.761551 0.285570 1.315337 0.114904; 去格拉斯哥吗 5.024493 0.419577 1.219105 0.208551"""


def test_table_1_of_chen_and_du():
    for words, *expected in map(str.split, TABLE_1.split(";")):
        found = [
            abs(x)
            for kind in (0, 1)
            for x in local_bests.measures(np.array([SCORES[word][kind] for word in words]), 0, len(words))
        ]
        assert found == pytest.approx(list(map(float, expected)), abs=1.1e-5), words


@given(id_corpora(7, 5, 6))
def test_local_bests_agree_with_the_definition(pairs):
    model = mwegpu.train(
        [tuple(" ".join(map(str, side)) for side in pair) for pair in pairs],
        pretokenized=True,
        model="ibm1",
        iterations=1,
    )
    (source, target), pairs_of = model._core.texts(), pairs_of_words(model._core.source)
    counts, words = pairs_of_words(target).lengths(), np.arange(1, source.side.size, dtype=np.int32)
    found = local_bests.best_units(
        pairs_of, words, target.side, target.index, counts, len(pairs), np.zeros(target.side.size, np.uint8)
    )
    for word, measure in np.ndindex(len(words), 4):
        sentences = [tuple(target.side.sentence(pair)) for pair in pairs_of.row(word + 1)]
        joint = Counter(other for sentence in sentences for other in set(sentence))
        chance = {other: len(sentences) * counts[other] / len(pairs) for other in joint}
        single = {
            t: (n - chance[t]) / math.sqrt(n) if measure > 1 else math.log(n / chance[t]) for t, n in joint.items()
        }
        grams = {s[a:b] for s in sentences for a in range(len(s)) for b in range(a + 2, len(s) + 1)}
        values = {gram: local_bests.measures(np.array([single[t] for t in gram]), 0, len(gram)) for gram in grams}
        score = {gram: value[measure % 2] for gram, value in values.items()}
        best = [
            values[gram][0]
            for gram in grams
            if values[gram][0] > 0
            and all(score[other] < score[gram] - 1e-9 for other in grams if gram in (other[1:], other[:-1]))
            and all(score[other] <= score[gram] + 1e-9 for other in grams & {gram[1:], gram[:-1]})
        ]
        chosen = [
            values[tuple(target.side.tokens[at : at + length])][0] for at, length, _ in found[word, measure] if length
        ]
        assert chosen == pytest.approx(sorted(best, reverse=True)[:3])


def test_longer_units_are_preferred():
    assert prefer_longer(np.array([[[2, 3, 0, 0, 0, 0], [1, 2, 3, 0, 0, 0], [1, 3, 0, 0, 0, 0]]])).tolist() == [
        [False, True, True]
    ]


def test_units(run, folder):
    rows = run("lexicon", "units", folder, "--reverse", "--level", 4).rows
    assert list(rows[0])[:4] == ["source", "rank", "target", "score"] and {row["level"] for row in rows} == {"4"}
    rows = run("lexicon", "units", folder, "--reverse", "--min-count", 5, "--level", 0).rows
    assert {"climate": "changement climatique", "bathroom": "salle de bain"}.items() <= {
        row["source"]: row["target"] for row in rows if row["rank"] == "1"
    }.items()
    totals = Counter()
    for row in lexicon.units(mwegpu.load(folder), 0):
        totals[row["source"]] += row["score"]
    assert list(totals.values()) == pytest.approx([1] * len(totals))


def test_by_default_an_entry_stands_twice_and_the_ranker_confirms_it(run, folder, model):
    rows = run("lexicon", "units", folder, "--reverse").rows
    found = {row["source"]: row["target"] for row in rows}
    assert found["bathroom"] == "salle de bain" and "climate" not in found
    for row in rows:
        scored = model.score(row["source"], row["target"], reverse=True)
        assert float(row["score"]) == pytest.approx(scored.score, abs=1e-5) and scored.score >= 0.5
        assert int(row["joint_count"]) >= 2 and row["rank"] == "1"
    assert len(lexicon.units(model, reverse=True, min_score=0)) > len(rows)
    assert not lexicon.units(model, reverse=True, min_score=1)


def test_a_word_that_translates_a_constant_companion_is_no_part_of_a_unit():
    acts = [("a", "sing"), ("b", "read"), ("c", "sleep")]
    places = [(f"place{k}", f"P{k}") for k in range(12)]
    pairs = [(f"{who} sit in {place}", f"{who.upper()} SIT {other} INSIDE") for who in "abc" for place, other in places]
    pairs += [(f"{who} like {place}", f"{who.upper()} LIKE {other}") for who in "ab" for place, other in places]
    pairs += [(f"{who} {verb} in bathtub", f"{who.upper()} {verb.upper()} TUB INSIDE") for who, verb in acts]
    pairs += [(f"{who} {verb} couch", f"{who.upper()} {verb.upper()} LONG SOFA") for who, verb in acts]
    model = mwegpu.train(pairs, pretokenized=True)
    companions = multiword_units._Companions(model._core.loaded(model._core.host, reverse=False))
    assert companions.claim_an_edge(Pair("bathtub", "TUB INSIDE"))
    assert not companions.claim_an_edge(Pair("couch", "LONG SOFA"))


def test_what_a_companion_claims_is_not_listed(model, monkeypatch):
    monkeypatch.setattr(multiword_units._Companions, "claim_an_edge", lambda _, pair: pair.source != "bathroom")
    assert [row["source"] for row in lexicon.units(model, reverse=True)] == ["bathroom"]
