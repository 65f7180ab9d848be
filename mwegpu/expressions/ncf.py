"""The method of Bai, You, Chen and Chang 2009: normalized correlation frequency, filter, Dice.

What the paper leaves open is settled so: punctuation is no candidate word, but a comma or the like is
recovered between two of them; a function word needs a higher ncf than other words, since it gathers some in
every pair; and the candidate list holds the subsequences that stand in some pair, unbroken or with one gap.
"""

from __future__ import annotations

from mwegpu_kernels.arrays import NULL, UNKNOWN, WIDTH, Candidates
from mwegpu_kernels.backend import Backend
from mwegpu_kernels.ops import BackendArray, Ops
from mwegpu_kernels.scoring import HITS, ONE, Sequences

from ..language.function_words import FUNCTION, PUNCTUATION
from . import gaps
from .association import dice
from .focus import FocusedCorpora
from .ranking import Ranked
from .settings import Scoring

_FUNCTION_FACTOR = 4  # times the threshold of other words
_SPARE_MARKS = 1.5  # words that are marked beyond the number that the expression generates
_PART_NCF = 0.3  # of the focused corpus
_SPARE_WORDS = 8  # beyond --candidate-words, to make up for those that are refused


def candidate_words(focused: FocusedCorpora, settings: Scoring) -> tuple[BackendArray, BackendArray, BackendArray]:
    """Section 2.1: the words of highest ncf, their ncf, and which of them are candidates; each [expressions, k]."""
    xp, (words, ncf) = focused.xp, focused.kernels.ncf(settings.candidate_words + _SPARE_WORDS)
    kinds, sizes = focused.loaded.target.classes[words], xp.cast(focused.sizes, "float64")
    least = settings.min_ncf * sizes[:, None] * xp.where(kinds == FUNCTION, _FUNCTION_FACTOR, 1)
    chosen = (ncf > least) & (kinds != PUNCTUATION) & (words != NULL)
    return words, ncf, chosen & (chosen.cumsum(1) <= settings.candidate_words)


def _loose_parts(
    focused: FocusedCorpora, candidates: Candidates, words: BackendArray, ncf: BackendArray
) -> BackendArray:
    """Gapped candidates with a part that is context: none of its words has a high ncf."""
    strong = focused.xp.where(ncf >= _PART_NCF * focused.xp.cast(focused.sizes, "float64")[:, None], words, UNKNOWN)
    return gaps.among_gapped(
        focused,
        candidates,
        lambda words, rows: ~gaps.in_both_parts(words, (words[:, :, None] == strong[rows][:, None, :]).any(2)),
    )


def _open_marks(focused: FocusedCorpora, words: BackendArray) -> BackendArray:
    """Candidates with punctuation at an edge of one of their parts."""
    xp, outside = focused.xp, words <= NULL
    at_edge = xp.concatenate([outside[:, -1:], outside[:, :-1]], 1) | xp.concatenate(
        [outside[:, 1:], outside[:, :1]], 1
    )
    return ((focused.loaded.target.classes[words] == PUNCTUATION) & ~outside & at_edge).any(1)


def _kept(xp: Ops, found: Sequences, mask: BackendArray) -> Sequences:
    candidates, numbers = xp.keep(found.candidates, mask)
    return Sequences(candidates, found.wf[numbers], found.support[numbers])


def _marking(
    focused: FocusedCorpora, settings: Scoring, words: BackendArray, ncf: BackendArray, chosen: BackendArray
) -> tuple[BackendArray, BackendArray, BackendArray, int]:
    """The arguments by which the kernels mark the `chosen` words, and recover those beside them."""
    generated = (ncf * chosen).sum(1) / focused.sizes.clip(1)
    limits = focused.xp.ceil(generated + _SPARE_MARKS).clip(None, settings.marked_words)
    return words * chosen, focused.loaded.target.neighbours_needed, limits, settings.marked_words


