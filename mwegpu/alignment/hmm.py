"""The update of the alignment HMM (Vogel et al. 1996), trained by agreement (Liang et al. 2006).

Agreement pushes links towards one-to-one, which suits words but not expressions, so the last two
iterations do without it. The constants are the same for every language.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mwegpu_kernels.aligning import BAND, HMM, JUMPS, Counts, Parameters
from mwegpu_kernels.arrays import Array
from mwegpu_kernels.groups import numbered, paired
from mwegpu_kernels.host import estimates

from ..corpus.text import Text
from .support import FLOOR, Support

_INDEPENDENT_ITERATIONS = 2
_TRUST = 50.0  # tokens at which a word's own counts weigh as much as its stem's
_SPARE = 10.0  # see `estimates.backed_off`
_ALIKE = 0.5  # the count that words get for starting with the same four letters
_EVEN_JUMPS = 0.3  # the share of a uniform distribution in the jump weights


def first_jumps() -> Array:
    """Mostly one word ahead."""
    near = 0.3 * 0.6 ** np.abs(np.arange(-BAND, BAND + 1) - 1) + 0.005
    return np.tile(np.concatenate([[0.05], near, [0.05]]), (2, 1)).astype(np.float32)


@dataclass
class Hmm:
    support: Support
    texts: list[Text]  # only the leader, which alone updates, has them
    iterations: int = 5

    kind = HMM
    null = 0.2

    def agrees(self, iteration: int) -> bool:
        return iteration < max(self.iterations - _INDEPENDENT_ITERATIONS, (self.iterations + 1) // 2)

    @cached_property
    def _stems(self) -> list[estimates.Backoff]:
        (source, target), (sources, targets) = self.texts, self.support.words
        stem_pairs = paired(source.stems[sources], target.stems[targets])
        slots = numbered(stem_pairs).astype(np.int32)
        starts: dict[str, int] = {}
        first, second = (
            np.array([starts.setdefault(word[:4].lower(), len(starts)) for word in text.vocabulary], np.int32)
            for text in self.texts
        )
        alike = np.float32(_ALIKE) * (first[sources] == second[targets])
        shares = [text.counts / np.bincount(text.stems, text.counts)[text.stems] for text in self.texts]
        return [estimates.Backoff(slots, alike, self.texts[side].stems, shares[1 - side]) for side in (0, 1)]

    def maximize(self, parameters: Parameters, counts: Counts, _iteration: int) -> None:
        for side in np.flatnonzero(parameters.directions).tolist():
            estimates.backed_off(
                counts.pairs[:-1, side],
                self.support.given(side),
                self.support.words[1 - side],
                self._stems[side],
                _TRUST,
                _SPARE,
                FLOOR,
                parameters.probs[:-1, side],
            )
            jumps = counts.sums[side, :JUMPS] + 1
            parameters.jumps[side] = (1 - _EVEN_JUMPS) * jumps / jumps.sum() + _EVEN_JUMPS / JUMPS
