import mwegpu
from tests.helpers import noisy_pairs


def test_the_tension_follows_the_word_order():
    pairs = noisy_pairs(200)
    shuffled = [(source, " ".join(sorted(target.split()))) for source, target in pairs]
    straight, loose = (
        mwegpu.train(corpus, pretokenized=True, model="diagonal")._core.arrays["aligner.tension"][0]
        for corpus in (pairs, shuffled)
    )
    assert straight > 8 and loose < 2
