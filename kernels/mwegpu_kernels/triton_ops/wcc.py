"""wcc in one kernel, which searches only the expression's own rows of the table."""

import triton
import triton.language as tl
from torch import Tensor

from ..scoring import SMOOTHING
from ..torch_ops.cells import Cells
from ..torch_ops.tables import DeviceTable

_BLOCK = 512  # cells per program


@triton.jit
def wcc_kernel(
    tokens: tl.tensor,
    rows: tl.tensor,
    words: tl.tensor,
    word_offsets: tl.tensor,
    lengths: tl.tensor,
    normalisers: tl.tensor,
    offsets: tl.tensor,
    keys: tl.tensor,
    probs: tl.tensor,
    out: tl.tensor,
    cells: int,
    smoothing: tl.constexpr,
    block: tl.constexpr,
) -> None:
    cell = tl.program_id(0).to(tl.int64) * block + tl.arange(0, block)
    token = tl.load(tokens + cell, cell < cells, other=0)
    real = token > 0
    row = tl.load(rows + cell, real, other=0)
    at, end = tl.load(word_offsets + row, real, other=0), tl.load(word_offsets + row + 1, real, other=0)
    inside = (end - at).to(tl.float32) * smoothing
    while tl.max(end - at, 0) > 0:
        given = tl.load(words + at, at < end, other=0).to(tl.int64)
        low, high = (
            tl.load(offsets + given, at < end, other=0),
            tl.load(offsets + given + 1, at < end, other=0),
        )
        key = (given << 32) + token
        while tl.max(high - low, 0) > 0:
            middle, searching = (low + high) // 2, low < high
            before = tl.load(keys + middle, searching, other=0) < key
            low, high = (
                tl.where(searching & before, middle + 1, low),
                tl.where(before, high, tl.where(searching, middle, high)),
            )
        found = (at < end) & (tl.load(keys + low, at < end, other=-1) == key)
        inside += tl.load(probs + low, found, other=0.0)
        at += 1
    total = (
        tl.load(normalisers + cell, real, other=1.0) + tl.load(lengths + row, real, other=0).to(tl.float32) * smoothing
    )
    tl.store(out + cell, tl.minimum(inside / total, 1.0), real)


def weighted_correlation_counts(table: DeviceTable, cells: Cells) -> Tensor:
    own, out, count = cells.occurrences, cells.device.zeros(len(cells.tokens), "float32"), len(cells.tokens)
    arrays = (cells.tokens, cells.rows, *own.words, own.source_lengths, own.normalisers, *table)
    wcc_kernel[(triton.cdiv(count, _BLOCK),)](*(array.contiguous() for array in arrays), out, count, SMOOTHING, _BLOCK)
    return out
