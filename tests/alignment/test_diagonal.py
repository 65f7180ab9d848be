import mwegpu
from tests.helpers import noisy_pairs


def test_the_tension_follows_the_word_order():
    pairs = noisy_pairs(200)
    shuffled = [(source, " ".join(sorted(target.split()))) for source, target in pairs]
    straight, loose = (
        mwegpu.train(own, pretokenized=True, model="diagonal").arrays["aligner.tension"][0] for own in (pairs, shuffled)
    )
    assert straight > 8 and loose < 2
