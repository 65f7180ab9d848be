"""The rows of scored pairs: which answer each is, how significant, and what to make of it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np

from mwegpu_kernels.arrays import NULL, Array, Candidates, Ragged, offsets_of, owners, ranges
from mwegpu_kernels.host import fisher, text

from ..formats.write.rows import Rows, text_column
from ..language.folding import clean, fold
from .association import dice
from .focus import Direction
from .given import Pair, PairBatch
from .results import RankedColumns, Translation, written

# From the worst to the best; after `supported` come those that are not judged.
VERDICTS = CONTRADICTED, RARE, SUPPORTED, UNSEEN, EMPTY, TOO_LONG = (
    "contradicted", "rare", "supported", "unseen", "empty", "too-long",
)  # fmt: skip

_LIKELY, _POSSIBLE = 0.2, 0.05  # scores
_ENOUGH_TO_SUPPORT, _ENOUGH_TO_CONTRADICT = 2, 3  # joint occurrences; occurrences of the source
_OWN_WEIGHT = 0.2  # wf for each joint occurrence, from which a target is a whole translation there
_OWN_WORDS = 0.3  # and its ncf for each, from which the source accounts for its words


@dataclass(frozen=True)
class ScoredPair(Translation):
    """`rank` is the target's place among the translations of the source, or 0."""

    ncf: float = 0.0
    wf: float = 0.0
    significance: float = 0.0
    best: str = ""
    verdict: str = ""


PAIR_COLUMNS = tuple(field.name for field in fields(ScoredPair))


class ScoredRows(NamedTuple):
    rows: Rows
    pairs: Sequence[Pair]
    judged: Array  # whether the corpus can say anything of the pair


class PairEvidence(NamedTuple):
    """On the host. Each source's rows are its first answers, and then its searchable targets."""

    finished: RankedColumns
    answers: Array  # per source, how many
    ncf: Array
    wf: Array

    @classmethod
    def of(cls, finished: RankedColumns, given_offsets: Array, in_sample: Array, of_answers_too: bool) -> PairEvidence:
        """in_sample: the ncf, the wf and the hits, of the targets or of all rows. Dead rows may follow."""
        answers, every = np.diff(finished.offsets) - np.diff(given_offsets), np.zeros((3, len(finished.score)))
        rows = (
            np.arange(len(finished.score))
            if of_answers_too
            else ranges(finished.offsets[:-1] + answers, np.diff(given_offsets))
        )
        every[:, rows] = in_sample[:, : len(rows)]
        return cls(finished, answers, *(every[:2] * finished.joint / every[2].clip(1)))

    @classmethod
    def of_unseen(cls, given: Candidates, target_counts: Array) -> PairEvidence:
        none, zeros = np.zeros(len(given.offsets) - 1, np.int64), np.zeros(len(target_counts))
        numbers = (zeros, target_counts * 0, target_counts, zeros, zeros)
        return cls(RankedColumns._make([none, *given, given.words * 0, *numbers, None, None, None]), none, zeros, zeros)


def _loosely(phrase: str) -> str:
    return fold(clean(phrase).replace("…", "...")).replace(" ", "")


def _listed_rows(batch: PairBatch, evidence: PairEvidence, answers: Ragged, pooled: bool, never_met: Array) -> Array:
    """The row of the answer that each pair's target is, or -1. answers: how each row is written.

    never_met: for each pair, whether its target's own words never stand beside its source.
    """
    finished, sources, by_spelling = evidence.finished, owners(batch.offsets), batch.targets.uncertain | pooled
    firsts, counts = finished.offsets[sources], evidence.answers[sources]
    tried, pairs = ranges(firsts, counts), np.repeat(np.arange(len(sources)), counts)
    same = (finished.words[tried] == batch.targets.words[pairs]).all(1)
    listed = np.full(len(sources), -1)
    listed[pairs[same]] = tried[same]
    spelled = text.decode(answers) if by_spelling.any() else []
    for pair in np.flatnonzero(by_spelling & (counts > 0)).tolist():
        first, target = int(firsts[pair]), batch.pairs[pair].target.strip()
        offered = spelled[first : first + counts[pair]]
        if target not in offered:  # then an answer with its words, or one that differs in case or spaces
            target = _loosely(spelled[listed[pair]] if listed[pair] >= 0 else target)
            offered = list(map(_loosely, offered))
        if target not in offered and pooled and never_met[pair]:  # a dictionary writes `take into account`
            offered = [target.replace("...", "") for target in offered]
        if target in offered:
            listed[pair] = first + offered.index(target)
    return listed


