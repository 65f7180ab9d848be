"""IBM Model 1 (Brown et al. 1993): NULL is one more given word, and EM starts from a uniform table.

    p(sentence e | sentence f) = product over j of (1 / (|f| + 1)) * sum over i of p(e_j | f_i)

Each rank has some of the pairs, and the entries of the table that those need. Ranks add up the counts of the entries
that several of them have, and the sums per given word.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import Array, Side, Table, owners
from mwegpu_kernels.backend import Backend, Model1
from mwegpu_kernels.groups import distinct, paired, unpaired
from mwegpu_kernels.host import tables
from mwegpu_kernels.ops import Column, Ops

from ..runtime.cluster import Cluster
from ..runtime.journal import Journal
from ..runtime.store import prefixed

FLOOR = 1e-7  # the stored table drops smaller entries


class _Overlap(NamedTuple):
    """The entries that several ranks have."""

    size: int
    own: Column  # which of this rank's entries are among them
    places: Column  # and where

    @classmethod
    def of(cls, run: Model1, cluster: Cluster, xp: Ops) -> _Overlap:
        keys = _keys(run.columns())
        everyone = np.sort(np.concatenate([keys[:0], *cluster.gather(keys)]))
        shared = cluster.broadcast(distinct(everyone[1:][everyone[1:] == everyone[:-1]]))
        places = np.searchsorted(shared, keys)
        own = np.flatnonzero(np.append(shared, -1)[places] == keys)
        return cls(len(shared), xp.put(own), xp.put(places[own]))

    def add_up(self, counts: Column, cluster: Cluster, xp: Ops) -> None:
        shared = xp.zeros(self.size, str(counts.dtype).removeprefix("torch."))
        shared[self.places] = counts[self.own]
        counts[self.own] = cluster.sum(shared)[self.places]


def _keys(columns: Table) -> Array:
    return paired(owners(columns.offsets), columns.words)


def _merged(run: Model1, size: int, cluster: Cluster) -> Table:
    """On the leader, the entries of all ranks."""
    parts = cluster.gather(run.columns()) or [run.columns()]
    if len(parts) == 1:
        return parts[0]
    keys, first = np.unique(np.concatenate([_keys(own) for own in parts]), return_index=True)
    generated, given = unpaired(keys)
    probs = np.concatenate([own.probs for own in parts])[first]
    return Table(np.searchsorted(generated, np.arange(size + 1)), given.astype(np.int32), probs)


def _restore(run: Model1, saved: Table) -> None:
    """Whatever the ranks that saved it."""
    keys = _keys(saved)
    order = np.argsort(keys)
    run.restore(saved.probs[order[np.searchsorted(keys[order], _keys(run.columns()))]])


def train(direction: str, given: Side, generated: Side, iterations: int, backend: Backend, journal: Journal) -> None:
    """Leaves `DIRECTION.table` and `DIRECTION.normalisers` in the journal. The sides are this rank's share."""
    stage, cluster, lengths = f"ibm1 {direction}", journal.cluster, generated.lengths()
    if journal.finished(stage):
        return
    tokens, pairs = cluster.sum(np.array([lengths.sum(), len(lengths)])).tolist()
    run = backend.model1(given, generated, tokens + pairs + 1)
    overlap = _Overlap.of(run, cluster, backend.ops) if cluster.size > 1 else None
    if journal.done(stage):
        _restore(run, Table(**journal.state()))

    choices = float(np.sum(lengths * np.log1p(given.lengths())))
    for _ in journal.iterations(stage, iterations, tokens):
        totals, log_sum = run.expect()
        sums = cluster.sum(np.append(totals, log_sum - choices))
        if overlap:
            overlap.add_up(run.counts, cluster, backend.ops)
        run.maximize(sums[:-1])
        journal.step(stage, float(sums[-1]), lambda: _merged(run, generated.size, cluster)._asdict())

    normalisers, arrays = run.normalisers(FLOOR), {}
    if cluster.size == 1:
        arrays = prefixed(run.table(FLOOR)._asdict(), "table") | {"normalisers": normalisers}
    else:
        shares, columns = cluster.gather(normalisers[:-1]), _merged(run, generated.size, cluster)
        if cluster.leads:
            table = tables.transpose(columns, given.size, FLOOR, backend.resources.empty)
            arrays = prefixed(table._asdict(), "table") | {"normalisers": np.concatenate([*shares, normalisers[-1:]])}
    journal.finish(stage, prefixed(arrays, direction))
