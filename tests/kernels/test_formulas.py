"""A formula gives what the same code gives on tensors."""

import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st

from mwegpu.runtime.devices import Runtime
from mwegpu_kernels.device import writing

EAGER, FUSED = (Runtime(name, "cpu").open().ops for name in ("torch", "fused"))


def everything(xp, whole, real, table, matrix, weight):
    """whole: from -9 to 9. The table and the matrix have 10 rows."""
    plain, whole, real = real, xp.defer(whole), xp.defer(real)
    places, flag, rows = abs(whole), whole > 0, xp.rows_of(matrix, abs(whole))
    total = plain * 0
    total += weight * real
    return [
        *(whole // 4, whole % 4, -whole >> 1, 3 << places, ~whole ^ 5, (whole & 6) | 1, whole * (2**62 + 1), whole / 4),
        *(~flag & (real <= 1), (plain != real) | (whole == 2), flag * real, plain - whole, 1 / (2 + abs(real)), total),
        *(xp.log(places + 0.5), xp.exp(real), xp.tanh(real), real.clip(-1, 1), whole.clip(None, 2), xp.ratio(whole, 3)),
        *(xp.where(flag, real, 0), xp.where(plain > 0, 1, whole), xp.minimum(plain, real * 2), xp.maximum(real, plain)),
        *(xp.cast(real * 3, "int16"), xp.floats(flag), table[whole], (xp.defer(table) + 1)[places], rows[:, 1]),
    ]


@given(st.lists(st.tuples(st.integers(-9, 9), st.floats(-4, 4, width=32)), min_size=1), st.floats(-2, 2))
def test_values_and_types(rows, weight):
    whole, real = (torch.tensor(column) for column in zip(*rows, strict=True))
    arguments = (whole, real, torch.arange(10.0) ** 2, torch.arange(20, dtype=torch.uint8).view(10, 2), weight)
    found = FUSED.settle(*everything(FUSED, *arguments))
    torch.testing.assert_close(found, everything(EAGER, *arguments))


def test_a_chain_is_one_kernel_whatever_its_numbers():
    def chain(weight, size):
        return FUSED.settle((FUSED.defer(torch.ones(size)) * weight - 7).clip(0) / 11)[0]

    chain(1.5, 3)
    written = len(writing.OPERATIONS)
    assert chain(29.0, 70).tolist() == [2] * 70 and len(writing.OPERATIONS) == written


@pytest.mark.parametrize("xp", [EAGER, FUSED], ids=["torch", "fused"])
def test_writing_stacking_and_what_needs_the_values(xp):
    places, marks = xp.defer(torch.tensor([3, 1, 3])) - 1, xp.zeros(4, "bool")
    marks[places] = True
    assert marks.tolist() == [True, False, True, False] and xp.totals(places, places + 1, 3).tolist() == [1, 0, 6]
    doubled = places * 2.0
    assert xp.stack([doubled, torch.ones(3)]).tolist() == [[4, 0, 4], [1, 1, 1]]
    assert (doubled + 1).cumsum(0).tolist() == [5, 6, 11] and doubled[places > 0].tolist() == [4, 4]


def test_columns_of_different_lengths_are_refused():
    with pytest.raises(ValueError, match="of 2 values meets one of 3"):
        FUSED.defer(torch.ones(3)) + torch.ones(2)
