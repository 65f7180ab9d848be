"""Separable verbs. In `findet ... statt` the verb counts as `stattfinden`, and the particle as a word of its own."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple, TypeVar

import numpy as np

from mwegpu_kernels.arrays import NULL, Array, Side
from mwegpu_kernels.groups import distinct, paired
from mwegpu_kernels.resources import Resources, Spool
from mwegpu_kernels.threads import blocks, ordered_map

from ..language.grammar import Grammar
from ..language.marks import CLAUSE_ENDS

R = TypeVar("R")

_FARTHEST = 30  # words between the two
_PAIRS = 2**14  # that are searched at once


Places = tuple[Array, Array]  # of verbs, rising, and of their particles


class Clauses(NamedTuple):
    """For each word, and for one more that is unknown, whether it is of that kind."""

    ends: Array
    particles: Array
    conjunctions: Array

    @classmethod
    def of(cls, words: Mapping[str, int], ids: Mapping[str, int], grammar: Grammar) -> Clauses:
        """words: the vocabulary. ids: the same, and perhaps the words' other forms."""
        kinds = np.zeros((3, len(words) + 1), np.bool_)
        kinds[0, [NULL, *(words[mark] for mark in CLAUSE_ENDS if mark in words)]] = True
        for marked, name in zip(kinds[1:], ("separable", "conjunctions"), strict=True):
            marked[[ids[word] for word in grammar.words[name] if word in ids]] = True
        return cls(*kinds)


class SplitRules(NamedTuple):
    clauses: Clauses
    verbal_codes: Array  # whether a form may be a finite verb
    verbs: Array  # whether a word may be one, which counts at a sentence's start, where a capital does not make a noun


def find_splits(tokens: Array, verbal: Array, clauses: Clauses, joins: Callable[[Array], Array]) -> Places:
    """Each particle that ends a clause, with the clause's first verb that takes it.

    tokens: they begin and end with NULL. verbal: per token, whether it may be a finite verb. joins: which `paired`
    verbs and particles make a verb.
    """
    at = np.flatnonzero(clauses.particles[tokens])
    at = at[clauses.ends[tokens[at + 1]] | clauses.conjunctions[tokens[at + 1]]]
    verbs, inside = np.zeros_like(at), np.arange(len(at))
    for distance in range(1, _FARTHEST + 1):
        inside = inside[~clauses.ends[tokens[at[inside] - distance]]]
        tried = inside[verbal[at[inside] - distance]]
        found = tried[joins(paired(tokens[at[tried] - distance], tokens[at[tried]]))]
        verbs[found] = at[found] - distance
    verbs, first = np.unique(verbs, return_index=True)
    return verbs[verbs > 0], at[first][verbs > 0]


def among(keys: Array) -> Callable[[Array], Array]:
    """The test whether each of some keys is one of these, which are sorted."""
    padded = np.append(keys, -1)
    return lambda asked: padded[np.searchsorted(keys, asked)] == asked


class Separator:
    """Finds and rejoins the separated verbs of a whole text, in blocks. A key is a `paired` verb and particle."""

    def __init__(self, text: Side, codes: Array, rules: SplitRules, resources: Resources) -> None:
        self._text, self._codes, self._rules, self._resources = text, codes, rules, resources

    def _splits(self, pairs: slice, joins: Callable[[Array], Array]) -> Places:
        side, start = self._text.slice(pairs.start, pairs.stop), self._text.offsets[pairs.start]
        verbal, firsts = self._rules.verbal_codes[self._codes[start:][: len(side.tokens)]], side.offsets[:-1] + 1
        verbal[firsts] |= self._rules.verbs[side.tokens[firsts]]
        verbs, particles = find_splits(side.tokens, verbal, self._rules.clauses, joins)
        return start + verbs, start + particles

    def _each_block(self, work: Callable[[slice], R]) -> Iterator[R]:
        return ordered_map(work, blocks(self._text.pairs, _PAIRS), self._resources.threads)

    def _keys(self, verbs: Array, particles: Array) -> Array:
        return paired(self._text.tokens[verbs], self._text.tokens[particles])

    def tried(self) -> Array:
        """The keys that stand as a separated verb would."""

        def of_block(pairs: slice) -> Array:
            seen: list[Array] = []

            def note(keys: Array) -> Array:
                seen.append(keys)
                return np.zeros(len(keys), np.bool_)

            self._splits(pairs, note)
            return distinct(np.concatenate(seen))

        keys = np.zeros(0, np.int64)
        for more in self._each_block(of_block):
            keys = np.union1d(keys, more)
        return keys

    def find(self, joining: Array) -> Array:
        """Sets `verbs` and `particles`. joining: the keys that make a verb. Returns how often each was found."""
        places, counts = [Spool(self._resources, np.int64) for _ in range(2)], np.zeros(len(joining), np.int64)
        for splits in self._each_block(lambda pairs: self._splits(pairs, among(joining))):
            counts += np.bincount(np.searchsorted(joining, self._keys(*splits)), minlength=len(joining))
            for spool, positions in zip(places, splits, strict=True):
                spool.append(positions)
        self.verbs, self.particles = (spool.finish() for spool in places)
        return counts

    def rejoin(self, keys: Array, words: Array) -> None:
        """words: [2, keys], what each key's verb and particle are from now on."""

        def rejoin_block(block: slice) -> None:
            places = np.stack([self.verbs[block], self.particles[block]])
            self._text.tokens[places] = words[:, np.searchsorted(keys, self._keys(*places))]

        self._resources.each_block(len(self.verbs), rejoin_block)
