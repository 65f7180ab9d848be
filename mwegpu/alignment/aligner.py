"""Training the diagonal model or the HMM from Model 1's tables, and aligning the corpus with it.

Ranks share the sentence pairs. Their counts are integers, so the sum is the same however many there are.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial

import numpy as np

from mwegpu_kernels.aligning import COUNT, LIKELIHOOD, Counts, Parameters
from mwegpu_kernels.arrays import Array, Ragged, Side, Table, concatenate
from mwegpu_kernels.backend import Aligner, Backend
from mwegpu_kernels.host import text

from ..corpus.text import Text
from ..runtime.journal import Journal
from ..runtime.store import prefixed, section
from .diagonal import Diagonal
from .hmm import Hmm, first_jumps
from .support import Support, from_model1

LEAST_PROBABILITY = 1e-3  # in either of Model 1's tables, for a pair to be linkable
_LEARNED = ("probs", "null", "tension", "jumps")


def model1_tables(arrays: Mapping[str, Array]) -> list[Table | None]:
    found = (section(arrays, f"{direction}.table") for direction in ("forward", "reverse"))
    return [Table(**table) if table else None for table in found]


def first_parameters(
    kind: int, directions: tuple[bool, bool], probs: Array, null: float, tension: float = 4.0
) -> Parameters:
    return Parameters(
        kind, directions, probs, np.full(2, null, np.float32), np.full(2, tension, np.float32), first_jumps()
    )


def learned(parameters: Parameters) -> dict[str, Array]:
    return {name: getattr(parameters, name) for name in _LEARNED}


def iterate(
    stage: str,
    method: Diagonal | Hmm,
    aligner: Aligner,
    share: list[Side],
    parameters: Parameters,
    tokens: int,
    journal: Journal,
) -> Parameters:
    """EM from the iteration that the journal has reached. tokens: those generated, for the perplexity."""
    cluster = journal.cluster
    if journal.done(stage):
        parameters = parameters._replace(**{name: np.array(values) for name, values in journal.state().items()})  # type: ignore[arg-type]

    def update(counts: Counts, iteration: int) -> Parameters:
        method.maximize(parameters, counts, iteration)
        return parameters

    for iteration in journal.iterations(stage, method.iterations, tokens):
        agree = all(parameters.directions) and method.agrees(iteration)
        counts = Counts(*map(cluster.sum, aligner.expect(share[0], share[1], parameters, agree)))
        parameters = cluster.lead(partial(update, counts, iteration))
        journal.step(stage, float(counts.sums[:, LIKELIHOOD].sum() / COUNT), partial(learned, parameters))
        del counts
    return parameters


def train(
    texts: list[Text],
    sides: list[Side],
    model: str,
    directions: tuple[bool, bool],
    iterations: int | None,
    backend: Backend,
    journal: Journal,
) -> None:
    """Leaves `aligner.*`, `links.*` and `scores` in the journal."""
    cluster, sizes = journal.cluster, (sides[0].size, sides[1].size)

    def start() -> tuple[Ragged, Array]:
        support, probs = from_model1(model1_tables(journal.arrays), sizes, LEAST_PROBABILITY)
        return support.pairs, probs

    pairs, probs = cluster.lead(start)
    support = Support(pairs, sizes[1])
    method = Hmm(support, texts) if model == "hmm" else Diagonal(support, sides)
    method.iterations = iterations or method.iterations
    total = len(sides[0].offsets) - 1
    share = sides if cluster.size == 1 else [side.take(np.arange(cluster.rank, total, cluster.size)) for side in sides]
    aligner, tokens = (
        backend.aligner(pairs),
        sum(int(sides[1 - side].lengths().sum()) for side in (0, 1) if directions[side]),
    )
    parameters = iterate(
        model,
        method,
        aligner,
        share,
        first_parameters(method.kind, directions, probs, method.null),
        tokens,
        journal,
    )
    del method, support

    shares = cluster.gather(aligner.decode(share[0], share[1], parameters))
    if not cluster.leads:
        return
    links, scores = shares[0]
    if cluster.size > 1:
        rows = np.argsort(np.argsort(np.arange(total) % cluster.size, kind="stable"))
        links, scores = (
            text.take(concatenate([own for own, _ in shares]), rows),
            np.concatenate([own for _, own in shares])[rows],
        )
    arrays = prefixed(learned(parameters) | pairs._asdict(), "aligner") | prefixed(links._asdict(), "links")
    journal.finish(model, arrays | {"scores": scores.astype(np.float32)})
