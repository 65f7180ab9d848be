"""Separable verbs. In `findet ... statt` the verb counts as `stattfinden`, and the particle as a word of its own."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import NULL, Array
from mwegpu_kernels.groups import paired

from ..language.grammar import Grammar
from ..language.marks import CLAUSE_ENDS

_FARTHEST = 30  # words between the two


class Splits(NamedTuple):
    verbs: Array  # positions, rising
    particles: Array


def find_splits(
    tokens: Array,
    verbal: Array,
    words: Sequence[str],
    ids: Mapping[str, int],
    grammar: Grammar,
    joins: Callable[[Array], Array],
) -> Splits:
    """Each particle that ends a clause, with the clause's first verb that takes it.

    tokens: they begin and end with NULL. verbal: per token, whether it may be a finite verb. joins: which `paired`
    verbs and particles make a verb.
    """

    def listed(name: str) -> list[int]:
        return [ids[word] for word in grammar.words[name] if word in ids]

    ends = np.array([*(word in CLAUSE_ENDS for word in words), False])
    ends[NULL] = True
    at = np.flatnonzero(np.isin(tokens, listed("separable")))
    at = at[ends[tokens[at + 1]] | np.isin(tokens[at + 1], listed("conjunctions"))]
    verbs, inside = np.zeros_like(at), np.arange(len(at))
    for distance in range(1, _FARTHEST + 1):
        inside = inside[~ends[tokens[at[inside] - distance]]]
        tried = inside[verbal[at[inside] - distance]]
        found = tried[joins(paired(tokens[at[tried] - distance], tokens[at[tried]]))]
        verbs[found] = at[found] - distance
    verbs, first = np.unique(verbs, return_index=True)
    return Splits(verbs[verbs > 0], at[first][verbs > 0])
