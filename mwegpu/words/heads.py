"""The head of a phrase, for expressions on the host and for their translations on the back end."""

from __future__ import annotations

from typing import NamedTuple

from mwegpu_kernels.ops import BackendArray, Ops

from ..language.function_words import PUNCTUATION
from ..language.grammar import Grammar
from ..language.morphology import ARTICLE, LINK, MARKER, MODIFIER, REFLEXIVE, SUBJECT


class Heads(NamedTuple):
    """Masks, [phrases, columns]. A phrase that starts with a preposition or the like has no head."""

    head: BackendArray
    run: BackendArray  # the content words that it stands among
    articles: BackendArray  # before those


def first(mask: BackendArray) -> BackendArray:
    """Only the first of each row."""
    return mask & (mask.cumsum(1) == 1)


def last(mask: BackendArray) -> BackendArray:
    return mask & (mask.cumsum(1) == mask.sum(1)[:, None])


def is_content(roles: BackendArray, classes: BackendArray) -> BackendArray:
    """Lists of function words are too generous for this: the English one has `face` and `novel`."""
    return (roles & (ARTICLE | LINK | MARKER | REFLEXIVE | SUBJECT) == 0) & (classes != PUNCTUATION)


def find_heads(xp: Ops, grammar: Grammar, used: BackendArray, content: BackendArray, roles: BackendArray) -> Heads:
    """A single word is its own head, whatever the language."""
    alone, modifier = (used.sum(1) == 1)[:, None], roles & MODIFIER > 0
    content = (content | alone) & used
    if grammar.head == "end":
        others = used & ~content
        run = content & (others.cumsum(1) == others.sum(1)[:, None])
        return Heads(last(run), run, used & False)
    started = content.cumsum(1) > 0
    governed = (used & ~started & (roles & ARTICLE == 0)).any(1)[:, None]
    run = content & ((started & ~content).cumsum(1) == 0) & ~governed
    nouns = run & ~modifier
    head = xp.where(nouns.any(1)[:, None], first(nouns), last(run)) if grammar.head == "first" else last(run)
    return Heads(head if grammar.head else head & alone, run, used & ~started)
