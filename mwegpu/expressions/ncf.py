"""The method of Bai, You, Chen and Chang 2009: normalized correlation frequency, filter, Dice.

What the paper leaves open is settled so: punctuation is no candidate word, but a comma or the like is
recovered between two of them; a function word needs a higher ncf than other words, since it gathers some in
every pair; and the candidate list holds the subsequences that stand in some pair, unbroken or with one gap.
"""

from __future__ import annotations

import numpy as np

from mwegpu_kernels.arrays import NULL, UNKNOWN, Array, Candidates, owners
from mwegpu_kernels.groups import falling
from mwegpu_kernels.host.containment import stronger_supersequences
from mwegpu_kernels.scoring import HITS, Sequences

from ..corpus.text import Text
from ..language.function_words import FUNCTION, PUNCTUATION
from ..language.marks import PHRASE_JOINERS
from . import gaps
from .association import dice
from .focus import Focused
from .ranking import Ranked
from .settings import Scoring

_FUNCTION_FACTOR = 4  # times the threshold of other words
_SPARE_MARKS = 1.5  # words that are marked beyond the number that the expression generates
_JOINERS = {mark.encode() for mark in PHRASE_JOINERS}
_PART_NCF = 0.3  # of the focused corpus
_SPARE_WORDS = 8  # beyond --candidate-words, to make up for those that are refused


def candidate_words(focused: Focused, settings: Scoring) -> tuple[Array, Array, Array]:
    """Section 2.1: the words of highest ncf, their ncf, and which of them are candidates; each [expressions, k]."""
    words, ncf = focused.batch.ncf(settings.candidate_words + _SPARE_WORDS)
    kinds = focused.direction.target.classes[words]
    least = settings.min_ncf * focused.sizes[:, None] * np.where(kinds == FUNCTION, _FUNCTION_FACTOR, 1)
    chosen = (ncf > least) & (kinds != PUNCTUATION) & (words != NULL)
    return words, ncf, chosen & (chosen.cumsum(1) <= settings.candidate_words)


def neighbours_needed(target: Text) -> Array:
    """Per word, the candidate words that must stand beside it for it to be recovered; 3 is never."""
    needs = np.full(target.side.size, 3, np.int32)
    needs[target.classes == FUNCTION] = 1
    needs[
        [
            word
            for word in np.flatnonzero(target.classes == PUNCTUATION).tolist()
            if target.words.row(word).tobytes() in _JOINERS
        ]
    ] = 2
    return needs


def _loose_parts(focused: Focused, candidates: Candidates, words: Array, ncf: Array) -> Array:
    """Gapped candidates with a part that is context: none of its words has a high ncf."""
    gapped, loose = np.flatnonzero(gaps.has_gap(candidates)), np.zeros(len(candidates.words), np.bool_)
    strong = np.where(ncf >= _PART_NCF * focused.sizes[:, None], words, UNKNOWN)[owners(candidates.offsets)[gapped]]
    rows = candidates.words[gapped]
    loose[gapped] = ~gaps.in_both_parts(rows, (rows[:, :, None] == strong[:, None, :]).any(2))
    return loose


def sequences(focused: Focused, settings: Scoring) -> Sequences:
    """Section 2.2.1: mark the candidate words, recover the words beside them, and weigh the subsequences."""
    (words, ncf, chosen), target = candidate_words(focused, settings), focused.direction.target
    generated = (ncf * chosen).sum(1) / np.maximum(focused.sizes, 1)
    marked = np.minimum(np.ceil(generated + _SPARE_MARKS), settings.marked_words).astype(np.int64)
    found = focused.batch.subsequences(words * chosen, neighbours_needed(target), marked, settings.max_gap)
    kept = ~gaps.has_gap(found.candidates) | (
        found.support >= gaps.least_support(focused)[owners(found.candidates.offsets)]
    )
    candidates = found.candidates.keep(kept)
    at_edge = np.roll(candidates.words <= NULL, 1, 1) | np.roll(candidates.words <= NULL, -1, 1)
    open_mark = ((target.classes[candidates.words] == PUNCTUATION) & (candidates.words > NULL) & at_edge).any(1)
    kept[kept] = ~(open_mark | gaps.weak_parts(focused, candidates) | _loose_parts(focused, candidates, words, ncf))
    return Sequences(found.candidates.keep(kept), found.wf[kept], found.support[kept])


def common_subsequences(found: Sequences) -> Array:
    """Section 2.2.2: for each candidate, a longer one with a higher weighted frequency that contains it, or -1."""
    wf = found.wf.round(4).astype(np.float32)
    return stronger_supersequences(found.candidates, wf, falling(found.candidates.offsets, wf))


def rank(focused: Focused, settings: Scoring) -> Ranked:
    """Section 2.3: what the filter leaves, by Dice coefficient; then by wf, then by word ids."""
    found = sequences(focused, settings)
    kept = common_subsequences(found) < 0 if settings.method == "ncf" else np.ones(len(found.wf), np.bool_)
    candidates = found.candidates.keep(kept)
    hits, counts = (
        focused.batch.matches(candidates, settings.max_gap, False)[:, HITS],
        focused.target_counts(candidates),
    )
    rows = owners(candidates.offsets)
    score = dice(focused.estimate(candidates, hits, counts), focused.counts[rows], counts)
    order = np.lexsort((*candidates.words.T[::-1], -found.wf[kept].round(4), -score, rows))
    return Ranked(candidates, score, hits, counts).take(order)
