"""The candidate spans of the fitted ranker, and their features. None of them knows a language."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mwegpu_kernels import scoring as k
from mwegpu_kernels.arrays import NULL, Array, Candidates, Ragged, offsets_of, owners
from mwegpu_kernels.groups import per_group

from ..corpus.text import Text
from ..language.function_words import CONTENT, FUNCTION, PUNCTUATION
from . import gaps
from .association import dice
from .focus import Direction, Focused

SPANS = 20  # per expression
_TOLERATED = 0.2  # of the firm links, which a complete span may miss

Features = dict[str, Array]


class Spans(NamedTuple):
    candidates: Candidates
    hits: Array
    target_counts: Array
    features: Features


def evidence_kind(direction: Direction) -> str:
    """Which features a model can give. Each kind has its own weights; one direction's links are not used."""
    return "ibm1" if direction.back_table is None else direction.model


def _log(values: Array, floor: float = 0.0) -> Array:
    return np.log(values.astype(np.float32) + np.float32(floor))


def _commonness(text: Text) -> Array:
    """Per word, 0 up to one token in 10,000, and 1 at one in 20."""
    share = (text.counts - 3).clip(0) / len(text.side.tokens)
    return np.clip(np.log(np.maximum(share, 1e-9) / 1e-4) / np.log(500), 0, 1).astype(np.float32)


def _sizes(text: Text) -> Array:
    """Each word's bytes as a share of the corpus's, so that a translation is about as large as its source."""
    sizes = text.words.lengths()
    return (sizes / float(sizes @ text.counts)).astype(np.float32)


