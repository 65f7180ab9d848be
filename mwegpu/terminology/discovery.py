"""Finding the expressions that are worth translating.

A sequence is as strong as its weakest joint: its score is the least association over all ways to cut it in
two. With the filters on, it starts and ends with a content word, holds no punctuation or number, does not
mostly stand inside one longer expression, and counts each distinct context once, which sinks boilerplate.
"""

from __future__ import annotations

from collections import Counter

import numpy as np

from mwegpu_kernels.arrays import Array, Ragged, concatenate, offsets_of, owners
from mwegpu_kernels.groups import per_group, places
from mwegpu_kernels.host import ngrams, text
from mwegpu_kernels.search import suffixes

from ..expressions import association
from ..formats.write.rows import Rows
from ..language.chinese import is_idiom
from ..language.function_words import CONTENT
from ..words.sequences import recurring, word_roles
from ..words.text import Text
from .settings import Discovery

_ASSOCIATIONS = {
    "llr": association.log_likelihood_ratio,
    "mi": association.mutual_information,
    "t-score": association.t_score,
    "logdice": association.log_dice,
}


def _weakest_joint(corpus: Text, found: ngrams.Ngrams, joint: Array, measure: str) -> Array:
    cuts = offsets_of(found.lengths - 1)
    rows, cut = owners(cuts), places(cuts) + 1

    def count(starts: Array, lengths: Array) -> Array:
        return suffixes.count(corpus.index, corpus.spans(starts, lengths), 1)

    left, right = (
        count(found.positions[rows], cut),
        count(found.positions[rows] + cut, found.lengths[rows] - cut),
    )
    return per_group(np.minimum, _ASSOCIATIONS[measure](joint[rows], left, right, _size(corpus)), cuts)


def _c_values(corpus: Text, found: ngrams.Ngrams, joint: Array) -> Array:
    """log2(length) * (count - the mean count of the longer candidates that hold it); Frantzi et al. 2000."""
    words = corpus.spans(found.positions, found.lengths)
    keys = [row.tobytes() for row in np.split(words.values, words.offsets[1:-1])][: len(joint)]
    numbers = {key: number for number, key in enumerate(keys)}
    holders, held = np.zeros(len(keys)), np.zeros(len(keys))
    for key, count in zip(keys, joint.tolist(), strict=True):
        parts = {key[start:stop] for start in range(0, len(key), 4) for stop in range(start + 8, len(key) + 1, 4)}
        for number in (numbers[part] for part in parts - {key} if part in numbers):
            holders[number] += 1
            held[number] += count
    return np.log2(found.lengths) * (joint - held / np.maximum(holders, 1))


def _size(corpus: Text) -> int:
    return len(corpus.side.tokens) - len(corpus.side.offsets)


def _idioms(corpus: Text, least: int, measure: str) -> tuple[Array, Array]:
    """Chinese idioms, scored by the association of their halves."""
    words = corpus.vocabulary
    frequent = np.flatnonzero((corpus.counts >= least) & (corpus.classes == CONTENT))
    numbers = [k for k in frequent if is_idiom(words[k])]
    if not numbers:
        return np.empty(0, np.int32), np.empty(0)
    halves: Counter[str] = Counter()
    for word, count in zip(words, corpus.counts.tolist(), strict=True):
        halves.update({word[at : at + 2]: count for at in range(len(word) - 1)})
    left, right = (np.array([halves[words[k][at : at + 2]] for k in numbers]) for at in (0, 2))
    counts = corpus.counts[numbers]
    scores = counts * 1.0 if measure == "c-value" else _ASSOCIATIONS[measure](counts, left, right, _size(corpus))
    return np.array(numbers, np.int32), scores


def discover(corpus: Text, settings: Discovery, top: int | None = None) -> Rows:
    """Columns: source, score and count, best first. The threshold does not apply to idioms."""
    least = settings.min_count or (5 if _size(corpus) >= 500_000 else 3 if _size(corpus) >= 20_000 else 2)
    lengths = range(settings.min_length, settings.max_length + 1)
    found = recurring(corpus, word_roles(corpus, settings.filters), lengths, least)
    if settings.filters:
        kept = ((found.nested <= settings.max_nested * found.counts) | (found.nested < 2)) & (
            found.contexts >= min(least, 2)
        )
        found = ngrams.Ngrams(*(values[kept] for values in found))
    joint = found.contexts if settings.filters else found.counts
    scores = (
        _c_values(corpus, found, joint)
        if settings.measure == "c-value"
        else _weakest_joint(corpus, found, joint, settings.measure)
    )
    kept = scores > (settings.threshold if settings.threshold is not None else 0 if settings.filters else -np.inf)
    patterns = corpus.spans(found.positions[kept], found.lengths[kept])
    scores, counts = scores[kept], found.counts[kept]
    if settings.idioms:
        words, more = _idioms(corpus, least, settings.measure)
        patterns = concatenate([patterns, Ragged(words, np.arange(len(words) + 1))])
        scores, counts = np.append(scores, more), np.append(counts, corpus.counts[words])
    order = np.lexsort((-counts, -scores))[:top]
    return {
        "source": corpus.spell(text.take(patterns, order)),
        "score": scores[order],
        "count": counts[order],
    }
