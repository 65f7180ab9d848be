"""wcc in one kernel, which searches only the expression's own rows of the table; and ncf's sums."""

import torch
import triton
import triton.language as tl
from torch import Tensor

from ..scoring import ONE, SMOOTHING
from ..torch_ops.cells import Cells
from ..torch_ops.device import put
from ..torch_ops.wcc import DeviceTable, distinct_words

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
    size: int,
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
        key = given * size + token
        while tl.max(high - low, 0) > 0:
            middle, searching = (low + high) // 2, low < high
            before = tl.load(keys + middle, searching, other=0) < key
            low, high = (
                tl.where(searching & before, middle + 1, low),
                tl.where(searching & ~before, middle, high),
            )
        found = (at < end) & (tl.load(keys + low, at < end, other=-1) == key)
        inside += tl.load(probs + low, found, other=0.0)
        at += 1
    total = (
        tl.load(normalisers + cell, real, other=1.0) + tl.load(lengths + row, real, other=0).to(tl.float32) * smoothing
    )
    tl.store(out + cell, tl.minimum(inside / total, 1.0), real)


@triton.jit
def ncf_kernel(
    wcc: tl.tensor, entries: tl.tensor, sums: tl.tensor, cells: int, one: tl.constexpr, block: tl.constexpr
) -> None:
    cell = tl.program_id(0).to(tl.int64) * block + tl.arange(0, block)
    fixed = (tl.load(wcc + cell, cell < cells, other=0.0) * one).to(tl.int64)
    tl.atomic_add(sums + tl.load(entries + cell, cell < cells, other=0), fixed, fixed > 0, sem="relaxed")


def weighted_correlation_counts(table: DeviceTable, cells: Cells) -> Tensor:
    host, out = cells.host, torch.zeros(len(cells.tokens), device=cells.device)
    if len(cells.rows):
        arrays = (put(array, cells.device) for array in (*host.words, host.source_lengths, host.normalisers))
        wcc_kernel[(triton.cdiv(len(cells.rows), _BLOCK),)](
            cells.tokens, cells.rows, *arrays, *table[:3], out, len(cells.rows), table.size, SMOOTHING, _BLOCK
        )
    return out


def word_sums(cells: Cells, wcc: Tensor) -> tuple[Tensor, Tensor]:
    keys, entries = distinct_words(cells)
    sums = torch.zeros_like(keys)
    if len(entries):
        ncf_kernel[(triton.cdiv(len(entries), _BLOCK),)](wcc, entries, sums, len(entries), ONE, _BLOCK)
    return keys, sums
