"""Training the diagonal model or the HMM from Model 1's tables, and aligning the corpus with it.

Ranks share the sentence pairs. Their counts are integers, so the sum is the same however many there are.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from mwegpu_kernels.aligning import COUNT, LIKELIHOOD, Counts, Parameters
from mwegpu_kernels.arrays import Array, Ragged, Side, Table, concatenate
from mwegpu_kernels.backend import Aligner, Backend
from mwegpu_kernels.ops import Column, Ops

from ..corpus.text import Text
from ..runtime.journal import Journal
from ..runtime.store import prefixed, section
from .diagonal import Diagonal, Shapes
from .hmm import Hmm, first_jumps, kinships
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


def learned(parameters: Parameters, xp: Ops) -> dict[str, Array]:
    return {name: getattr(parameters, name) for name in _LEARNED} | {"probs": xp.get(parameters.probs)[0]}


def iterate(
    stage: str,
    method: Diagonal | Hmm,
    aligner: Aligner,
    share: list[Side],
    parameters: Parameters,
    tokens: int,
    journal: Journal,
    made_up: Sequence[Side] = (),
) -> Parameters:
    """EM from the iteration that the journal has reached. tokens: those generated, for the perplexity.

    made_up: pairs that count for the word tables, but say nothing of word order.
    """
    xp, other = method.backend.ops, method.backend.aligner(method.support.pairs) if made_up else None
    if journal.done(stage):
        state: dict[str, Any] = {name: np.array(values) for name, values in journal.state().items()}
        parameters = parameters._replace(**state)
    parameters = parameters._replace(probs=xp.put(parameters.probs))
    for iteration in journal.iterations(stage, method.iterations, tokens):
        agree = all(parameters.directions) and method.agrees(iteration)
        counts = aligner.expect(share[0], share[1], parameters, agree)
        if other is not None:
            counts = counts._replace(pairs=counts.pairs + other.expect(made_up[0], made_up[1], parameters, agree).pairs)
        counts = Counts(*map(journal.cluster.sum, counts))
        method.maximize(parameters, counts, iteration)  # every rank has the same counts, and makes the same update
        journal.step(stage, float(counts.sums[:, LIKELIHOOD].sum() / COUNT), partial(learned, parameters, xp))
        del counts
    return parameters


def train(
    texts: list[Text],
    share: list[Side],
    model: str,
    directions: tuple[bool, bool],
    iterations: int | None,
    backend: Backend,
    journal: Journal,
    made_up: Sequence[Side] = (),
) -> None:
    """Leaves `aligner.*`, `links.*` and `scores` in the journal. texts: on the leader. share: this rank's pairs."""
    cluster, xp, sizes = journal.cluster, backend.ops, (share[0].size, share[1].size)

    def start() -> tuple[Ragged, Column, list[Any], int]:
        support, probs = from_model1(model1_tables(journal.arrays), sizes, LEAST_PROBABILITY, xp)
        sides = [text.side for text in texts]
        facts: list[Any] = kinships(texts) if model == "hmm" else [Shapes.of(*sides), Shapes.of(*sides[::-1])]
        tokens = sum(int(sides[1 - side].lengths().sum()) for side in (0, 1) if directions[side])
        return support.pairs, xp.get(probs)[0] if cluster.size > 1 else probs, facts, tokens

    pairs, probs, facts, tokens = cluster.lead(start)
    support = Support(pairs, sizes[1], xp)
    method = Hmm(support, backend, facts) if model == "hmm" else Diagonal(support, backend, facts)
    method.iterations = iterations or method.iterations
    aligner, parameters = backend.aligner(pairs), first_parameters(method.kind, directions, probs, method.null)
    parameters = iterate(model, method, aligner, share, parameters, tokens, journal, made_up)
    del method, support

    shares = cluster.gather(aligner.decode(share[0], share[1], parameters))
    if cluster.leads:
        links = shares[0][0] if cluster.size == 1 else concatenate([own for own, _ in shares])
        scores = np.concatenate([own for _, own in shares]).astype(np.float32)
        arrays = prefixed(learned(parameters, xp) | pairs._asdict(), "aligner") | prefixed(links._asdict(), "links")
        journal.finish(model, arrays | {"scores": scores})
