"""Aligning the sentences of documents, with nothing but the documents. `mwegpu_kernels.beads` has the formulas.

The first pass knows only the words that are spelled alike, and what was given from outside. Each later one learns
words, shapes and lengths from the beads of the one before.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from mwegpu_kernels.arrays import Ragged, owners
from mwegpu_kernels.backend import Backend
from mwegpu_kernels.beads import MOST, Lattice, SentenceSpans
from mwegpu_kernels.beads.cpu import best_path

from ..corpus.numbering import Ids
from ..runtime.messages import progress
from .band import anchors, band_along, windows_of
from .encoder import SentenceEncoder, likeness
from .habits import BeadHabits
from .lexicons import Lexicons
from .sides import Beads, Sentence, Sentences, encode

_PASSES, _FEWEST_PASSES = 5, 3
_SETTLED = 0.01  # of the beads are new, in a pass that is the last
_EVIDENCE = 0.4  # its weight: the words of a sentence are not independent

Document = Sequence[Sentence]


def _usable(known: Sequence[list[str]], sides: Sequence[Sentences], ids: Ids) -> list[Ragged]:
    """The pairs whose words the documents have, in the direction in which more of them do."""
    size, encoded = len(ids), [encode(texts, Ids(ids)) for texts in known]
    present = [np.append(np.bincount(side.words.values, minlength=size) > 0, False) for side in sides]

    def stands(phrases: Ragged, side: int) -> np.ndarray:
        lacking = np.bincount(owners(phrases.offsets), ~present[side][phrases.values.clip(max=size)], phrases.rows)
        return (lacking == 0) & (phrases.lengths() > 0)

    ways = [(sides, np.flatnonzero(stands(sides[0], 0) & stands(sides[1], 1))) for sides in (encoded, encoded[::-1])]
    pairs, kept = max(ways, key=lambda way: len(way[1]))
    return [pair.take(kept) for pair in pairs]


def _new_share(beads: Beads, before: Beads) -> float:
    nodes, earlier = (path.starts[:, 0] << 32 | path.starts[:, 1] for path in (beads, before))
    return 1 - float(np.isin(nodes, earlier).mean())


def align_sentences(
    sources: Sequence[Document],
    targets: Sequence[Document],
    backend: Backend,
    known: Sequence[list[str]] = ([], []),
    encoder: SentenceEncoder | None = None,
) -> Beads:
    """One path through all the documents, of which none is empty. known: phrases, and their translations."""
    ids = Ids({"": 0})
    sides = [Sentences.of(texts, ids) for texts in (sources, targets)]
    lexicons = Lexicons(sides, _usable(known, sides, ids), len(ids), backend)
    vectors = encoder and [
        encoder.encode([sentence.text for text in side for sentence in text]) for side in (sources, targets)
    ]

    def one_pass(before: Beads | None) -> Beads:
        folds, habits = list(lexicons.by_fold(before)), BeadHabits(sides, before)
        band = band_along(anchors(sides, lexicons.best_translations(folds[0][0][0]), before), sides)
        spans = []
        for side, windows in enumerate(windows_of(band, sides)):
            of_spans = (habits.log_lengths[side], habits.variances[side], habits.span_scores(side))
            log_lengths, variances, scores = (array.astype(np.float32) for array in of_spans)
            evidence = lexicons.evidence(side, [fold[side] for fold in folds], windows)
            evidence *= _EVIDENCE
            spans.append(
                SentenceSpans(
                    log_lengths, variances, scores, sides[side].endings, owners(sides[side].bounds), windows, evidence
                )
            )
        opinion = likeness(vectors[0], vectors[1], band) if vectors else np.zeros((0, MOST, MOST), np.float32)
        lattice = Lattice(spans[0], spans[1], band, habits.shapes(), habits.transitions(), habits.endings(), opinion)
        return Beads(*best_path(lattice, backend.resources.threads))

    with progress("aligning sentences", _PASSES, "passes") as advance:
        beads = one_pass(None)
        for done in range(2, _PASSES + 1):
            advance(1)
            before, beads = beads, one_pass(beads)
            if done >= _FEWEST_PASSES and _new_share(beads, before) < _SETTLED:
                break
    return beads
