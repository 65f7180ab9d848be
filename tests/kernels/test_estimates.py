import pytest
from hypothesis import given
from hypothesis import strategies as st

from mwegpu_kernels.checks import training
from mwegpu_kernels.estimates import cpu as estimates
from tests.helpers import assert_right


def test_digamma():
    assert [estimates.digamma(x) for x in (1.0, 0.5, 100.0)] == pytest.approx(
        [-0.5772156649, -1.9635100260, 4.6001618527]
    )


@given(st.integers(0, 10**6))
def test_both_updates(backend, seed):
    assert_right(training.estimates(backend, seed))
