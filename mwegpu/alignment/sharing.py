"""Model 1's table among ranks. Each has the entries that its pairs need, and they meet a block of columns at a time."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import Array, Ragged, Table, owners, slices
from mwegpu_kernels.backend import Backend, Model1
from mwegpu_kernels.groups import distinct, paired
from mwegpu_kernels.resources import Resources, RowSpool, Spool
from mwegpu_kernels.threads import BLOCK, run_all

from ..runtime.cluster import Cluster

_ENTRIES = 2**21  # of a block, counted once for each rank that has them


def _keys(columns: Table, first: int, last: int) -> tuple[slice, Array]:
    """The entries of those columns, and for each a key of its column, counted from the first, and its given word."""
    entries = slice(int(columns.offsets[first]), int(columns.offsets[last]))
    return entries, paired(owners(columns.offsets[first : last + 1]), columns.words[entries])


class _Block(NamedTuple):
    entries: slice  # this rank's
    size: int  # the distinct entries of all ranks


class SharedTable:
    """Every method is collective."""

    def __init__(self, run: Model1, cluster: Cluster, backend: Backend) -> None:
        self._run, self._cluster, self._xp, self._resources = run, cluster, backend.ops, backend.resources
        columns, whole = run.columns(), RowSpool(backend.resources, np.int32)
        self._places = backend.resources.zeros(len(columns.words), np.int32)  # of each entry, in its block
        self._blocks: list[_Block] = []
        for first, last in slices(cluster.sum(np.diff(columns.offsets)), _ENTRIES):
            entries, keys = _keys(columns, first, last)
            of_all = distinct(np.concatenate(cluster.all_gather(keys)))
            self._places[entries] = np.searchsorted(of_all, keys)
            self._blocks.append(_Block(entries, len(of_all)))
            if cluster.leads:
                whole.append(
                    Ragged(of_all.astype(np.int32), np.searchsorted(of_all >> 32, np.arange(last - first + 1)))
                )
        self._whole = whole.finish()

    def add_up_counts(self) -> None:
        counts = self._run.counts
        kind = str(counts.dtype).removeprefix("torch.")
        for entries, size in self._blocks:
            places, sums = self._xp.put(self._places[entries]), self._xp.zeros(size, kind)
            sums[places] = self._xp.put(counts[entries]) if isinstance(counts, np.ndarray) else counts[entries]
            added = self._cluster.sum(sums)[places]
            counts[entries] = self._xp.get(added)[0] if isinstance(counts, np.ndarray) else added

    def columns(self) -> Table:
        """On the leader, the entries of all ranks; elsewhere, none."""
        own_probs, probs = self._run.columns().probs, Spool(self._resources, np.float32)
        for entries, size in self._blocks:
            of_all = np.zeros(size, np.float32)
            for places, values in self._cluster.gather((self._places[entries], own_probs[entries])):
                of_all[places] = values
            probs.append(of_all if self._cluster.leads else of_all[:0])
        return Table(self._whole.offsets, self._whole.values, probs.finish())


def restored(columns: Table, saved: Table, resources: Resources) -> Array:
    """The saved probability of each entry, whatever the ranks that saved it."""
    probs = resources.zeros(len(columns.words), np.float32)

    def restore(words: tuple[int, int]) -> None:
        (entries, keys), (saved_entries, saved_keys) = _keys(columns, *words), _keys(saved, *words)
        order = np.argsort(saved_keys)
        probs[entries] = saved.probs[saved_entries][order[np.searchsorted(saved_keys[order], keys)]]

    run_all(restore, slices(np.diff(saved.offsets), BLOCK), resources.threads)
    return probs
