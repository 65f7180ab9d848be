"""wcc and ncf, with a dense vector over the target words."""

from __future__ import annotations

import numpy as np

from ..arrays import NULL, Array, Table, owners
from ..jit import leaf, unsigned
from ..scoring import ONE, SMOOTHING, Occurrences
from ..tables.cpu import find


def weighted_correlation_counts(table: Table, occurrences: Occurrences) -> Array:
    """The batch is visited source word by source word, so that a row of the table is scattered once."""
    words, target = occurrences.words, occurrences.target
    count = max(words.rows, 1)
    visits = np.sort(words.values.astype(np.int64) * count + owners(words.offsets))
    out = np.zeros(len(target.tokens), np.float32)
    _add_rows(*table, *np.divmod(visits, count), *target[:2], np.zeros(target.size, np.float32), out)
    _normalise(words.offsets, occurrences.source_lengths, target.offsets, occurrences.normalisers, out)
    return out


def normalized_correlation_frequencies(occurrences: Occurrences, wcc: Array, top: int) -> tuple[Array, Array]:
    target = occurrences.target
    words = np.zeros((len(occurrences.expression_offsets) - 1, top), np.int32)
    sums = np.zeros(words.shape, np.int64)
    _top_words(
        target.offsets[occurrences.expression_offsets], target.tokens, wcc, np.zeros(target.size, np.int64), words, sums
    )
    return words, sums / ONE


@leaf
def _add_rows(
    rows: Array,
    words: Array,
    probs: Array,
    given: Array,
    visited: Array,
    tokens: Array,
    offsets: Array,
    dense: Array,
    out: Array,
) -> None:
    first = 0
    while first < len(given):
        last, cells = first, 0
        while last < len(given) and given[last] == given[first]:
            cells += offsets[visited[last] + 1] - offsets[visited[last]]
            last += 1
        low, high = rows[given[first]], rows[given[first] + 1]
        if high - low < 16 * cells:
            for k in range(unsigned(low), unsigned(high)):
                dense[unsigned(words[k])] = probs[k]
            for visit in range(first, last):
                for at in range(unsigned(offsets[visited[visit]]), unsigned(offsets[visited[visit] + 1])):
                    out[at] += dense[unsigned(tokens[at])]
            for k in range(unsigned(low), unsigned(high)):
                dense[unsigned(words[k])] = 0.0
        else:
            for visit in range(first, last):
                for cell in range(offsets[visited[visit]] + 1, offsets[visited[visit] + 1]):
                    entry = find(words, low, high, tokens[cell])
                    if entry >= 0:
                        out[cell] += probs[entry]
        first = last


@leaf
def _normalise(word_offsets: Array, source_lengths: Array, offsets: Array, normalisers: Array, out: Array) -> None:
    for row in range(len(source_lengths)):
        inside = np.float32(SMOOTHING * (word_offsets[row + 1] - word_offsets[row]))
        total = np.float32(SMOOTHING * source_lengths[row])
        for at in range(unsigned(offsets[row] + 1), unsigned(offsets[row + 1])):
            out[at] = min((out[at] + inside) / (normalisers[at] + total), np.float32(1))


@leaf
def _top_words(bounds: Array, tokens: Array, wcc: Array, dense: Array, words: Array, sums: Array) -> None:
    """Ties go to the more frequent word, which has the lower id."""
    top = words.shape[1]
    for row in range(len(bounds) - 1):
        for at in range(bounds[row], bounds[row + 1]):
            dense[unsigned(tokens[at])] += int(wcc[at] * np.float32(ONE))
        for at in range(bounds[row], bounds[row + 1]):
            word = tokens[at]
            total, dense[word] = dense[word], 0
            if word == NULL or total == 0:
                continue
            place = top
            while place and (
                total > sums[row, place - 1] or (total == sums[row, place - 1] and word < words[row, place - 1])
            ):
                place -= 1
                if place + 1 < top:
                    words[row, place + 1], sums[row, place + 1] = words[row, place], sums[row, place]
            if place < top:
                words[row, place], sums[row, place] = word, total
