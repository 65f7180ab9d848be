"""The update of the alignment HMM (Vogel et al. 1996), trained by agreement (Liang et al. 2006).

Agreement pushes links towards one-to-one, which suits words but not expressions, so the last two
iterations do without it. The constants are the same for every language.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import Array
from mwegpu_kernels.backend import Backend
from mwegpu_kernels.estimates.cpu import Backoff
from mwegpu_kernels.hmm import BAND, HMM, JUMPS, Counts, Parameters
from mwegpu_kernels.lazy import cached_property
from mwegpu_kernels.ops import BackendArray

from ..words.text import Text
from .support import FLOOR, Support, stem_pair_numbers

_INDEPENDENT_ITERATIONS = 2
_TRUST = 50.0  # tokens at which a word's own counts weigh as much as its stem's
_SPARE = 10.0  # see `estimates.backed_off`
_ALIKE = 0.5  # the count that words get for starting with the same four letters
_EVEN_JUMPS = 0.3  # the share of a uniform distribution in the jump weights


def first_jumps() -> Array:
    """Mostly one word ahead."""
    near = 0.3 * 0.6 ** np.abs(np.arange(-BAND, BAND + 1) - 1) + 0.005
    return np.tile(np.concatenate([[0.05], near, [0.05]]), (2, 1)).astype(np.float32)


class Kinship(NamedTuple):
    """What the HMM knows of one language's words."""

    stems: Array
    starts: Array  # equal for words of either language that start with the same four letters
    shares: Array  # of its stem's tokens


def kinships(texts: Sequence[Text]) -> list[Kinship]:
    numbers: dict[str, int] = {}
    return [
        Kinship(
            text.stems,
            np.array([numbers.setdefault(word[:4].lower(), len(numbers)) for word in text.vocabulary], np.int32),
            text.counts / np.bincount(text.stems, text.counts).clip(1)[text.stems],
        )
        for text in texts
    ]


@dataclass
class Hmm:
    support: Support
    backend: Backend
    words: list[Kinship]
    iterations: int = 5
    kind = HMM
    null = 0.2

    def agrees(self, iteration: int) -> bool:
        return iteration < max(self.iterations - _INDEPENDENT_ITERATIONS, (self.iterations + 1) // 2)

    @cached_property
    def _stems(self) -> list[Backoff]:
        support, xp, (sources, targets) = self.support, self.support.xp, self.support.words
        source, target = (Kinship(*map(xp.put, word)) for word in self.words)
        slots = stem_pair_numbers(support, self.words[0].stems, target.stems)

        def start_alike(at: slice) -> BackendArray:
            return _ALIKE * xp.floats(source.starts[sources[at]] == target.starts[targets[at]])

        alike = xp.computed(support.slots, "float32", start_alike)
        return [Backoff(slots, alike, source.stems, target.shares), Backoff(slots, alike, target.stems, source.shares)]

    def maximize(self, parameters: Parameters, counts: Counts, _iteration: int) -> None:
        support, stems = self.support, self._stems

        def update(side: int) -> None:
            slots = (counts.pairs[:-1, side], support.given[side], support.words[1 - side], stems[side])
            self.backend.estimates.backed_off(*slots, _TRUST, _SPARE, FLOOR, parameters.probs[:-1, side])
            jumps = counts.sums[side, :JUMPS] + 1
            parameters.jumps[side] = (1 - _EVEN_JUMPS) * jumps / jumps.sum() + _EVEN_JUMPS / JUMPS

        list(support.xp.map(update, np.flatnonzero(parameters.directions).tolist()))
