"""The kernels that weigh answers and choose their forms: one body over every back end, against the plain loops."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from mwegpu_kernels.checks import citing
from mwegpu_kernels.forms import tensor
from mwegpu_kernels.ops import HOST
from tests.helpers import assert_right

seeds = st.integers(0, 10**6)


@settings(max_examples=6)
@given(seeds)
def test_the_best_path_and_its_probability(backend, seed):
    assert_right(citing.forms(backend, seed), 1e-4)


def test_torch_takes_many_phrases_in_parts(backend, monkeypatch):
    monkeypatch.setattr(tensor, "_AT_ONCE", 7)
    assert_right(citing.forms(backend, 0), 1e-4)


@given(seeds)
def test_near_copies_and_a_layer(backend, seed):
    assert_right(citing.inclusions(backend, seed))
    assert_right(citing.product(backend, seed))


def test_a_columns_sums_do_not_depend_on_its_place():
    rng = np.random.default_rng(0)
    weights, matrix = (rng.normal(size=shape).astype(np.float32) for shape in ((16, 69), (69, 700)))
    whole = HOST.product(weights, matrix)
    for start, stop in ((0, 1), (3, 10), (255, 600)):
        assert np.array_equal(HOST.product(weights, matrix[:, start:stop]), whole[:, start:stop])
