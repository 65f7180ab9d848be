import random

import pytest

import mwegpu
from tests.helpers import noisy_pairs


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
    plain, unrelated = (model.translate("avocat", context=context)[0].score for context in (None, "rien"))
    assert unrelated == pytest.approx(plain)
