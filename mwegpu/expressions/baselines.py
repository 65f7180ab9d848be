"""The baselines of Bai et al. 2009 (3.2): the word sequences that are most often linked to the expression.

`links-forward` reads the forward links, and `links-symmetric` those of grow-diag-final. A sequence keeps its
widest gap; narrower gaps are filled with the words that stand there. The score is its share of the occurrences.
"""

from __future__ import annotations

import numpy as np

from mwegpu_kernels.arrays import GAP, MAX_WORDS, NULL, WIDTH, Candidates, Ragged, offsets_of, owners
from mwegpu_kernels.groups import per_group
from mwegpu_kernels.host import ngrams, text
from mwegpu_kernels.scoring import HITS

from ..alignment.symmetrization import symmetrize
from ..runtime.errors import SettingError
from .focus import Direction, FocusedCorpora
from .ranking import Ranked
from .settings import Scoring


def check(direction: Direction, settings: Scoring) -> None:
    if direction.links is None or (direction.back_table is None and settings.method == "links-symmetric"):
        raise SettingError(
            f"--method {settings.method} needs links that this model lacks; train it with --model hmm --direction both"
        )


def linked_positions(focused: FocusedCorpora, links: Ragged) -> Ragged:
    """For each occurrence, the target positions that its row of `links` joins to its words, rising."""
    seen, direction = focused.seen, focused.direction
    source_places, other = (links.values >> shift & 0xFFFF for shift in ((32, 48) if direction.reverse else (48, 32)))
    rows, holders = owners(links.offsets), owners(seen.position_offsets)
    words = holders << 16 | seen.positions - direction.source.side.offsets[seen.pairs[holders]] - 1
    keys = np.unique((rows << 16 | other)[np.isin(rows << 16 | source_places, words)])
    positions = (keys & 0xFFFF) + direction.target.side.offsets[seen.pairs[keys >> 16]] + 1
    return Ragged(positions, np.searchsorted(keys >> 16, np.arange(links.rows + 1)))


def rank(focused: FocusedCorpora, settings: Scoring) -> Ranked:
    assert focused.direction.links is not None
    method = (
        "grow-diag-final"
        if settings.method == "links-symmetric"
        else "reverse"
        if focused.direction.reverse
        else "forward"
    )
    marked = linked_positions(focused, symmetrize(text.take(focused.direction.links, focused.seen.pairs), method))
    tokens, groups = focused.direction.target.side.tokens, owners(focused.seen.offsets)[marked.lengths() > 0]
    offsets = np.unique(marked.offsets)
    first, last = marked.values[offsets[:-1]], marked.values[offsets[1:] - 1]
    steps = np.diff(marked.values, append=0)
    steps[offsets[1:] - 1] = 1
    widest = per_group(np.maximum, (steps - 1 << 40) - marked.values, offsets)  # of equal gaps, the first
    width = widest + (1 << 40) - 1 >> 40
    opens = (width << 40) - widest + 1
    cells = first[:, None] + np.arange(WIDTH)
    in_gap = (cells == opens[:, None]) & (width[:, None] > 0)
    cells += (cells > opens[:, None]) * np.maximum(width - 1, 0)[:, None]
    words = np.where(
        in_gap, GAP, np.where(cells <= last[:, None], tokens[cells.clip(max=len(tokens) - 1)], NULL)
    ).astype(np.int32)
    fits = (last - first - width < MAX_WORDS) & (width <= settings.max_gap)

    words, groups = words[fits], groups[fits]
    hashes = np.unique(
        ngrams.span_hashes(words.reshape(-1), np.arange(len(words)) * WIDTH, np.full(len(words), WIDTH)),
        return_inverse=True,
    )[1]
    _, example, votes = np.unique(groups << 32 | hashes, return_index=True, return_counts=True)
    candidates = Candidates(offsets_of(np.bincount(groups[example], minlength=len(focused.sizes))), words[example])
    unknown = np.zeros(len(votes), np.int64)
    best = Ranked(candidates, votes / focused.sizes[groups[example]], unknown, unknown).best_first().top(settings.top)
    hits = focused.kernels.matches(best.candidates, settings.max_gap, describe=False)[HITS]
    return best._replace(hits=hits, target_counts=focused.target_counts(best.candidates))
