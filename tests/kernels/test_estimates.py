import pytest

from mwegpu_kernels.host import estimates


def test_digamma():
    assert [estimates.digamma(x) for x in (1.0, 0.5, 100.0)] == pytest.approx(
        [-0.5772156649, -1.9635100260, 4.6001618527]
    )
