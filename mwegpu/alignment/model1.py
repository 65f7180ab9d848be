"""IBM Model 1 (Brown et al. 1993): NULL is one more given word, and EM starts from a uniform table, or a `Start`.

    p(sentence e | sentence f) = product over j of (1 / (|f| + 1)) * sum over i of p(e_j | f_i)

Each rank has some of the pairs, and the entries of the table that those need; see `sharing`.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import NULL, Array, Side, Table
from mwegpu_kernels.backend import Backend
from mwegpu_kernels.resources import Resources
from mwegpu_kernels.tables import cpu as tables

from ..runtime.journal import Journal
from ..runtime.store import prefixed
from .sharing import SharedTable, restored

FLOOR = 1e-7  # the stored table drops smaller entries


def _log_choices(given: Side, generated: Side) -> float:
    """The sum over the generated tokens of log(|f| + 1)."""
    stretches = zip(given.stretches(), generated.stretches(), strict=True)
    return sum(float(np.sum(targets.lengths() * np.log1p(sources.lengths()))) for sources, targets in stretches)


class Start(NamedTuple):
    """An earlier model's table, and each word of the two sides as one of that model's; NULL if it lacks it."""

    table: Table
    given: Array
    generated: Array

    def probs(self, columns: Table, resources: Resources) -> Array:
        """Of each entry: halfway between the earlier table and a uniform one, so that new translations are learnt."""
        uniform = 1 / len(self.generated)

        def of_block(block: slice) -> Array:
            given = columns.words[block]
            generated = np.searchsorted(columns.offsets, np.arange(block.start, block.start + len(given)), "right") - 1
            is_known = (self.given[given] > NULL) | (given == NULL)
            earlier = tables.lookup(self.table, self.given[given], self.generated[generated])
            return (np.where(is_known, earlier, uniform) + uniform) / 2

        return resources.computed(len(columns.words), np.float32, of_block)


def train(
    direction: str,
    given: Side,
    generated: Side,
    iterations: int,
    backend: Backend,
    journal: Journal,
    start: Start | None = None,
) -> None:
    """Leaves `DIRECTION.table` and `DIRECTION.normalisers` in the journal. The sides are this rank's share."""
    stage, cluster, resources = f"ibm1 {direction}", journal.cluster, backend.resources
    if journal.finished(stage):
        return
    words, pairs = cluster.sum(np.array([generated.words, generated.pairs])).tolist()
    run = backend.model1(given, generated, words + pairs + 1)
    shared = SharedTable(run, cluster, backend) if cluster.size > 1 else None
    if journal.done(stage):
        run.restore(restored(run.columns(), Table(**journal.state()), resources))
    elif start is not None:
        run.restore(start.probs(run.columns(), resources))

    choices = _log_choices(given, generated)
    for _ in journal.iterations(stage, iterations, words):
        totals, log_sum = run.expect()
        sums = cluster.sum(np.append(totals, log_sum - choices))
        if shared:
            shared.add_up_counts()
        run.maximize(sums[:-1])
        journal.step(stage, float(sums[-1]), lambda: (shared or run).columns()._asdict())

    normalisers = journal.joiner.join_tokens(run.normalisers(FLOOR))
    table = run.table(FLOOR) if shared is None else tables.transpose(shared.columns(), given.size, FLOOR, resources)
    journal.finish(stage, prefixed(prefixed(table._asdict(), "table") | {"normalisers": normalisers}, direction))
