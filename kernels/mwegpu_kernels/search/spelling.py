"""How the corpus most often spells a word sequence."""

from __future__ import annotations

import numpy as np

from ..arrays import GAP, NULL, Array, Ragged
from ..host.hashing import capacity, extend, intern
from ..jit import jit, signed
from .suffixes import Index, compare, part_end, suffix_range

VOTES = 255  # occurrences that vote, spread evenly over all of them


def commonest_forms(index: Index, forms: Array, best_form: Array, patterns: Ragged) -> Array:
    """A form id for each value of `patterns`; a GAP stays. Each part between gaps is spelled on its own.

    forms: per token, 2 * its form id + 1 if a space stands before it. best_form: the same, per word.
    The result is coded alike, and the first word of a part has its space bit set.
    """
    out = np.full(len(patterns.values), GAP, np.int32)
    _spell(*index, forms, best_form, *patterns, out)
    return out


@jit
def _spell(
    tokens: Array,
    order: Array,
    starts: Array,
    forms: Array,
    best_form: Array,
    words: Array,
    offsets: Array,
    out: Array,
) -> None:
    slots = np.empty(capacity(VOTES), np.int32)
    keys = np.empty(VOTES, np.int64)
    votes = np.empty(VOTES, np.int64)
    for row in range(len(offsets) - 1):
        begin = offsets[row]
        while begin < offsets[row + 1]:
            end = part_end(words, begin, offsets[row + 1])
            best = -1
            if end - begin > 1:
                low, high = suffix_range(tokens, order, starts, words, begin, end)
                voters = min(high - low, VOTES)
                size, used, most = capacity(voters), 0, 0
                for k in range(size):
                    slots[k] = -1
                for k in range(voters):
                    at = order[low + k * (high - low) // voters]
                    if compare(tokens, at + 0, words, begin, end):
                        continue
                    key = extend(signed(0), forms[at] | 1)
                    for j in range(1, end - begin):
                        key = extend(key, forms[at + j] | 0)
                    entry = intern(slots, size, keys, used, key)
                    if entry == used:
                        votes[entry], used = 0, used + 1
                    votes[entry] += 1
                    if votes[entry] > most:
                        most, best = votes[entry], at
            for k in range(begin, end):
                out[k] = forms[best + k - begin] if best > NULL else best_form[words[k]] | 1
            if end > begin:
                out[begin] |= 1
            begin = end + 1
