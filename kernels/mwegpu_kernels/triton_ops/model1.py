"""The expectation step of Model 1 in one kernel: gather, sum, divide and scatter, with nothing stored per cell."""

import triton
import triton.language as tl
from torch import Tensor

from ..torch_ops.model1 import Rows

_CELLS = 2048  # per program


@triton.jit
def expect_kernel(
    tokens: tl.tensor,
    starts: tl.tensor,
    bases: tl.tensor,
    repeats: tl.tensor,
    dense: tl.tensor,
    counts: tl.tensor,
    sums: tl.tensor,
    rows: int,
    width: int,
    scale: float,
    block_rows: tl.constexpr,
    block_width: tl.constexpr,
) -> None:
    row = tl.program_id(0).to(tl.int64) * block_rows + tl.arange(0, block_rows)
    column = tl.arange(0, block_width)
    real_row = row < rows
    real = real_row[:, None] & (column < width)[None, :]
    words = tl.load(tokens + tl.load(starts + row, real_row, other=0)[:, None] + column[None, :], real, other=0)
    keys = tl.load(bases + row, real_row, other=0)[:, None] + words
    probs, times = tl.load(dense + keys, real, other=0.0), tl.load(repeats + row, real_row, other=0.0)
    z = tl.maximum(tl.sum(probs, 1), 1e-18)
    fixed = (probs * (times * scale / z)[:, None]).to(tl.int64)
    tl.atomic_add(counts + keys, fixed, real & (fixed > 0), sem="relaxed")
    tl.store(sums + row, z, real_row)


def expect_rows(
    rows: Rows,
    dense: Tensor,
    counts: Tensor,
    sums: Tensor,
    scale: float,
    width: int,
    start: int,
    stop: int,
) -> None:
    block_width = triton.next_power_of_2(width)
    block_rows = max(1, _CELLS // block_width)
    own = (tensor[start:stop] for tensor in (rows.starts, rows.bases, rows.repeats))
    grid = (triton.cdiv(stop - start, block_rows),)
    expect_kernel[grid](
        rows.tokens,
        *own,
        dense,
        counts,
        sums[start:stop],
        stop - start,
        width,
        scale,
        block_rows,
        block_width,
    )
