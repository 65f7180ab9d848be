"""IBM Model 1 over padded, length-bucketed batches.

A row of a batch is one generated word in one pair, against that pair's padded given sentence. The generated
vocabulary is cut into blocks. A block's columns of the table are scattered into a dense matrix, so that a
cell costs one gather and one scatter, with no search and nothing stored per cell. Counts are added in
int64 fixed point, so they do not depend on the order of atomic adds, and an iteration never waits for
the device. The corpus is cut into shards, which are streamed if they do not all fit. A table that does not fit
stays on the host, and goes up a block at a time.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import chain
from typing import NamedTuple, TypeVar

import numpy as np
import torch
from torch import Tensor

from ..arrays import NULL, Array, Side, Table, offsets_of, shards_of
from ..backend import count_scale
from ..device import segments
from ..device.ops import Device, OutOfMemory, shrinking
from ..ops import BackendArray
from ..resources import Resources, Spool
from ..tables import cpu as tables

T = TypeVar("T")

LOG_SCALE = 2**20  # fixed point of log Z

_BYTES_PER_CELL = 32
_BYTES_PER_PLACE = 12  # of the dense matrices
_BYTES_PER_TOKEN = 96  # of a shard, while it is prepared
_BYTES_PER_ENTRY = 16  # of the table
_SORTING_BYTES = 48  # more for each, while the stored table is made
_CACHED_PLACES, _CACHED_CELLS = 2**21, 2**18


class Rows(NamedTuple):
    """Rows on the device, sorted by block and width."""

    tokens: Tensor  # int32: the shard's given sentences, each padded to its width with the id `given.size`
    starts: Tensor  # int32 [rows], into `tokens`
    widths: Tensor  # int32 [rows]
    bases: Tensor  # int32 [rows]: where the word's column starts in the block's dense matrix
    repeats: Tensor  # float32 [rows]: tokens of the word in the pair
    of_tokens: Tensor  # int32: the row of each generated token

    def keys(self, start: int, stop: int, width: int) -> Tensor:
        """Each cell's place in the dense matrix, flat [rows, width]."""
        words = self.tokens.unfold(0, width, 1).index_select(0, self.starts[start:stop])
        return words.add_(self.bases[start:stop, None]).view(-1)


BlockRows = list[tuple[int, int, int]]  # a block's batches: first row, end row, width
Batches = dict[int, BlockRows]


