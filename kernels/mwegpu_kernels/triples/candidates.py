"""Walking the dictionary's candidates for dependency triples, without ever listing them all.

A triple's row is head * relations + relation. The language model of Lü and Zhou 2004 is a product of two
word probabilities, plus a correction for the triples that were seen.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Array, Ragged
from ..jit import leaf
from ..tables.cpu import find


class Triples(NamedTuple):
    heads: Array  # int32
    relations: Array
    dependents: Array


class LanguageModel(NamedTuple):
    """p(e) = heads[e1, r] * dependents[e2, r] + corrections[the number of e, if it was seen]."""

    offsets: Array  # per row, into the seen triples
    words: Array  # their dependents, sorted in each row
    corrections: Array
    heads: Array  # [words, relations], with p(r) in it
    dependents: Array


class Seen(NamedTuple):
    """For a range of source triples, the candidates that the target corpus has."""

    start: int
    lengths: Array  # per source triple
    head_entries: Array  # into the dictionary
    dependent_entries: Array
    targets: Array  # numbers of target triples


def seen_candidates(triples: Triples, dictionary: Ragged, model: LanguageModel, room: int) -> Iterator[Seen]:
    """About `room` at a time; one triple's, which are no more than the target corpus has, are never split."""
    start = 0
    while start < len(triples.heads):
        lengths, out = (
            np.zeros(min(len(triples.heads) - start, room), np.int64),
            np.empty((3, room), np.int32),
        )
        rest = Triples(*(column[start:] for column in triples))
        done = _seen(rest, dictionary, model, lengths, out)
        if done:
            yield Seen(start, lengths[:done], *out[:, : lengths[:done].sum()])
        start, room = start + done, room if done else 2 * room


def best_candidates(
    triples: Triples, dictionary: Ragged, model: LanguageModel, tables: Array, top: int
) -> tuple[Array, Array]:
    """By p(e) * tables[0, head entry] * tables[1, dependent entry], as a share of all candidates'.

    Returns the target words, [triples, top, 2], and the shares, which are 0 where the candidates end.
    """
    words, scores = np.zeros((len(triples.heads), top, 2), np.int32), np.zeros((len(triples.heads), top))
    _best(triples, dictionary, model, tables, words, scores)
    return words, scores


@leaf
def _seen(triples: Triples, dictionary: Ragged, model: LanguageModel, lengths: Array, out: Array) -> int:
    """Fills the arrays of a `Seen`; out is its last three. Returns how many triples' candidates fit."""
    heads, relations, dependents = triples
    translations, entries = dictionary
    offsets, words, kinds = model.offsets, model.words, model.heads.shape[1]
    filled = 0
    for k in range(len(lengths)):
        for first in range(entries[heads[k]], entries[heads[k] + 1]):
            row = translations[first] * kinds + relations[k]
            for second in range(
                entries[dependents[k]], entries[dependents[k] + 1] if offsets[row + 1] > offsets[row] else 0
            ):
                found = find(words, offsets[row], offsets[row + 1], translations[second])
                if found >= 0:
                    if filled == out.shape[1]:
                        return k
                    out[0, filled], out[1, filled], out[2, filled] = first, second, found
                    filled += 1
                    lengths[k] += 1
    return len(lengths)


@leaf
def _best(
    triples: Triples, dictionary: Ragged, model: LanguageModel, tables: Array, best: Array, scores: Array
) -> None:
    heads, relations, dependents = triples
    translations, entries = dictionary
    offsets, words, corrections, head_probs, dependent_probs = model
    top = scores.shape[1]
    for k in range(len(heads)):
        total, relation = 0.0, relations[k]
        for first in range(entries[heads[k]], entries[heads[k] + 1]):
            head = translations[first]
            row = head * head_probs.shape[1] + relation
            for second in range(entries[dependents[k]], entries[dependents[k] + 1]):
                dependent = translations[second]
                found = find(words, offsets[row], offsets[row + 1], dependent)
                score = head_probs[head, relation] * dependent_probs[dependent, relation] + (
                    corrections[found] if found >= 0 else 0.0
                )
                score *= np.float64(tables[0, first]) * tables[1, second]
                total, place = total + score, top
                while place and score > scores[k, place - 1]:
                    place -= 1
                    if place + 1 < top:
                        scores[k, place + 1], best[k, place + 1, 0], best[k, place + 1, 1] = (
                            scores[k, place],
                            best[k, place, 0],
                            best[k, place, 1],
                        )
                if place < top:
                    scores[k, place], best[k, place, 0], best[k, place, 1] = score, head, dependent
        for place in range(top if total > 0 else 0):
            scores[k, place] /= total
