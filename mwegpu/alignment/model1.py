"""IBM Model 1 (Brown et al. 1993): NULL is one more given word, and EM starts from a uniform table.

    p(sentence e | sentence f) = product over j of (1 / (|f| + 1)) * sum over i of p(e_j | f_i)

Ranks share the generated vocabulary, so each holds its part of the table and only the sums per given word
are exchanged.
"""

from __future__ import annotations

from typing import Any, cast

import numpy as np

from mwegpu_kernels.arrays import Array, Ragged, Side, Table, concatenate
from mwegpu_kernels.backend import Backend
from mwegpu_kernels.host import suffixes, tables, text

from ..runtime.cluster import Cluster
from ..runtime.journal import Journal
from ..runtime.store import prefixed

FLOOR = 1e-7  # the stored table drops smaller entries


def train(direction: str, given: Side, generated: Side, iterations: int, backend: Backend, journal: Journal) -> None:
    """Leaves `DIRECTION.table` and `DIRECTION.normalisers` in the journal."""
    stage, cluster = f"ibm1 {direction}", journal.cluster
    if journal.finished(stage):
        return
    owner = _owners(generated, cluster.size)
    run = backend.model1(given, generated, owner == cluster.rank)
    if journal.done(stage):
        saved = Ragged(**journal.state())
        run.restore(text.take(saved, np.flatnonzero(owner == cluster.rank)).values)

    def state() -> dict[str, Array]:
        columns = run.columns()
        return _merged(Ragged(columns.probs, columns.offsets), owner, cluster)._asdict()

    lengths = generated.lengths()
    choices = float(np.sum(lengths * np.log1p(given.lengths())))
    for _ in journal.iterations(stage, iterations, int(lengths.sum())):
        totals, log_sum = run.expect()
        sums = cluster.sum(np.append(totals, log_sum))
        run.maximize(sums[:-1])
        journal.step(stage, float(sums[-1]) - choices, state)

    normalisers, columns = cluster.sum(run.normalisers(FLOOR)), run.columns()
    run = cast(Any, None)  # frees the working table before the stored one is built
    words = _merged(Ragged(columns.words, columns.offsets), owner, cluster)
    probs = _merged(Ragged(columns.probs, columns.offsets), owner, cluster)
    arrays = {}
    if cluster.leads:
        table = tables.transpose(
            Table(words.offsets, words.values, probs.values), given.size, FLOOR, backend.resources.empty
        )
        arrays = prefixed(table._asdict(), "table") | {"normalisers": normalisers}
    journal.finish(stage, prefixed(arrays, direction))


def _owners(generated: Side, ranks: int) -> Array:
    """The rank of each word: the frequent ones go one by one to the rank with least work, the rest in turn."""
    owner = np.arange(generated.size) % ranks
    if ranks > 1:
        counts, load = np.diff(suffixes.word_starts(generated.tokens, generated.size)), np.zeros(ranks)
        for word in range(1, min(generated.size, 100 * ranks)):
            owner[word] = load.argmin()
            load[owner[word]] += counts[word]
    return owner


def _merged(columns: Ragged, owner: Array, cluster: Cluster) -> Ragged:
    """On the leader, each word's row from the rank that owns it."""
    parts = cluster.gather(columns)
    if len(parts) <= 1:
        return columns
    return text.take(concatenate(parts), owner * len(owner) + np.arange(len(owner)))
