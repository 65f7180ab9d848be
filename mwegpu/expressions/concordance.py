"""Every pair that holds an expression, grouped by how it is translated there.

An occurrence belongs to the best of the ranked translations that it is linked to. One that has none of them is grouped
by the words that it is linked to.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import NULL, Array, Candidates, Focus, Ragged, offsets_of, owners, ranges
from mwegpu_kernels.groups import distinct, numbered, paired, per_group, unpaired
from mwegpu_kernels.host import ngrams, text
from mwegpu_kernels.host.links import unpack
from mwegpu_kernels.search import suffixes

from ..words.text import Text
from .focus import Direction
from .results import spelled
from .translator import Translator

OPEN, CLOSE = "⟦", "⟧"
_RANKED, _LEAST_SCORE = 10, 0.02  # translations that are looked for
_SURE = 0.3  # the score of one that counts even where the links point elsewhere
_LINKED = 0.4  # a mean posterior
_LONGEST = 8  # linked words that are taken for a translation
_MARKED = re.compile(f"{OPEN}(.*?){CLOSE}", re.S)


class Line(NamedTuple):
    """The expression and its translation stand between OPEN and CLOSE."""

    translation: str  # empty where none was found
    pair: int  # from 1
    source: str
    target: str

    def spans(self, side: str) -> tuple[str, list[tuple[int, int]]]:
        """Of `source` or `target`: the sentence without the marks, and where they were, in characters."""
        parts = _MARKED.split(getattr(self, side))
        ends = np.cumsum([0, *map(len, parts)]).tolist()
        return "".join(parts), list(pairwise(ends))[1::2]


def linked_positions(links: Ragged, sides: tuple[Text, Text], focus: Focus, reverse: bool = False) -> Ragged:
    """For each occurrence, the positions of the words on the other side that it is linked to."""
    pair_links = links.take(focus.pairs)
    cells, rows = unpack(pair_links.values), owners(pair_links.offsets)
    places = (cells.target, cells.source) if reverse else (cells.source, cells.target)
    here, there = (corpus.side.offsets[focus.pairs[rows]] + 1 + at for corpus, at in zip(sides, places, strict=True))
    inside = np.isin(paired(rows, here), paired(owners(focus.position_offsets), focus.positions))
    rows, there = unpaired(distinct(paired(rows, there)[inside & (cells.forward + cells.reverse >= 2 * _LINKED)]))
    return Ragged(there, np.searchsorted(rows, np.arange(len(focus.pairs) + 1)))


def _without_articles(target: Text, candidates: Candidates) -> Candidates:
    """`the display` and `a display` are one group."""
    if not target.has_lemmas:
        return candidates
    words = candidates.words
    led = np.isin(words[:, 0], [target.ids.get(article, NULL) for article in target.grammar.words["articles"]])
    rest = np.pad(words[:, 1:], ((0, 0), (0, 1)))
    return candidates._replace(words=np.where((led & (words[:, 1] > NULL))[:, None], rest, words))


def _marked(corpus: Text, pairs: Array, lit: Array) -> list[str]:
    """lit: `paired` numbers of sentences among `pairs`, and positions."""
    lengths = corpus.side.offsets[pairs + 1] - corpus.side.offsets[pairs] - 1
    offsets, positions = offsets_of(lengths), ranges(corpus.side.offsets[pairs] + 1, lengths)
    flags = np.isin(paired(owners(offsets), positions), lit).astype(np.int64)
    around = [text.take(text.encode(["", mark]), flags) for mark in "\x01\x02"]
    lines = text.decode(
        text.join(text.paste([around[0], corpus.spelled(positions, offsets), around[1]], [""] * 3), offsets)
    )
    marks = str.maketrans({"\x01": OPEN, "\x02": CLOSE, OPEN: "[", CLOSE: "]"})
    return [line.replace("\x02\x01", "").replace("\x01 ", " \x01").translate(marks) for line in lines]


class Concordance:
    """The lines are spelled out only when they are asked for."""

    def __init__(self, translator: Translator, expression: str) -> None:
        translator = translator.on_host
        self._direction: Direction = translator.direction
        self.groups: list[tuple[str, int]] = []  # each translation with its number of lines, commonest first
        self._keys = np.zeros(0, np.int64)  # of each line, its group and pair
        part = next(translator.parts([expression]))
        if not part.counts.any() or not (focused := translator.focus(part)).found.counts.any():
            return
        self._focus, ranked = focused.found.whole, translator.best(focused, _RANKED)
        ranked = ranked.keep(ranked.score >= _LEAST_SCORE)
        candidates = _without_articles(self._direction.target, ranked.candidates)
        names = spelled(focused, candidates) if len(ranked.score) else []
        groups, self._lit = self._assigned(candidates, ranked.score >= _SURE, focused.max_gap)
        self._order(groups, names)

    def _assigned(self, candidates: Candidates, sure: Array, max_gap: int) -> tuple[Array, Array]:
        """Each occurrence's group, which is -1 for none; and the `paired` occurrences and positions to highlight."""
        direction, focus, target, size = self._direction, self._focus, self._direction.target, len(self._focus.pairs)
        linked = Ragged(np.zeros(0, np.int64), np.zeros(size + 1, np.int64))
        if direction.links is not None:
            linked = linked_positions(direction.links, (direction.source, target), focus, direction.reverse)
        patterns, rows = candidates.patterns(), owners(linked.offsets)
        starts = suffixes.locate(target.index, patterns, suffixes.count(target.index, patterns, max_gap), max_gap)
        words = suffixes.word_positions(target.side.tokens, patterns, starts, max_gap)
        groups, matches = np.full(size, -1), np.full(size, -1)
        for by_links in (True, False):
            for number in range(patterns.rows):
                low, high = starts.offsets[number : number + 2]
                if by_links:
                    block_words = words.slice(low, high)
                    order = np.argsort(block_words.values, kind="stable")
                    at = order[np.searchsorted(block_words.values[order], linked.values).clip(max=len(order) - 1)]
                    hit = (block_words.values[at] == linked.values) & (groups[rows] < 0)
                    groups[rows[hit]], matches[rows[hit]] = number, low + owners(block_words.offsets)[at[hit]]
                elif sure[number] or direction.links is None:
                    pairs = target.pair_of(starts.values[low:high])
                    at = np.searchsorted(pairs, focus.pairs).clip(max=len(pairs) - 1)
                    hit = (pairs[at] == focus.pairs) & (groups < 0)
                    groups[hit], matches[hit] = number, low + at[hit]
        found = np.flatnonzero(groups >= 0)
        matched_words = words.take(matches[found])
        lit = np.append(
            paired(found[owners(matched_words.offsets)], matched_words.values),
            paired(rows, linked.values)[groups[rows] < 0],
        )
        first, last = (per_group(how, linked.values, linked.offsets) for how in (np.minimum, np.maximum))
        rest = np.flatnonzero((groups < 0) & (linked.lengths() > 0) & (last - first < _LONGEST))
        groups[rest] = patterns.rows + numbered(
            ngrams.span_hashes(target.side.tokens, first[rest], (last - first + 1)[rest])
        )
        self._spans = first, last - first + 1
        return groups, lit

    def _order(self, groups: Array, names: list[str]) -> None:
        target, kinds = self._direction.target, np.unique(groups, return_index=True)
        others = kinds[1][kinds[0] >= len(names)]
        starts, lengths = (span[others] for span in self._spans)
        offsets = offsets_of(lengths)
        names = [*names, *text.decode(text.join(target.spelled(ranges(starts, lengths), offsets), offsets)), ""]
        firsts: dict[str, int] = {}
        groups = np.array([firsts.setdefault(name.casefold(), at) for at, name in enumerate(names)])[groups]
        sizes = np.bincount(unpaired(distinct(paired(groups, self._focus.pairs)))[0], minlength=len(names))
        order = np.argsort(-sizes * np.array([*map(bool, names)]), kind="stable")
        order = order[sizes[order] > 0]
        places = np.zeros(len(names), np.int64)
        places[order] = np.arange(len(order))
        self._keys, self._lines = np.unique(paired(places[groups], self._focus.pairs), return_inverse=True)
        self.groups = [(names[at], int(sizes[at])) for at in order]

    def __len__(self) -> int:
        return len(self._keys)

    def lines(self, start: int = 0, stop: int | None = None) -> Iterator[Line]:
        groups, pairs = unpaired(self._keys[start:stop])
        if not len(pairs):
            return
        focus, (occurrences, positions) = self._focus, unpaired(self._lit)
        lit = [(owners(focus.position_offsets), focus.positions), (occurrences, positions)]
        sides = []
        for corpus, (rows, at) in zip((self._direction.source, self._direction.target), lit, strict=True):
            shown = (self._lines[rows] >= start) & (self._lines[rows] < start + len(pairs))
            sides.append(_marked(corpus, pairs, paired(self._lines[rows[shown]] - start, at[shown])))
        for group, pair, source, target in zip(groups.tolist(), pairs.tolist(), *sides, strict=True):
            yield Line(self.groups[group][0], pair + 1, source, target)
