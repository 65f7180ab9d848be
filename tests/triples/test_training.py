import random
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mwegpu import triples
from mwegpu_kernels.arrays import owners
from tests.reference import triples as reference


@settings(max_examples=12)
@given(st.integers(0, 10**6), st.sampled_from([0.0, 2.0]))
def test_em_and_translation_agree_with_the_plain_loops(place, seed, smoothing):
    rng = random.Random(seed)
    corpora = [
        Counter(
            {
                (f"{p}{rng.randrange(7)}", rng.choice(["VO", "AN"]), f"{p}{rng.randrange(7)}"): rng.randint(1, 9)
                for _ in range(25)
            }
        )
        for p in "ce"
    ]
    dictionary = sorted({(f"c{rng.randrange(8)}", f"e{rng.randrange(9)}") for _ in range(20)})
    model = triples.train(*corpora, dictionary, iterations=3, smoothing=smoothing, device=place["device"])
    for reverse, pairs in enumerate((dictionary, [pair[::-1] for pair in dictionary])):
        language_model = reference.language_model(corpora[1 - reverse], [e for _, e in pairs])
        expected = reference.em(corpora[reverse], language_model, pairs, 3, smoothing)
        entries, names = (
            model.dictionary(bool(reverse)),
            [model.databases[side].vocabulary for side in (reverse, 1 - reverse)],
        )
        keys = [(names[0][c], names[1][e]) for c, e in zip(owners(entries.offsets), entries.values, strict=True)]
        tables = [
            dict(zip(keys, table.tolist(), strict=True))
            for table in model.arrays["reverse.tables" if reverse else "forward.tables"]
        ]
        assert tables == [pytest.approx(table, abs=2e-3) for table in expected]
        for c1, relation, c2 in list(corpora[reverse])[:5]:
            scores = {
                (e1, e2): language_model((e1, relation, e2)) * tables[0][c1, e1] * tables[1][c2, e2]
                for a, e1 in pairs
                for b, e2 in pairs
                if (a, b) == (c1, c2)
            }
            found = {
                (row.target_head, row.target_dependent): row.score
                for row in model.translate(c1, relation, c2, 99, reverse=bool(reverse))
            }
            assert found == pytest.approx(
                {pair: score / sum(scores.values()) for pair, score in scores.items() if score}, rel=1e-4
            )


def test_words_with_thousands_of_translations():
    dictionary = [(word, f"{word}{k}") for word in "ab" for k in range(2000)]
    target = Counter({(f"a{k}", "VO", f"b{k}"): 1 + 5 * (k == 7) for k in range(2000)})
    model = triples.train({("a", "VO", "b"): 3}, target, dictionary, memory="257M", iterations=1)
    assert model.translate("a", "VO", "b")[0].target_dependent == "b7"
