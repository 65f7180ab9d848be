import numpy as np

from mwegpu_kernels.arrays import slices


def test_slices_stay_within_the_budget():
    assert list(slices(np.array([2, 2, 9, 1, 1, 1]), 4)) == [(0, 2), (2, 3), (3, 6)]
