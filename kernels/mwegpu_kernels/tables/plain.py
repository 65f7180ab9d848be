"""A lexical weight, in plain loops."""

from __future__ import annotations

import math
from collections.abc import Mapping

from ..arrays import Words


def lexical_weight(table: Mapping[tuple[int, int], float], given: Words, generated: Words) -> float:
    return math.prod(sum(table.get((f, e), 0) for f in given) / len(given) for e in generated)
