"""The kernels that translate: one body over every back end, against the plain loops."""

from hypothesis import given, settings
from hypothesis import strategies as st

from mwegpu_kernels.checks import scoring
from tests.helpers import assert_right

seeds = st.integers(0, 10**6)


@settings(max_examples=8)
@given(seeds)
def test_search(backend, seed):
    assert_right(scoring.search(backend, seed))


@given(seeds, st.booleans(), st.booleans())
def test_gathering_and_wcc(backend, seed, links, reverse):
    assert_right(scoring.wcc(backend, seed, links, reverse))


@given(seeds)
def test_ncf_subsequences_and_their_filter(backend, seed):
    assert_right(scoring.ncf(backend, seed))


@given(seeds, st.booleans())
def test_spans_matches_and_lexical_weights(backend, seed, links):
    assert_right(scoring.ranker(backend, seed, links))
