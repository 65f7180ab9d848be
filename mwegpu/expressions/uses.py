"""Where the terms of a list stand in a text, in any of their forms."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mwegpu_kernels.backend import Backend
from mwegpu_kernels.host import text

from ..corpus.text import Text
from ..language.spelling import is_acronym
from .occurrences import Finder
from .settings import Scoring

_TERMS = 2000  # that are searched at once


class Use(NamedTuple):
    pair: int
    terms: list[str]  # several, if they are forms of one
    positions: tuple[int, ...]  # in the text's tokens


def _occurrences(
    source: Text, terms: Sequence[str], backend: Backend, exact: bool
) -> Iterator[tuple[str, int, tuple[int, ...]]]:
    """An acronym must have its capitals: `US` is not `us`."""
    finder = Finder(source, exact, Scoring.max_gap, backend)
    for start in range(0, len(terms), _TERMS):
        block = list(terms[start : start + _TERMS])
        if not (part := finder.count(finder.read(block))).counts.any():
            continue
        focus = finder.find(part).whole
        words, bounds, pairs = focus.positions.tolist(), focus.position_offsets.tolist(), focus.pairs.tolist()
        capitals = np.array(
            [
                own[:2].isupper()
                for own in text.decode(source.spelled(focus.positions[bounds[:-1]], np.arange(len(bounds))))
            ]
        )
        for number, term in enumerate(block):
            cased = is_acronym(term) and term[:2].isupper() and source.tokenizer is not None
            for at in range(focus.offsets[number], focus.offsets[number + 1]):
                if not cased or capitals[at]:
                    yield term, pairs[at], tuple(words[bounds[at] : bounds[at + 1]])


def find_present(source: Text, terms: Sequence[str], backend: Backend, exact: bool) -> list[str]:
    return list(dict.fromkeys(term for term, _, _ in _occurrences(source, terms, backend, exact)))


def find_uses(source: Text, terms: Sequence[str], backend: Backend, exact: bool = False) -> Iterator[Use]:
    """In the text's order. Of nested terms, the longest counts."""
    by_pair = defaultdict[int, dict[tuple[int, ...], list[str]]](dict)
    for term, pair, positions in _occurrences(source, terms, backend, exact):
        by_pair[pair].setdefault(positions, []).append(term)
    for pair, terms_at in sorted(by_pair.items()):
        spans = [set(positions) for positions in terms_at if len(positions) > 1]
        for positions, found in sorted(terms_at.items()):
            is_nested = any(set(positions) < span for span in spans)
            if not is_nested:
                yield Use(pair, found, positions)
