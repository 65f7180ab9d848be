"""Where the terms of a list stand in a text, in any of their forms."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import NULL
from mwegpu_kernels.backend import Backend
from mwegpu_kernels.host import text

from ...language.function_words import PUNCTUATION
from ...language.grammar import fits
from ...language.spelling import is_acronym
from ...language.tokenizers import is_code
from ...runtime.limits import GAP_WORDS
from ..text import Text
from .occurrences import OccurrenceFinder

_TERMS = 2000  # that are searched at once


class Use(NamedTuple):
    pair: int
    terms: list[str]  # several, if they are forms of one
    positions: tuple[int, ...]  # in the text's tokens


class _Case:
    """Where capitals tell words apart: `US` is not `us`, and in German `Wagen` is not `wagen`."""

    def __init__(self, source: Text, terms: Sequence[str]) -> None:
        self._source = source
        self._has_nouns = source.grammar.capital_nouns and any(term[:1].isupper() for term in terms)

    def matters_to(self, term: str) -> bool:
        return not self._source.is_verbatim and (self._has_nouns or is_acronym(term))

    def agrees(self, term: str, pair: int, positions: Sequence[int]) -> bool:
        source = self._source
        spelled = text.decode(source.spelled(np.array(positions), np.arange(len(positions) + 1)))
        if is_acronym(term):
            return spelled[0][:2].isupper() or not term[:2].isupper()
        if term.split()[-1][0].isupper():
            return any(word[0].isupper() for word in spelled) or source.sentences(np.array([pair]))[0].islower()
        before = source.side.tokens[positions[0] - 1]
        is_noun = len(spelled) == 1 and spelled[0].istitle() and before > NULL and source.classes[before] != PUNCTUATION
        return not (is_noun and fits(source.grammar.infinitive, term, ""))


def _occurrences(
    source: Text, terms: Sequence[str], backend: Backend, exact: bool
) -> Iterator[tuple[str, int, tuple[int, ...]]]:
    """An address or a piece of code is no use of a term."""
    finder, case = OccurrenceFinder(source, exact, GAP_WORDS, backend), _Case(source, terms)
    for start in range(0, len(terms), _TERMS):
        block = list(terms[start : start + _TERMS])
        if not (part := finder.count(finder.read(block))).counts.any():
            continue
        focus = finder.find(part).whole
        words, bounds, pairs = focus.positions.tolist(), focus.position_offsets.tolist(), focus.pairs.tolist()
        for number, term in enumerate(block):
            is_cased = case.matters_to(term)
            for at in () if is_code(term) else range(*focus.offsets[number : number + 2]):
                positions = tuple(words[bounds[at] : bounds[at + 1]])
                if not is_cased or case.agrees(term, pairs[at], positions):
                    yield term, pairs[at], positions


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
