import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mwegpu_kernels.arrays import Side, owners
from mwegpu_kernels.host.postings import Postings
from mwegpu_kernels.resources import Resources
from mwegpu_kernels.search import indexing
from tests.helpers import sentences, side


def sorted_ring(tokens, depth):
    ends = (np.arange(len(tokens)) + depth) % len(tokens)
    return np.lexsort([ends, *(np.roll(tokens, -at) for at in reversed(range(depth)))])


@given(st.lists(sentences(3) | st.just([]), min_size=1, max_size=9), st.integers(1, 12), st.integers(1, 4))
def test_the_parts_of_the_ranks_make_the_sorted_ring(lines, depth, ranks):
    tokens = side(lines, 4).tokens
    parts = [indexing.build_part(tokens, 4, Resources(), depth, rank, ranks)[0] for rank in range(ranks)]
    assert np.concatenate(parts).tolist() == sorted_ring(tokens, depth).tolist()


@pytest.fixture(scope="module")
def skewed():
    """Its commonest word, and even three of those in a row, are too many to be sorted at once."""
    tokens = np.random.default_rng(0).choice(6, 600_000, p=[0.05, 0.7, 0.1, 0.05, 0.05, 0.05]).astype(np.int32)
    tokens[[0, -1]] = 0
    return Side(tokens, np.flatnonzero(tokens == 0), 6)


def test_frequent_words_are_split_among_threads(skewed):
    assert np.array_equal(indexing.build(skewed.tokens, 6, Resources(3)).order, sorted_ring(skewed.tokens, 8))


def test_postings_list_each_words_pairs_and_go_back(skewed):
    postings, words = Postings(skewed, Resources(3)), skewed.tokens[:-1]
    pairs, order = owners(skewed.offsets), np.argsort(words, kind="stable")
    assert np.array_equal(postings.pairs, pairs[order][words[order] > 0])
    assert np.array_equal(postings.in_corpus_order(postings.pairs)[:-1], pairs * (words > 0))
