"""How often each two words of a corpus are linked."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import Array, Ragged, Side, owners
from mwegpu_kernels.groups import paired, unpaired
from mwegpu_kernels.hmm import POSTERIOR
from mwegpu_kernels.host.links import positions_of, posteriors_of
from mwegpu_kernels.threads import blocks

_PAIRS = 2**16  # at once


class WordLinks(NamedTuple):
    source: Array
    target: Array
    mass: Array  # the sum of their links' mean posteriors

    @classmethod
    def of(cls, sides: Sequence[Side], links: Ragged) -> WordLinks:
        """links: of the first pairs, or of all."""
        keys, mass = np.zeros(0, np.int64), np.zeros(0)
        for pairs in blocks(links.rows, _PAIRS):
            part = links.slice(pairs.start, pairs.stop)
            firsts = (side.offsets[pairs][owners(part.offsets)] + 1 for side in sides)
            places = zip(sides, firsts, positions_of(part.values), strict=True)
            more = paired(*(side.tokens[first + at] for side, first, at in places))
            forward, reverse = posteriors_of(part.values)
            keys, kinds = np.unique(np.append(keys, more), return_inverse=True)
            mass = np.bincount(kinds, np.append(mass, (forward + reverse) // 2)).astype(np.float64)
        source, target = (words.astype(np.int32) for words in unpaired(keys))
        return cls(source, target, (mass / POSTERIOR).astype(np.float32))
