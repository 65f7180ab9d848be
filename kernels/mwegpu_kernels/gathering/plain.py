"""What the links say of each word, in plain loops."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from ..hmm import POSTERIOR


def link_mass(links: Iterable[int], reverse: bool, expression: Mapping[int, bool], length: int) -> list[list[int]]:
    """Of a target sentence's words. expression: the expression's places, and whether each holds a content word."""
    sums = [[0] * 4 for _ in range(length)]
    for link in links:
        places, posteriors = (link >> 48, link >> 32 & 0xFFFF), (link >> 17 & POSTERIOR, link >> 1 & POSTERIOR)
        (i, j), (forward, back) = (places[::-1], posteriors[::-1]) if reverse else (places, posteriors)
        added = (
            (forward, back, 0, min(forward, back) * expression[i])
            if i in expression
            else (0, 0, (forward + back) // 2, 0)
        )
        sums[j] = [total + more for total, more in zip(sums[j], added, strict=True)]
    return [[min(total >> 7, 255) for total in row] for row in sums]