class Describer:
    def __init__(self, direction: Direction) -> None:
        self._direction, self._has_links = direction, evidence_kind(direction) != "ibm1"
        self._source_common, self._target_common = (
            _commonness(direction.source),
            _commonness(direction.target),
        )
        self._source_size, self._target_size = _sizes(direction.source), _sizes(direction.target)

    def spans(self, focused: Focused) -> Spans:
        candidates, votes = focused.batch.spans(SPANS, focused.max_gap, gaps.least_support(focused))
        kept = ~gaps.weak_parts(focused, candidates)
        candidates, votes = candidates.keep(kept), votes[kept]
        sums = focused.batch.matches(candidates, focused.max_gap, True)
        # A gap that is mostly filled by the same words is no gap.
        kept = (sums[:, k.HITS] > 0) & ((sums[:, k.FILLER_SAME] < 2) | (2 * sums[:, k.FILLER_SAME] <= sums[:, k.HITS]))
        if not kept.all():
            candidates, votes, sums = candidates.keep(kept), votes[kept], sums[kept]
        sums = np.ascontiguousarray(sums.T)
        rows, hits, counts = owners(candidates.offsets), sums[k.HITS], focused.target_counts(candidates)
        joint, sizes = focused.estimate(candidates, hits, counts), focused.sizes[rows]
        overlap = dice(joint, focused.counts[rows], counts)
        features = {
            "log_votes": _log(votes / sizes, 0.003),
            "votes_per_hit": np.minimum(votes / hits, 1),
            "log_share": _log(hits / sizes),
            "share": hits / sizes,
            "dice": overlap,
            "log_dice": _log(overlap, 0.01),
            "log_exclusive": _log(joint / (counts + 1), 0.01),
            "seen_once": hits == 1,
            "chance": 1 - np.exp(-counts / len(self._direction.target.side.offsets)),
        }
        patterns = candidates.patterns()
        words = patterns.keep(patterns.values > NULL)
        features |= self._context(sums) | self._mass(sums, words) | self._shape(focused, words, rows)
        features["incomplete"] = self._incomplete(focused, sums, candidates.offsets)
        return Spans(
            candidates,
            hits,
            counts,
            {name: value.astype(np.float32, copy=False) for name, value in features.items()},
        )

    def _context(self, sums: Array) -> Features:
        """How often the span goes on with one and the same word. A single hit says nothing of that."""
        features, hits = {}, sums[k.HITS].astype(np.float32)
        for side, word, same in (("left", k.LEFT_WORD, k.LEFT_SAME), ("right", k.RIGHT_WORD, k.RIGHT_SAME)):
            share = np.maximum(sums[same] - 1, 0) / hits
            features[f"{side}_same_rare"] = share * share * (1 - self._target_common[sums[word]])
            features[f"{side}_same_common"] = share * share * self._target_common[sums[word]]
        return features

    def _mass(self, sums: Array, words: Ragged) -> Features:
        """How far the expression accounts for the span's words, and for those beside it."""
        scale, lengths = 1 / (255 * sums[k.HITS].astype(np.float32)), words.lengths().astype(np.float32)
        channels = {"wcc": k.MEMBERSHIP if self._direction.links is None else k.WCC}
        if self._has_links:
            channels |= {"forward": k.FORWARD, "reverse": k.REVERSE, "claimed": k.CLAIMED}
        rare = [1 - self._target_common[words.values[at]] for at in (words.offsets[:-1], words.offsets[1:] - 1)]
        features = {}
        for name, channel in channels.items():
            mean = sums[k.CHANNELS_AT + k.PER_CHANNEL * channel :][: k.PER_CHANNEL].astype(np.float32) * scale
            features[f"{name}_edges"] = (mean[k.FIRST] + mean[k.LAST]) / 2
            features[f"{name}_beside"] = mean[k.BEFORE] + mean[k.AFTER]
            if name == "claimed":
                features["claimed_inside"] = mean[k.INSIDE]
                features["claimed_rare_edge"] = np.maximum(mean[k.FIRST] * rare[0], mean[k.LAST] * rare[1])
                continue
            features[f"{name}_share"] = mean[k.SHARE]
            features[f"{name}_missing"] = np.minimum(lengths - mean[k.INSIDE], 4)
            features[f"{name}_weakest"] = mean[k.WEAKEST]
            features[f"{name}_rare_edge"] = np.maximum((1 - mean[k.FIRST]) * rare[0], (1 - mean[k.LAST]) * rare[1])
            features[f"{name}_common_edge"] = (1 - mean[k.FIRST]) * (1 - rare[0]) + (1 - mean[k.LAST]) * (1 - rare[1])
        return features

    def _incomplete(self, focused: Focused, sums: Array, offsets: Array) -> Array:
        """How much of the firm links of the expression's content words a span leaves out, where another holds them.

        A gapped expression seldom has the same translation twice, so one part of it would win by its count.
        There every link counts, or without links all wcc, and so does a span that was seen once.
        """
        own, rows = focused.words, owners(offsets)

        def missed(channel: int, rivals: Array | bool) -> Array:
            share = sums[k.CHANNELS_AT + k.PER_CHANNEL * channel + k.SHARE] / (255 * sums[k.HITS].astype(np.float32))
            return per_group(np.maximum, share * rivals, offsets)[rows] - share

        unbroken = np.zeros(len(rows), np.float32)
        if self._has_links:
            content = (self._direction.source.classes[own.values] == CONTENT).astype(np.int32)
            several = per_group(np.add, content, own.offsets) > 1
            unbroken = np.maximum(missed(k.FIRM, sums[k.HITS] > 1) - _TOLERATED, 0) * several[rows]
        if not focused.gapped.any():
            return unbroken
        return np.where(focused.gapped[rows], missed(k.REVERSE if self._has_links else k.MEMBERSHIP, True), unbroken)

    def _shape(self, focused: Focused, words: Ragged, rows: Array) -> Features:
        """A common word at an edge dangles, unless the expression has one there too."""
        source, target, own = self._direction.source, self._direction.target, focused.words
        lengths, kinds = words.lengths(), target.classes[words.values]
        ratio = _log(
            per_group(np.add, self._target_size[words.values], words.offsets)
            / per_group(np.add, self._source_size[own.values], own.offsets)[rows]
        )
        features = {"longer": np.maximum(ratio, 0), "shorter": np.maximum(-ratio, 0)}
        if not self._has_links:  # links tell the number of words better
            features |= {
                "one_word": lengths == 1,
                "length_ratio": np.abs(_log(lengths / own.lengths()[rows])),
            }
        lightest = per_group(np.minimum, self._source_common[own.values], own.offsets)[rows]
        features["lighter"] = np.maximum(
            per_group(np.minimum, self._target_common[words.values], words.offsets) - lightest, 0
        )
        inflected = per_group(np.logical_or, source.inflected[own.values], own.offsets)[rows]
        features["inflected"] = per_group(np.logical_or, target.inflected[words.values], words.offsets) & ~inflected
        marks = per_group(np.logical_or, source.classes[own.values] == PUNCTUATION, own.offsets)[rows]
        edges = (
            ("first", words.offsets[:-1], own.offsets[:-1][rows]),
            ("last", words.offsets[1:] - 1, own.offsets[1:][rows] - 1),
        )
        edge_marks = np.zeros(len(rows), np.float32)
        for name, at, own_at in edges:
            word, own_word = words.values[at], own.values[own_at]
            common, own_common = self._target_common[word], self._source_common[own_word]
            features[f"{name}_dangles"] = np.maximum(common - own_common, 0)
            features[f"{name}_lacks"] = np.maximum(own_common - common, 0)
            features[f"{name}_function"] = (kinds[at] == FUNCTION) & (source.classes[own_word] == CONTENT)
            edge_marks += (kinds[at] == PUNCTUATION) & (source.classes[own_word] != PUNCTUATION)
        features["edge_punctuation"] = edge_marks
        features["stray_punctuation"] = (np.diff(offsets_of(kinds == PUNCTUATION)[words.offsets]) > 0) & ~marks
        return features