def frequencies(
    focused: FocusedCorpora, candidates: Candidates, settings: Scoring
) -> tuple[BackendArray, BackendArray]:
    """The ncf and the wf of any candidates, in the sample, each taken at its first match in a sentence.

    The ncf of several words is the mean of theirs, counted where they stand together.
    """
    xp, batch = focused.xp, focused.kernels
    wcc, found = batch.wcc(), batch.places(candidates, focused.max_gap)
    marked = batch.marked(*_marking(focused, settings, *candidate_words(focused, settings)))
    words, rows = candidates.words, xp.owners(found.offsets, len(found.good))
    lengths, before_gap = (words > NULL).sum(1), ((words <= NULL).cumsum(1) == 0).sum(1)
    starts, opens = found.starts, found.starts + before_gap[rows]
    closes, stops = opens + found.gaps, starts + lengths[rows] + found.gaps
    sums = xp.offsets_of(xp.cast(wcc * ONE, "int64"))
    inside = sum(
        sign * sums[at.clip(None, len(wcc))] for sign, at in ((-1, starts), (1, opens), (-1, closes), (1, stops))
    )
    sentences, weights = xp.searchsorted(focused.occurrences.target.offsets, starts + 1) - 1, xp.floats(found.good)
    for column in range(marked.shape[1]):
        cells = marked[:, column][sentences]  # 0 past the last, and that cell has no wcc
        left_out = (cells < starts) | (cells >= stops) | ((cells >= opens) & (cells < closes))
        weights = weights * (1 - wcc[cells] * left_out)
    ncf, wf = (
        xp.offsets_of(counts)[found.offsets] for counts in (inside * found.good, xp.cast(weights * ONE, "int64"))
    )
    return xp.ratio(ncf[1:] - ncf[:-1], ONE * lengths.clip(1)), xp.ratio(wf[1:] - wf[:-1], ONE)


def sequences(focused: FocusedCorpora, settings: Scoring) -> Sequences:
    """Section 2.2.1: mark the candidate words, recover the words beside them, and weigh the subsequences."""
    xp, (words, ncf, chosen) = focused.xp, candidate_words(focused, settings)
    found = focused.kernels.subsequences(*_marking(focused, settings, words, ncf, chosen), settings.max_gap)
    supported = found.support >= gaps.least_support(focused)[focused.rows(found.candidates)]
    found = _kept(xp, found, ~xp.gapped(found.candidates.words) | supported)
    candidates = found.candidates
    faulty = _open_marks(focused, candidates.words) | gaps.weak_parts(focused, candidates)
    return _kept(xp, found, ~(faulty | _loose_parts(focused, candidates, words, ncf)))


def _rounded(wf: BackendArray) -> BackendArray:
    """To four decimals, so that what differs by rounding errors ties."""
    return (wf * 1e4).round() / 1e4


def common_subsequences(backend: Backend, found: Sequences) -> BackendArray:
    """Section 2.2.2: for each candidate, a longer one with a higher weighted frequency that contains it, or -1."""
    wf = backend.ops.floats(_rounded(found.wf))
    return backend.stronger_supersequences(found.candidates, wf, backend.ops.falling(found.candidates.offsets, wf))


def rank(focused: FocusedCorpora, settings: Scoring) -> Ranked:
    """Section 2.3: what the filter leaves, by Dice coefficient; then by wf, then by word ids."""
    xp, found = focused.xp, sequences(focused, settings)
    if settings.method == "ncf":
        found = _kept(xp, found, common_subsequences(focused.loaded.backend, found) < 0)
    candidates, rows = found.candidates, focused.rows(found.candidates)
    counting = focused.counting(candidates)
    hits, counts = (
        focused.kernels.matches(candidates, settings.max_gap, describe=False)[HITS],
        counting(xp.arange(len(rows))),
    )
    score = dice(focused.estimate(rows, hits, counts), focused.counts[rows], counts)
    spelling = [candidates.words[:, column] for column in reversed(range(WIDTH))]
    return Ranked(candidates, score, hits, counts, xp).ordered(
        xp.lexsort([*spelling, -_rounded(found.wf), -score, rows])
    )
