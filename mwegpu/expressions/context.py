"""Re-ranking translations by the sentence that the expression stands in (Banchs 2014).

    p(context | s, t) = the mean similarity of the context to the source sentences in which s went with t

Similarity is the cosine of idf-weighted word sets, without the expression's own words, and squared so that
near sentences count most.
"""

from __future__ import annotations

import numpy as np

from mwegpu_kernels.arrays import NULL, Array, Ragged, owners
from mwegpu_kernels.groups import per_group

from ..language.function_words import PUNCTUATION
from .examples import find_hits
from .focus import FocusedCorpora
from .ranking import Ranked

CANDIDATES = 10
SHARPNESS = 2.0
TRUST = 1.5  # the exponent of the context's evidence, against the ranker's score
_PRIOR_HITS = 2  # of average similarity, so that one sentence cannot decide


def similarities(focused: FocusedCorpora, context: str) -> Array:
    """To each occurrence's source sentence."""
    source, seen = focused.direction.source, focused.seen
    weights = np.log(len(source.side.offsets) / source.counts.clip(1)).clip(0) ** 2 * (source.classes != PUNCTUATION)
    weights[NULL] = 0
    wanted = np.unique(source.stems[[source.ids[key] for key in source.keys(context) if key in source.ids]])
    sentences, expression_words = (
        Ragged(source.side.tokens, source.side.offsets).take(seen.pairs),
        focused.occurrences.words,
    )
    keys = np.setdiff1d(
        owners(sentences.offsets) << 32 | source.stems[sentences.values],
        owners(expression_words.offsets) << 32 | source.stems[expression_words.values],
    )
    rows, words = keys >> 32, keys & 0xFFFFFFFF
    shared, norms = (np.bincount(rows, weights[words] * mask, len(seen.pairs)) for mask in (np.isin(words, wanted), 1))
    return (shared / np.sqrt(norms * weights[wanted].sum() + 1e-9)) ** SHARPNESS


def _capped(fit: Array, words: Array, rows: Array) -> Array:
    """One that only adds words to a better translation is no other sense: those words translate the context."""
    capped = fit.copy()
    for distance in range(1, min(CANDIDATES, len(fit))):
        better, worse = words[:-distance], words[distance:]
        held = ((better[:, :, None] == worse[:, None, :]).any(2) | (better <= NULL)).all(1)
        longer = np.flatnonzero(held & (rows[:-distance] == rows[distance:]))
        capped[longer + distance] = np.minimum(capped[longer + distance], fit[longer])
    return capped


def rerank(focused: FocusedCorpora, ranked: Ranked, context: str) -> Ranked:
    """Each expression's scores keep their sum, as far as none passes 1."""
    hits, similar, offsets = (
        find_hits(focused, ranked.candidates),
        similarities(focused, context) + 1e-12,  # so that a context which is like no sentence changes nothing
        ranked.candidates.offsets,
    )
    rows = owners(offsets)
    usual = (per_group(np.add, similar, focused.seen.offsets) / focused.sizes.clip(1))[rows]
    fit = (
        (per_group(np.add, similar[hits.occurrences], hits.offsets) + _PRIOR_HITS * usual)
        / (np.diff(hits.offsets) + _PRIOR_HITS)
        / usual
    )
    if focused.direction.target.has_lemmas:
        fit = _capped(fit, ranked.candidates.words, rows)
    score = ranked.score * fit.clip(1e-6) ** TRUST
    score *= (per_group(np.add, ranked.score, offsets) / per_group(np.add, score, offsets).clip(1e-30))[rows]
    return ranked._replace(score=score / per_group(np.maximum, score, offsets).clip(1)[rows]).best_first()