def bucket_widths(lengths: Array) -> Array:
    """Each length rounded up to one of a few widths. A row's sums then do not depend on its batch."""
    steps = 2 ** np.maximum(np.ceil(np.log2(np.maximum(lengths, 1))).astype(np.int64) - 3, 3)
    return -(-np.maximum(lengths, 1) // steps) * steps


class Model1:
    most_places = 2**30  # of the dense matrix

    def __init__(self, device: Device, given: Side, generated: Side, tokens: int, resources: Resources) -> None:
        self._device, self._given, self._generated, self._resources = device, given, generated, resources
        self._stride, self._scale = given.size + 1, count_scale(tokens)
        self._room, self._laid_out = device.room // 2, False  # the other half is for the table
        self._shards: list[tuple[Batches, list[Array]]] = []  # on the host, if there are several
        self._resident: list[tuple[Batches, Rows]] | None = None

        # The table: each entry's place in its block's dense matrix, its probability and its count. They are tensors,
        # or arrays on the host if the table is paged.
        self._places: BackendArray
        self._probs: BackendArray = None
        self.counts: BackendArray = None
        self._paged = False
        self._fitting(lambda: None)

    def _fitting(self, work: Callable[[], T]) -> T:
        """The entries have the same order under every layout, so the table outlasts a smaller one."""

        def attempt() -> T:
            if not self._laid_out:
                self._lay_out()
            return work()

        def shrink() -> bool:
            self._room, self._laid_out, self._shards, self._resident = self._room // 2, False, [], None
            self._dense = self._sums = self._places = self._device.zeros(0)
            return self._room > 2**10

        return shrinking("Model 1's table", attempt, shrink)

    def _lay_out(self) -> None:
        device, room, given, generated = self._device, self._room, self._given, self._generated
        places = min(room // 2 // _BYTES_PER_PLACE, _CACHED_PLACES if device.cached else self.most_places)
        self._block = int(np.clip(places // self._stride, 1, generated.size))
        self._cells = max(1, min(room // 4 // _BYTES_PER_CELL, _CACHED_CELLS if device.cached else 2**28))
        ranges = list(shards_of(given, generated, min((4 if device.cached else 1) * room // _BYTES_PER_TOKEN, 2**28)))
        self._shards, self._resident = [], [] if len(ranges) <= 1 else None
        for first, last in ranges:
            batches, rows = self._prepare(given.slice(first, last), generated.slice(first, last))
            if self._resident is None:
                self._shards.append((batches, [self._resources.keep(array) for array in device.get(*rows)]))
            else:
                self._resident.append((batches, rows))
        self._dense, self._sums = (device.zeros(self._block * self._stride, kind) for kind in ("float32", "int64"))
        self._find_entries()
        self._place_table()
        self._laid_out = True

    def _prepare(self, given: Side, generated: Side) -> tuple[Batches, Rows]:
        """One integer sort orders the generated tokens by block, width, word and pair. NULLs go behind all blocks."""
        device, count = self._device, len(given.offsets) - 1
        widths = bucket_widths(np.diff(given.offsets))
        ladder, rungs = np.unique(widths, return_inverse=True)
        starts, offsets = device.put(offsets_of(widths)), device.put(given.offsets)
        places = segments.spread(starts[:-1], offsets.diff(), len(given.tokens) - 1)[0]
        tokens = torch.full((int(widths.sum()),), given.size, dtype=torch.int32, device=device.device)
        tokens[places] = device.put(given.tokens[:-1])

        words, blocks = device.put(generated.tokens[:-1]).long(), -(-generated.size // self._block)
        pairs = segments.owners(device.put(generated.offsets), len(words))
        groups = torch.where(words == NULL, blocks, words // self._block) * len(ladder) + device.put(rungs)[pairs]
        keys, order = ((groups * self._block + words % self._block) * count + pairs).sort()
        keys, rows, repeats = keys.unique_consecutive(return_inverse=True, return_counts=True)
        edges = torch.searchsorted(keys, device.arange(blocks * len(ladder) + 1) * (self._block * count))
        bounds, batches = device.get(edges)[0], Batches()
        for group in np.flatnonzero(np.diff(bounds)).tolist():
            block, rung = divmod(group, len(ladder))
            batches.setdefault(block, []).append((int(bounds[group]), int(bounds[group + 1]), int(ladder[rung])))
        of_tokens = torch.empty_like(order, dtype=torch.int32).scatter_(0, order, rows.int())
        bases = keys // count % self._block * self._stride
        return batches, Rows(
            tokens,
            starts[keys % count].int(),
            starts.diff()[keys % count].int(),
            bases.int(),
            repeats.float(),
            of_tokens,
        )

    def _visit(self) -> Iterator[tuple[Batches, Rows]]:
        if self._resident is not None:
            return iter(self._resident)
        return ((batches, Rows(*tensors)) for batches, tensors in self._device.stream(self._shards))

    def _pieces(self, batches: BlockRows) -> Iterator[tuple[int, int, int]]:
        """Width, first row and end row."""
        for first, end, width in batches:
            rows = max(1, self._cells // width)
            yield from ((width, start, min(start + rows, end)) for start in range(first, end, rows))

    def expect_block(self, rows: Rows, batches: BlockRows, sums: Tensor) -> None:
        """Adds to the dense counts, and leaves each row's Z in `sums`."""
        for width, start, stop in self._pieces(batches):
            keys = rows.keys(start, stop, width)
            probs = self._dense.index_select(0, keys).view(-1, width)
            z = torch.sum(probs, 1, out=sums[start:stop]).clamp_(min=1e-18)
            counts = probs.mul_((rows.repeats[start:stop] * self._scale / z)[:, None]).long()
            self._sums.scatter_add_(0, keys.long(), counts.view(-1))

    def sum_block(self, rows: Rows, batches: BlockRows, sums: Tensor) -> None:
        for width, start, stop in self._pieces(batches):
            probs = self._dense.index_select(0, rows.keys(start, stop, width))
            torch.sum(probs.view(-1, width), 1, out=sums[start:stop])

    def spread_block(self, places: Tensor, probs: Tensor, floor: float) -> None:
        """Puts a block's entries into the dense matrix. With a floor, those below it and NULL's are 0."""
        if floor:
            probs = probs * ((probs >= floor) & (places % self._stride != NULL))
        self._dense.scatter_(0, places.long(), probs)

    def collect_block(self, places: Tensor, counts: Tensor, totals: Tensor) -> None:
        """Moves the dense counts to the block's entries, and adds them to their given words' totals."""
        places = places.long()
        found = self._sums.index_select(0, places)
        counts += found
        totals.scatter_add_(0, places % self._stride, found)
        self._sums.index_fill_(0, places, 0)

    def meeting(self, rows: Rows, batches: BlockRows, known: Tensor) -> Tensor:
        """`known`, with the sorted places of the word pairs that meet in a block's rows."""
        keys = (rows.keys(start, stop, width) for width, start, stop in self._pieces(batches))
        if 64 * sum((stop - start) * width for start, stop, width in batches) < len(self._dense):
            places = torch.cat([known, *keys]).unique()
            return places[places % self._stride != self._given.size]
        seen = self._sums.view(torch.bool)[: len(self._dense)]  # they are all 0 between two iterations
        for met in chain([known], keys):
            seen.index_fill_(0, met.long(), True)
        seen.view(self._block, -1)[:, -1].fill_(False)
        places = self._device.nonzero(seen)
        seen.index_fill_(0, places, False)
        return places.int()

    def _find_entries(self) -> None:
        """Goes through the shards once for each run of blocks whose entries fit on the device."""
        device, sizes = self._device, np.zeros(-(-self._generated.size // self._block), np.int64)
        none = device.zeros(0, "int32")
        most = 2**62 if device.cached else self._room // _BYTES_PER_ENTRY
        on_host, first = Spool(self._resources, np.int32), 0
        while first < len(sizes):
            found, last = dict[int, Tensor](), len(sizes)
            for shard, rows in self._visit():
                for block in (block for block in shard if first <= block < last):
                    found[block] = self.meeting(rows, shard[block], found.get(block, none))
                    sizes[block] = len(found[block])
                    while sizes[first:last].sum() > most and last > first + 1:
                        last = max(first + 1, max(found))
                        found.pop(last, None)
            self._places = torch.cat([none, *(found[block] for block in sorted(found))])
            self._paged = self._paged or last < len(sizes)
            if self._paged:
                on_host.append(device.get(self._places)[0])
            first = last
        self._bounds: list[int] = offsets_of(sizes).tolist()
        self._places = on_host.finish() if self._paged else self._places

    def _place_table(self) -> None:
        """Makes the probabilities and counts, or moves them to the host when a smaller layout pages the table."""
        size, uniform = self._bounds[-1], 1 / (self._generated.size - 1)
        if self._probs is None and self._paged:
            self.counts = self._resources.zeros(size, np.int64)
            self._probs = self._resources.computed(size, np.float32, lambda _: uniform)
        elif self._probs is None:
            self.counts = self._device.zeros(size)
            self._probs = torch.full((size,), uniform, device=self._device.device)
        elif self._paged and isinstance(self._probs, Tensor):
            self._probs, self.counts = (
                self._resources.keep(self._fetched(tensor)) for tensor in (self._probs, self.counts)
            )

    def _fetched(self, column: BackendArray) -> Array:
        return self._device.get(column)[0] if isinstance(column, Tensor) else column

    def _store(self, column: BackendArray, entries: slice, values: Tensor) -> None:
        column[entries] = values if isinstance(column, Tensor) else self._fetched(values)

    def _blocks(self, shard: Batches, floor: float = 0.0) -> Iterator[tuple[slice, Tensor, BlockRows]]:
        """Each block of the shard, with its columns in the dense matrix. What earlier blocks left is never read."""
        for block, batches in shard.items():
            entries = slice(self._bounds[block], self._bounds[block + 1])
            places = self._device.put(self._places[entries])
            self.spread_block(places, self._device.put(self._probs[entries]), floor)
            yield entries, places, batches

    def _entries(self) -> Iterator[tuple[slice, Tensor]]:
        """Stretches of the table, with their given words."""
        for start in range(0, self._bounds[-1], self._cells):
            entries = slice(start, start + self._cells)
            yield entries, self._device.defer(self._device.put(self._places[entries])) % self._stride

    def gather_counts(self) -> tuple[Tensor, Tensor]:
        """`expect`, with its results left on the device, in fixed point."""
        xp, put = self._device, self._device.put
        log_sum, totals = xp.zeros(1), xp.zeros(self._given.size)
        self.counts[:] = 0
        for shard, rows in self._visit():
            sums = torch.ones_like(rows.repeats)
            for entries, places, batches in self._blocks(shard):
                self.expect_block(rows, batches, sums)
                self.collect_block(places, counts := put(self.counts[entries]), totals)
                if self._paged:
                    self._store(self.counts, entries, counts)
            logs = xp.log(xp.defer(sums)) * rows.repeats * LOG_SCALE
            log_sum += xp.cast(logs + xp.where(logs < 0, -0.5, 0.5), "int64").sum()
        return totals, log_sum

    def expect(self) -> tuple[Array, float]:
        totals, log_sum = self._device.get(*self._fitting(self.gather_counts))
        return totals / self._scale, float(log_sum[0]) / LOG_SCALE

    def maximize(self, totals: Array) -> None:
        def work() -> None:
            factors = self._device.put((1 / np.maximum(totals * self._scale, 1)).astype(np.float32))
            for entries, words in self._entries():
                [probs] = self._device.settle(factors[words] * self._device.put(self.counts[entries]))
                self._store(self._probs, entries, probs)

        self._fitting(work)

    def _column_offsets(self) -> Tensor:
        edges = (self._device.arange(self._block + 1) * self._stride).int()
        sizes = self._device.zeros((len(self._bounds) - 1) * self._block).view(-1, self._block)
        for block in np.flatnonzero(np.diff(self._bounds)).tolist():
            places = self._device.put(self._places[self._bounds[block] : self._bounds[block + 1]])
            sizes[block] = torch.searchsorted(places, edges).diff()
        return segments.offsets_of(sizes.view(-1)[: self._generated.size])

    def columns(self) -> Table:
        def work() -> Table:
            words = self._resources.zeros(self._bounds[-1], np.int32)
            for entries, entry_rows in self._entries():
                words[entries] = self._device.get(self._device.cast(entry_rows, "int32"))[0]
            return Table(self._device.get(self._column_offsets())[0], words, self._fetched(self._probs))

        return self._fitting(work)

    def _sorted_table(self, floor: float) -> Table:
        device, kept = self._device, self._device.nonzero(self._probs >= floor)
        given, order = (self._places[kept] % self._stride).sort(stable=True)
        words = segments.owners(torch.searchsorted(kept, self._column_offsets()), len(kept)).int()[order]
        offsets = torch.searchsorted(given, device.arange(self._given.size + 1).int())
        return Table(*(device.get(tensor)[0] for tensor in (offsets, words, self._probs[kept[order]])))

    def table(self, floor: float) -> Table:
        """Sorted on the host if the device cannot do it at once."""
        fits = self._device.cached or _SORTING_BYTES * self._bounds[-1] <= self._room
        if fits and not self._paged and self._bounds[-1] < 2**31:
            with suppress(OutOfMemory):
                return self._sorted_table(floor)
        return tables.transpose(self.columns(), self._given.size, floor, self._resources)

    def restore(self, probs: Array) -> None:
        self._probs[:] = torch.from_numpy(probs) if isinstance(self._probs, Tensor) else probs

    def normalisers(self, floor: float) -> Array:
        def work() -> Array:
            out, done = self._resources.zeros(len(self._generated.tokens), np.float32), 0
            for shard, rows in self._visit():
                sums = torch.zeros_like(rows.repeats)
                for _, _, batches in self._blocks(shard, max(floor, 1e-45)):
                    self.sum_block(rows, batches, sums)
                out[done : done + len(rows.of_tokens)] = self._device.get(sums[rows.of_tokens])[0]
                done += len(rows.of_tokens)
            return out

        return self._fitting(work)
