"""IBM Model 1 over padded, length-bucketed batches (Brown et al. 1993).

    count(e, f) = sum over the tokens e, and the f in their pairs, of p(e|f) / Z;    Z = sum of p(e|f')

A row of a batch is one generated word in one pair, against that pair's padded given sentence. The generated
vocabulary is cut into blocks. A block's columns of the table are scattered into a dense matrix, so that a
cell costs one gather and one scatter, with no search and nothing stored per cell. Counts are added in
int64 fixed point, so they do not depend on the order of atomic adds, and an iteration never waits for
the device. The corpus is cut into shards, which are streamed if they do not all fit.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from ..arrays import NULL, Array, Side, Table, offsets_of, slices
from ..backend import Resources
from .device import bucket_widths, get, halving, put, runs, stream

LOG_SCALE = 2**20  # fixed point of log Z
_BYTES_PER_CELL = 48
_BYTES_PER_TOKEN = 96  # of a shard, while it is prepared


class Rows(NamedTuple):
    """Rows on the device, sorted by block and width."""

    tokens: Tensor  # int32: the shard's given sentences, each padded to its width with the id `given.size`
    starts: Tensor  # int64 [rows], into `tokens`
    bases: Tensor  # int64 [rows]: where the word's column starts in the block's dense matrix
    repeats: Tensor  # float32 [rows]: tokens of the word in the pair

    def keys(self, start: int, stop: int, width: int) -> Tensor:
        """Each cell's place in the dense matrix, [rows, width]."""
        return self.tokens.unfold(0, width, 1).index_select(0, self.starts[start:stop]) + self.bases[start:stop, None]


class Shard(NamedTuple):
    positions: Array  # of its owned generated tokens
    rows: Array  # of each of those
    batches: dict[int, list[tuple[int, int, int]]]  # per block: first row, end row, width
    arrays: list[Array]  # of `Rows`


def expect_rows(
    rows: Rows,
    dense: Tensor,
    counts: Tensor,
    log_sum: Tensor,
    scale: float,
    width: int,
    start: int,
    stop: int,
) -> None:
    keys = rows.keys(start, stop, width).view(-1)
    probs, repeats = dense.index_select(0, keys).view(-1, width), rows.repeats[start:stop]
    z = probs.sum(1).clamp_(min=1e-18)
    logs = (z.log() * repeats * LOG_SCALE).round_().long().sum()
    counts.scatter_add_(0, keys, probs.mul_((repeats * scale / z)[:, None]).long().view(-1))
    log_sum.add_(logs)


