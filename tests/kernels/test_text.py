import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mwegpu_kernels.host import text


@settings(max_examples=200)
@given(
    st.lists(st.floats(-1e12, 1e12).filter(lambda x: abs(x) > 1e-200), max_size=5),
    st.lists(st.integers(-(2**62), 2**62), max_size=5),
)
def test_numbers_are_written_as_printf_writes_them(floats, integers):
    assert [float(x) for x in text.decode(text.numbers(np.array(floats, np.float64)))] == pytest.approx(
        floats, rel=6e-6
    )
    assert text.decode(text.numbers(np.array(integers, np.int64))) == [str(value) for value in integers]
    plain = [0.0, 1.0, 0.25, 1e-4, 1.5e-5, 999999.7, 100000.0, -12.5, 1 / 3]
    assert text.decode(text.numbers(np.array([*plain, math.nan]))) == [*(f"{value:g}" for value in plain), ""]


def test_joining_keeps_empty_groups():
    assert text.decode(text.join(text.encode(["a", "é", "c"]), np.array([0, 0, 2, 2, 3]), " ")) == [
        "",
        "a é",
        "",
        "c",
    ]
