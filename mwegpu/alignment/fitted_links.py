"""The link model of a trained model, for its own corpus and for new text, with or without an encoder."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from mwegpu_kernels.arrays import Array, Ragged, Side
from mwegpu_kernels.backend import Backend
from mwegpu_kernels.host.links import averaged
from mwegpu_kernels.resources import spooled
from mwegpu_kernels.threads import blocks

from ..language.likeness import signatures
from ..runtime import workers
from ..words.text import Text
from .habits import LinkHabits
from .link_model import WORKER_BYTES, LinkedPairs, LinkModel
from .network import shipped

if TYPE_CHECKING:
    from .encoders import Encoder

_MOST_TOKENS = 3_500_000  # of a side
_HABIT_BYTES, _MOST_HABIT_BYTES = 230, 400 * 2**20  # for each token, and in all
_BLOCK = {False: 2**10, True: 60_000}  # pairs, on the host and on a device

Lines = Callable[[], Sequence[Sequence[str]]]  # gives the sentences of both sides


def _new_signatures(corpus: Text, side: Side, known: Array, lines: Sequence[str]) -> Array:
    """A word that the model lacks has no id, but it has its spelling."""
    found, unknown = known[side.tokens], np.flatnonzero(side.tokens == side.size)
    pairs = np.searchsorted(side.offsets, unknown) - 1
    keys = {pair: corpus.keys(lines[pair]) for pair in set(pairs.tolist())}
    places = zip(pairs.tolist(), (unknown - side.offsets[pairs] - 1).tolist(), strict=True)
    found[unknown] = signatures([keys[pair][at] for pair, at in places])
    return found


class FittedLinks:
    def __init__(
        self, texts: Sequence[Text], habits: LinkHabits, backend: Backend, encoder: Encoder | None = None
    ) -> None:
        name = "plain" if encoder is None else encoder.kind
        self._texts, self._habits, self._encoder, self._xp = texts, habits, encoder, backend.ops
        self._model = LinkModel(backend, habits, [shipped(f"links/{name}-{stage}") for stage in (1, 2)])

    def __call__(self, sides: Sequence[Side], cells: Ragged, lines: Lines) -> Ragged:
        """cells: the HMM's links. lines: asked for only where there is an encoder, or an unknown word."""
        pairs = LinkedPairs(sides, [cells])
        if self._encoder is not None:
            words = (
                [
                    corpus.split(line) if length else []
                    for line, length in zip(lines_of_side, side.lengths(), strict=True)
                ]
                for corpus, side, lines_of_side in zip(self._texts, sides, lines(), strict=True)
            )
            pairs = pairs._replace(opinions=[cells, self._encoder.opinion(*words)])
        if any((side.tokens == side.size).any() for side in sides):
            known = zip(self._texts, sides, self._xp.get(*self._habits.signatures), lines(), strict=True)
            pairs = pairs._replace(signatures=[_new_signatures(*arguments) for arguments in known])
        return self._model.links(pairs)


def habit_bytes(tokens: int) -> int:
    """The memory that `for_ranking` takes for a corpus with so many on both sides."""
    return min(_HABIT_BYTES * tokens, _MOST_HABIT_BYTES) * (tokens <= 2 * _MOST_TOKENS)


def for_ranking(texts: Sequence[Text], links: Ragged, backend: Backend) -> Ragged | None:
    """Each direction's posterior, halfway to the link model's probability. None for a large corpus, where the ranker
    has counts enough and the link model would take as long as training.
    """
    if max(len(text.side.tokens) for text in texts) > _MOST_TOKENS:
        return None
    sides, fitted = [text.side for text in texts], FittedLinks(texts, LinkHabits(backend, texts, links), backend)

    def blend(pairs: slice) -> Ragged:
        block_links = links.slice(pairs.start, pairs.stop)
        return averaged(block_links, fitted([side.slice(pairs.start, pairs.stop) for side in sides], block_links, list))

    on_device, resources = backend.ops.on_device, backend.resources
    processes = 1 if on_device else workers.affordable(resources, WORKER_BYTES)
    return spooled(workers.process_map(blend, blocks(links.rows, _BLOCK[on_device]), processes), resources, np.int64)