def _score_by_words(finished: RankedColumns, counts: Array) -> Array:
    """Of a target that never stands beside its source: how well their words translate each other, times the chance
    that the next occurrence brings a new translation (Laplace's rule).
    """
    words = np.count_nonzero(finished.words > NULL, axis=1).clip(1)
    backward = np.where(np.isnan(finished.backward), finished.forward, finished.backward)
    return (finished.forward * backward) ** (0.5 / words) / (counts + 2)


def _are_near_copies(words: Array, others: Array) -> Array:
    """Of two rows of words: whether all those of one are in the other."""
    same = words[:, :, None] == others[:, None, :]
    return (same.any(2) | (words <= NULL)).all(1) | (same.any(1) | (others <= NULL)).all(1)


def _verdicts(batch: PairBatch, rows: dict[str, Any], best_words: Array) -> Array:
    """Places in VERDICTS. A target that scores little is still no mistake if it is another, whole translation."""
    score, joint, count = rows["score"], rows["joint_count"], rows["source_count"]
    whole = (joint > 0) & (rows["wf"] >= _OWN_WEIGHT * joint) & (rows["ncf"] >= _OWN_WORDS * joint)
    doubtful = np.flatnonzero(whole & (score < _POSSIBLE))
    whole[doubtful] = ~_are_near_copies(batch.targets.words[doubtful], best_words[doubtful])
    tests = {
        EMPTY: np.array([not (pair.source.strip() and pair.target.strip()) for pair in batch.pairs], np.bool_),
        UNSEEN: count == 0,
        SUPPORTED: ((score >= _LIKELY) | (rows["rank"] == 1)) & (joint >= _ENOUGH_TO_SUPPORT),
        TOO_LONG: batch.targets.too_long & (rows["rank"] == 0),
        RARE: (count < _ENOUGH_TO_CONTRADICT) | (score >= _POSSIBLE) | whole,
    }
    return np.select(list(tests.values()), list(map(VERDICTS.index, tests)), VERDICTS.index(CONTRADICTED))


def tabulate_pairs(batch: PairBatch, direction: Direction, evidence: PairEvidence) -> ScoredRows:
    finished, sources, searchable = evidence.finished, owners(batch.offsets), batch.targets.searchable
    answers = written(direction.target, finished.codes)
    firsts = finished.offsets[sources]
    before = offsets_of(searchable)
    given_rows = firsts + evidence.answers[sources] + before[:-1] - before[batch.offsets[sources]]
    given_rows[~searchable] = len(finished.score)  # a row of zeros
    never_met = np.append(finished.joint, 0)[given_rows] == 0
    listed = _listed_rows(batch, evidence, answers, direction.target.has_lemmas, never_met)
    chosen = np.where((listed >= 0) & (batch.targets.uncertain | direction.target.has_lemmas), listed, given_rows)

    def column(values: Array) -> Array:
        return np.append(values, values.dtype.type(0))[chosen]

    def texts(values: Ragged, rows: Array, wanted: Array) -> Ragged:
        starts, stops = (values.offsets[(rows + step) * wanted] for step in (0, 1))
        return text.spans(values.values, starts, stops - starts)

    distinct = offsets_of(np.ones(len(finished.score), np.bool_) if finished.repeated is None else ~finished.repeated)
    counts, joint, target_counts = (
        finished.source_counts[sources],
        column(finished.joint),
        column(finished.target_counts),
    )
    by_words = _score_by_words(finished, finished.source_counts[owners(finished.offsets)])
    attested = finished.attested
    forms = text.join(written(direction.target, attested.values), attested.offsets, " | ") if attested else answers
    rows: dict[str, Any] = {
        "source": text_column(pair.source for pair in batch.pairs),
        "rank": (distinct[listed + 1] - distinct[firsts]) * (listed >= 0),
        "target": text_column(pair.target for pair in batch.pairs),
        "score": np.where(counts > 0, column(np.where(finished.score > 0, finished.score, by_words)), 0),
        "source_count": counts,
        "target_count": target_counts,
        "joint_count": joint,
        "dice": dice(joint, counts, target_counts),
        "p_target_given_source": joint / counts.clip(1),
        "p_source_given_target": joint / target_counts.clip(1),
        "lex_target_given_source": np.where(counts > 0, column(finished.forward), 0),
        "lex_source_given_target": np.where(counts > 0, column(finished.backward), 0),
        "forms": texts(forms, chosen, joint > 0),
        "ncf": column(evidence.ncf),
        "wf": column(evidence.wf),
        "significance": fisher.significance(joint, counts, target_counts, direction.source.side.pairs),
        "best": texts(answers, firsts, evidence.answers[sources] > 0),
    }
    verdicts = _verdicts(batch, rows, np.pad(finished.words, ((0, 1), (0, 0)))[firsts])
    rows["verdict"] = text.take(text.encode(VERDICTS), verdicts)
    return ScoredRows(rows, batch.pairs, verdicts <= VERDICTS.index(SUPPORTED))