class Model1:
    expect_rows: Callable[..., None] = staticmethod(expect_rows)

    def __init__(
        self,
        given: Side,
        generated: Side,
        owned: Array,
        resources: Resources,
        device: torch.device,
        memory: int,
    ) -> None:
        """memory: the bytes that the device may hold beside the table."""
        self._given, self._generated, self._owned, self._device, self._resources = (
            given,
            generated,
            owned,
            device,
            resources,
        )
        gpu = device.type == "cuda"
        self._stride = given.size + 1
        self._block = int(np.clip(min(memory // 64, 2**28 if gpu else 2**22) // self._stride, 1, generated.size))
        self._cells = max(1, min(memory // (4 * _BYTES_PER_CELL), 2**25 if gpu else 2**18))
        self._scale = 2.0 ** (61 - max(len(generated.tokens).bit_length(), 17))
        costs = np.diff(given.offsets) + np.diff(generated.offsets)
        self._shards = [self._prepare(*bounds) for bounds in slices(costs, min(memory // _BYTES_PER_TOKEN, 2**30))]
        self._resident = None
        if sum(array.nbytes for shard in self._shards for array in shard.arrays) <= memory // 4:
            self._resident = list(self._visit())
        self._find_pairs()
        self._probs = torch.full((self._bounds[-1],), 1 / (generated.size - 1), device=device)
        self._counts = torch.zeros(self._bounds[-1], dtype=torch.int64, device=device)
        self._dense = torch.zeros(self._block * self._stride, device=device)
        self._sums = torch.zeros(self._block * self._stride, dtype=torch.int64, device=device)

    def _prepare(self, first: int, last: int) -> Shard:
        given, generated = self._given.slice(first, last), self._generated.slice(first, last)
        lengths = np.diff(given.offsets)
        widths = bucket_widths(lengths)
        starts = offsets_of(widths)
        tokens = np.full(starts[-1], given.size, np.int32)
        tokens[np.arange(given.offsets[-1]) + np.repeat(starts[:-1] - given.offsets[:-1], lengths)] = given.tokens[:-1]

        # One integer sort orders the tokens by block, width, word and pair.
        by_width = np.argsort(widths, kind="stable")
        ladder, rung = np.unique(widths, return_inverse=True)
        place = np.empty_like(by_width)
        place[by_width] = np.arange(len(widths))
        mine = np.flatnonzero(self._owned[generated.tokens] & (generated.tokens != NULL))
        pairs = np.repeat(np.arange(len(widths)), np.diff(generated.offsets))[mine]
        block, column = np.divmod(generated.tokens[mine].astype(np.int64), self._block)
        keys = ((block * len(ladder) + rung[pairs]) * self._block + column) * len(widths) + place[pairs]
        distinct, rows, repeats = np.unique(keys, return_inverse=True, return_counts=True)
        rest, pairs = np.divmod(distinct, len(widths))
        group, column = np.divmod(rest, self._block)
        batches: dict[int, list[tuple[int, int, int]]] = {}
        for start, stop in runs(group):
            number, step = divmod(int(group[start]), len(ladder))
            batches.setdefault(number, []).append((start, stop, int(ladder[step])))
        arrays = [
            self._resources.keep(a)
            for a in (tokens, starts[by_width[pairs]], column * self._stride, repeats.astype(np.float32))
        ]
        return Shard(
            self._resources.keep(self._generated.offsets[first] + mine),
            self._resources.keep(rows.astype(np.int32)),
            batches,
            arrays,
        )

    def _visit(self) -> Iterator[tuple[Shard, Rows]]:
        if self._resident is not None:
            return iter(self._resident)
        return (
            (shard, Rows(*tensors)) for shard, tensors in stream(((s, s.arrays) for s in self._shards), self._device)
        )

    def _each_batch(self, batches: list[tuple[int, int, int]], step: Callable[[int, int, int], None]) -> None:
        for start, stop, width in batches:
            rows = max(1, self._cells // width)
            fitted = halving(partial(step, width), start, stop, rows)
            if fitted < rows:
                self._cells = fitted * width

    def _find_pairs(self) -> None:
        """The word pairs that meet, per block, as sorted places in its dense matrix."""
        found: dict[int, Tensor] = {}
        none = torch.empty(0, dtype=torch.int32, device=self._device)
        seen = torch.zeros(self._block * self._stride, dtype=torch.bool, device=self._device)
        for shard, rows in self._visit():
            for block, batches in shard.batches.items():
                met = [found.get(block, none)]
                sparse = 16 * sum((stop - start) * width for start, stop, width in batches) < len(seen)
                self._each_batch(batches, partial(_note_pairs, rows, met if sparse else seen))
                if sparse:
                    places = torch.cat(met).unique()
                else:
                    places = seen.index_fill_(0, met[0].long(), True).nonzero().view(-1).int()
                    seen.zero_()
                found[block] = places[places % self._stride != self._given.size]
        sizes = np.zeros(math.ceil(self._generated.size / self._block), np.int64)
        sizes[list(found)] = [len(places) for places in found.values()]
        self._bounds = offsets_of(sizes).tolist()
        self._places = torch.cat([none, *(found[block] for block in sorted(found))])

    def _blocks(self, shard: Shard, floor: float = 0.0) -> Iterator[tuple[slice, Tensor, list[tuple[int, int, int]]]]:
        """Each block of the shard, with its columns in the dense matrix. What earlier blocks left is never read."""
        for block, batches in shard.batches.items():
            entries = slice(self._bounds[block], self._bounds[block + 1])
            places, probs = self._places[entries].long(), self._probs[entries]
            if floor:
                probs = probs * ((probs >= floor) & (places % self._stride != NULL))
            self._dense.scatter_(0, places, probs)
            yield entries, places, batches

    def _entries(self) -> Iterator[tuple[slice, Tensor]]:
        """Stretches of the table, with their given words."""
        for start in range(0, self._bounds[-1], self._cells):
            entries = slice(start, start + self._cells)
            yield entries, self._places[entries] % self._stride

    def gather_counts(self) -> tuple[Tensor, Tensor]:
        """`expect`, with its results left on the device, in fixed point."""
        log_sum = torch.zeros((), dtype=torch.int64, device=self._device)
        self._counts.zero_()
        for shard, rows in self._visit():
            for entries, places, batches in self._blocks(shard):
                self._each_batch(
                    batches, partial(self.expect_rows, rows, self._dense, self._sums, log_sum, self._scale)
                )
                self._counts[entries].add_(self._sums.index_select(0, places))
                self._sums.index_fill_(0, places, 0)
        totals = torch.zeros(self._given.size, dtype=torch.int64, device=self._device)
        for entries, words in self._entries():
            totals.scatter_add_(0, words.long(), self._counts[entries])
        return totals, log_sum

    def expect(self) -> tuple[Array, float]:
        totals, log_sum = self.gather_counts()
        return get(totals) / self._scale, float(get(log_sum)) / LOG_SCALE

    def maximize(self, totals: Array) -> None:
        factors = put((1 / np.maximum(totals * self._scale, 1)).astype(np.float32), self._device)
        for entries, words in self._entries():
            torch.mul(self._counts[entries], factors.index_select(0, words), out=self._probs[entries])

    def columns(self) -> Table:
        lengths, words = (
            np.zeros((len(self._bounds) - 1, self._block), np.int64),
            self._resources.empty(self._bounds[-1], np.int32),
        )
        for block in np.flatnonzero(np.diff(self._bounds)).tolist():
            start, stop = self._bounds[block : block + 2]
            columns, words[start:stop] = np.divmod(get(self._places[start:stop]), self._stride)
            lengths[block] = np.bincount(columns, minlength=self._block)
        return Table(offsets_of(lengths.reshape(-1)[: self._generated.size]), words, get(self._probs))

    def restore(self, probs: Array) -> None:
        self._probs.copy_(torch.from_numpy(probs))

    def normalisers(self, floor: float) -> Array:
        out = np.zeros(len(self._generated.tokens), np.float32)
        for shard, rows in self._visit():
            sums = torch.zeros(len(rows.starts), device=self._device)
            for _, _, batches in self._blocks(shard, max(floor, 1e-45)):
                self._each_batch(batches, partial(_sum_rows, rows, self._dense, sums))
            out[shard.positions] = get(sums)[shard.rows]
        return out


def _note_pairs(rows: Rows, met: list[Tensor] | Tensor, width: int, start: int, stop: int) -> None:
    keys = rows.keys(start, stop, width).view(-1)
    if isinstance(met, list):
        met.append(keys.int())
    else:
        met.index_fill_(0, keys, True)


def _sum_rows(rows: Rows, dense: Tensor, sums: Tensor, width: int, start: int, stop: int) -> None:
    sums[start:stop] = dense.index_select(0, rows.keys(start, stop, width).view(-1)).view(-1, width).sum(1)
