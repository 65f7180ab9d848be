"""Training the diagonal model or the HMM from Model 1's tables, and aligning the corpus with it.

Ranks share the sentence pairs. Their counts are integers, so the sum is the same however many there are.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from mwegpu_kernels.arrays import Array, Side, Table
from mwegpu_kernels.backend import Aligner, Backend
from mwegpu_kernels.backends.cpu import CpuBackend
from mwegpu_kernels.hmm import COUNT, LIKELIHOOD, Counts, Parameters
from mwegpu_kernels.ops import Ops

from ..runtime.journal import Journal
from ..runtime.store import prefixed, section
from ..words.text import Text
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
    xp, keep = method.backend.ops, method.backend.resources.keep
    other = method.backend.aligner(method.support.pairs) if made_up else None
    if journal.done(stage):
        state: dict[str, Any] = {
            name: keep(array.reshape(-1)).reshape(array.shape) for name, array in journal.state().items()
        }
        parameters = parameters._replace(**state)
    parameters = parameters._replace(probs=xp.put(parameters.probs))
    for iteration in journal.iterations(stage, method.iterations, tokens):
        agree = all(parameters.directions) and method.agrees(iteration)
        counts = aligner.expect(share[0], share[1], parameters, agree)
        if other is not None:
            counts.pairs[:] += other.expect(made_up[0], made_up[1], parameters, agree).pairs
        counts = Counts(*map(journal.cluster.sum, counts))
        method.maximize(parameters, counts, iteration)  # every rank has the same counts, and makes the same update
        journal.step(stage, float(counts.sums[:, LIKELIHOOD].sum() / COUNT), partial(learned, parameters, xp))
        del counts
    return parameters


def updating(backend: Backend, aligner: Aligner) -> Backend:
    """The back end that updates the aligner's word pairs: the host, if they do not fit on the device."""
    return backend if aligner.on_device == backend.ops.on_device else CpuBackend(backend.resources)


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
    """Leaves `aligner.*`, `links.*` and `scores` in the journal. share: this rank's pairs."""
    cluster, resources, sizes = journal.cluster, backend.resources, (share[0].size, share[1].size)
    pairs, probs = cluster.lead(
        lambda: from_model1(model1_tables(journal.arrays), sizes, LEAST_PROBABILITY, backend.ops, resources)
    )
    aligner = backend.aligner(pairs)
    if not all(cluster.all_gather(aligner.on_device)) and aligner.on_device:  # all must add up in the same place
        aligner = backend.aligner(pairs, paged=True)
    updater = updating(backend, aligner)
    support = Support(pairs, sizes[1], updater.ops)
    method: Diagonal | Hmm
    if model == "hmm":
        method = Hmm(support, updater, kinships(texts))
    else:
        method = Diagonal(support, updater, [Shapes.of(share[way], share[1 - way], cluster) for way in (0, 1)])
    method.iterations = iterations or method.iterations
    tokens = int(cluster.sum(np.array([sum(share[1 - way].words for way in (0, 1) if directions[way])]))[0])
    parameters = first_parameters(method.kind, directions, probs, method.null)
    parameters = iterate(model, method, aligner, share, parameters, tokens, journal, made_up)
    del method, support

    links, scores = aligner.decode(share[0], share[1], parameters)
    narrow_scores = resources.computed(scores.size, np.float32, scores.reshape(-1).__getitem__).reshape(-1, 2)
    arrays = prefixed(learned(parameters, updater.ops) | pairs._asdict(), "aligner")
    arrays |= prefixed(journal.joiner.join_rows(links)._asdict(), "links") | {
        "scores": journal.joiner.join(narrow_scores)
    }
    journal.finish(model, arrays)
