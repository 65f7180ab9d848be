"""The other ways in which an expression may stand in a text: moved apart, or joined and split differently."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from mwegpu_kernels.arrays import GAP

from ...language.grammar import Grammar

ANY_WIDTH = -1
_MOST_JOINTS = 3  # among the words beside a verb, that may each open


class Variant(NamedTuple):
    words: Sequence[int]
    anchor: int  # the word by whose place two finds are told to be one; counted from the end if it is negative
    reach: int = ANY_WIDTH  # other words that may stand inside it, in one clause


class Verbal(NamedTuple):
    verb: list[int]  # with its reflexive pronoun
    rest: list[int]
    weighty: bool  # whether the rest has a content word
    light: bool  # whether the verb is an auxiliary or the like
    article: bool  # whether the rest is an article and more
    noun: bool  # whether it is a noun, with or without an article


def moved(verbal: Verbal, grammar: Grammar) -> Iterator[Variant]:
    """The verb before or after the rest, with a gap between them, and with one inside the rest. Its article may go."""
    to_noun, to_particle, to_adjective = grammar.reach
    both_orders = grammar.verb_last or grammar.free_order
    reach = to_noun if verbal.weighty and (both_orders or not verbal.light) else to_particle
    joints = range(1, min(len(verbal.rest), _MOST_JOINTS + 1) if verbal.weighty else 1)
    rests = [(verbal.rest, 0), *(([*verbal.rest[:at], GAP, *verbal.rest[at:]], to_adjective) for at in joints)]
    rests += [(verbal.rest[1:], 0)] * verbal.article
    for (rest, inner), gap in product(rests, ([], [GAP]) if reach else ([],)):
        words, width = sum(word != GAP for word in rest), max(inner, reach * len(gap))
        if len(rest) >= len(verbal.rest) or gap:
            yield Variant([*verbal.verb, *gap, *rest], -1, width)
        if both_orders or (verbal.noun and gap and not verbal.light and not inner):  # the passive
            yield Variant([*rest, *gap, *verbal.verb], words - 1, width if both_orders else to_adjective)
