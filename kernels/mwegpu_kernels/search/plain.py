"""Matching a pattern, in plain loops."""

from __future__ import annotations

from ..arrays import GAP, Words


def match_at(sentence: Words, start: int, pattern: Words, max_gap: int) -> list[int] | None:
    """The positions of the pattern's words, each gap closing at the nearest place; None if it does not match."""
    parts: list[list[int]] = [[]]
    for word in pattern:
        if word == GAP:
            parts.append([])
        else:
            parts[-1].append(word)
    positions: list[int] = []
    for part in parts:
        tries = range(positions[-1] + 2, positions[-1] + 2 + max_gap) if positions else [start]
        at = next((at for at in tries if sentence[at : at + len(part)] == part), None)
        if at is None:
            return None
        positions += range(at, at + len(part))
    return positions


def matches(sentence: Words, pattern: Words, max_gap: int) -> list[list[int]]:
    return [found for start in range(len(sentence)) if (found := match_at(sentence, start, pattern, max_gap))]
