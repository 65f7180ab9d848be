from types import SimpleNamespace

import numpy as np

import mwegpu
from mwegpu.alignment.hmm import Hmm, first_jumps, kinships
from mwegpu_kernels.hmm import BAND


def test_the_last_two_iterations_do_without_agreement_but_half_have_it():
    agreeing = [sum(map(Hmm(None, None, [], count).agrees, range(count))) for count in (1, 2, 3, 5, 8)]
    assert agreeing == [1, 1, 2, 3, 6] and not Hmm(None, None, [], 5).agrees(3)


def test_the_first_guess_is_a_jump_to_the_next_word():
    assert (first_jumps().argmax(1) - BAND - 1).tolist() == [1, 1]


def test_each_direction_learns_its_own_jumps():
    """Every source word has two target words. So forward, every other step stays; in reverse none does."""
    draw = np.random.default_rng(0)
    sentences = [draw.choice(30, 6, replace=False) for _ in range(150)]
    pairs = [(" ".join(f"s{n}" for n in words), " ".join(f"a{n} b{n}" for n in words)) for words in sentences]
    forward, reverse = mwegpu.train(pairs, pretokenized=True, backend="cpu")._core.arrays["aligner.jumps"][
        :, BAND + 1 :
    ]
    assert forward[0] > 5 * reverse[0] and reverse[2] > 5 * forward[2]


def test_words_start_alike_whatever_their_case():
    texts = [
        SimpleNamespace(vocabulary=words, stems=np.arange(2), counts=np.ones(2))
        for words in (["Parlament", "Partei"], ["party", "parliament"])
    ]
    german, english = (kinship.starts.tolist() for kinship in kinships(texts))
    assert german == english[::-1] and german[0] != german[1]
