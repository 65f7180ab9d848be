"""Where translations stand in their focused corpora: example sentences, and the words beside them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import Array, Candidates, Ragged, offsets_of, owners, ranges
from mwegpu_kernels.groups import places
from mwegpu_kernels.host import text
from mwegpu_kernels.search import suffixes

from ..language.function_words import FUNCTION
from ..words.text import Text
from .focus import FocusedCorpora

OPEN, CLOSE = "\x01", "\x02"  # around each highlighted token, with the space before it
_WINDOW = 14  # tokens that are shown on each side
_BEST_LENGTH = 16  # of an example
_CONTEXT_PROBABILITY = 0.1  # Bai et al. 2009, 4.3


class Hits(NamedTuple):
    offsets: Array  # per candidate
    occurrences: Array
    positions: Ragged  # of the candidate's words in the target corpus


def find_hits(focused: FocusedCorpora, candidates: Candidates) -> Hits:
    seen, target, patterns = focused.seen, focused.direction.target.side, candidates.patterns()
    groups = owners(candidates.offsets)
    occurrences, tries = (
        ranges(seen.offsets[groups], focused.sizes[groups]),
        offsets_of(focused.sizes[groups]),
    )
    starts = suffixes.first_matches(target, patterns, owners(tries), seen.pairs[occurrences], focused.max_gap)
    found = Ragged(starts, tries).keep(starts >= 0)
    return Hits(
        found.offsets,
        occurrences[starts >= 0],
        suffixes.word_positions(target.tokens, patterns, found, focused.max_gap),
    )


def highlighted(corpus: Text, pairs: Array, marked: Ragged) -> Ragged:
    """Each pair's sentence around the `marked` positions, which are set between OPEN and CLOSE."""
    begins, ends = corpus.side.offsets[pairs] + 1, corpus.side.offsets[pairs + 1]
    starts = np.maximum(marked.values[marked.offsets[:-1]] - _WINDOW, begins)
    stops = np.minimum(marked.values[marked.offsets[1:] - 1] + _WINDOW + 1, ends)
    offsets, rows = offsets_of(stops - starts), owners(marked.offsets)
    lit = np.zeros(offsets[-1], np.int64)
    lit[offsets[rows] + marked.values - starts[rows]] = 1

    def optional(mark: str, wanted: Array) -> Ragged:
        return text.take(text.encode(["", mark]), wanted.astype(np.int64))

    tokens = text.paste(
        [optional(OPEN, lit), corpus.spelled(ranges(starts, stops - starts), offsets), optional(CLOSE, lit)],
        [""] * 3,
    )
    return text.paste(
        [optional("… ", starts > begins), text.join(tokens, offsets), optional(" …", stops < ends)], [""] * 3
    )


def examples(focused: FocusedCorpora, candidates: Candidates, count: int = 5) -> Ragged:
    """For each candidate, pairs of a readable length and unlike each other: source, target, source ...,
    tab-separated.
    """
    hits, direction = find_hits(focused, candidates), focused.direction
    pairs, rows = focused.seen.pairs[hits.occurrences], owners(hits.offsets)
    lengths = direction.target.side.offsets[pairs + 1] - direction.target.side.offsets[pairs]
    keys, chosen = np.unique(
        rows << 20 | 2 * np.abs(lengths - _BEST_LENGTH) + (lengths > _BEST_LENGTH), return_index=True
    )
    offsets = np.searchsorted(keys >> 20, np.arange(len(hits.offsets)))
    chosen, offsets = chosen[places(offsets) < count], offsets_of(np.minimum(np.diff(offsets), count))
    source_places = Ragged(focused.seen.positions, focused.seen.position_offsets).take(hits.occurrences[chosen])
    sides = [
        highlighted(direction.source, pairs[chosen], source_places),
        highlighted(direction.target, pairs[chosen], hits.positions.take(chosen)),
    ]
    return text.join(text.paste(sides, ["\t", ""]), offsets, "\t")


def context_words(focused: FocusedCorpora, candidates: Candidates, side: int) -> Ragged:
    """The function words that stand before (side 0) or after a candidate often enough: `word probability ...`."""
    hits, target = find_hits(focused, candidates), focused.direction.target
    beside = (
        hits.positions.values[hits.positions.offsets[1:] - 1] + 1
        if side
        else hits.positions.values[hits.positions.offsets[:-1]] - 1
    )
    keys, counts = np.unique(owners(hits.offsets) << 32 | target.side.tokens[beside], return_counts=True)
    shares, words = counts / np.diff(hits.offsets)[keys >> 32], (keys & 0xFFFFFFFF).astype(np.int32)
    kept = (shares > _CONTEXT_PROBABILITY) & (target.classes[words] == FUNCTION)
    spelled = target.spell(Ragged(words[kept], np.arange(kept.sum() + 1)))
    offsets = np.searchsorted(keys[kept] >> 32, np.arange(len(hits.offsets)))
    return text.join(text.paste([spelled, text.numbers(shares[kept])], [" ", ""]), offsets, " ")
