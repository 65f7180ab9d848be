import math

import numpy as np
import pytest

import mwegpu
from mwegpu.alignment.diagonal import log_partition
from mwegpu_kernels.estimates.cpu import Estimates
from mwegpu_kernels.hmm import COUNT
from mwegpu_kernels.resources import Resources
from tests.helpers import noisy_pairs


def test_the_back_ends_train_the_same_hmm(place):
    ours, theirs = (
        mwegpu.train(noisy_pairs(100), pretokenized=True, **where)._core.arrays for where in (place, {"backend": "cpu"})
    )
    assert all(
        np.allclose(ours[name], theirs[name], atol=1e-3) for name in ("aligner.probs", "aligner.jumps", "scores")
    )


def test_the_updates():
    j, m, n = np.array([[1, 3, 5], [4, 4, 4], [2, 7, 3], [1, 1, 1]]).T
    expected = [
        math.log(sum(math.exp(-2.5 * abs(i / c - a / b)) for i in range(1, c + 1)))
        for a, b, c in zip(j, m, n, strict=True)
    ]
    assert log_partition(j, m, n, 2.5) == pytest.approx(expected)
    out = np.zeros(3, np.float32)
    Estimates(Resources()).variational(
        np.array([COUNT // 2, 3 * COUNT // 2, COUNT]), np.array([1, 1, -1], np.int32), 2, 0.5, 1e-9, out
    )
    assert out.tolist() == pytest.approx([math.exp(-1.5), math.exp(-0.5), 1e-9])  # digamma(x + 1) = digamma(x) + 1/x
