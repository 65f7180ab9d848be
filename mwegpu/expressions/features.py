"""The candidate spans of the fitted ranker, and their features. None of them is particular to a language."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from mwegpu_kernels import scoring as k
from mwegpu_kernels.arrays import Candidates
from mwegpu_kernels.ops import BackendArray

from ..language.function_words import CONTENT, FUNCTION, PUNCTUATION
from ..language.morphology import LIGHT_VERB, MOSTLY_VERB, NO_VERB
from ..words.matching.variants import AS_USED, LIGHT, SURELY_VERB, VERB
from . import edges, gaps
from .association import dice
from .focus import Direction, FocusedCorpora

SPANS = 20  # per expression
RARE, _RARE = "rare", 4  # the feature that an expression has at most so many occurrences
_TOLERATED = 0.2  # of the firm links, which a complete span may miss

Features = dict[str, BackendArray]


class DescribedSpans(NamedTuple):
    candidates: Candidates
    hits: BackendArray
    target_counts: BackendArray
    features: Features
    most_held: Mapping[
        int, BackendArray
    ] = {}  # per expression, the largest share of a channel that one of its spans holds


def evidence_kind(direction: Direction) -> str:
    """Which features a model can give. Each kind has its own weights; one direction's links are not used."""
    return "ibm1" if direction.back_table is None else direction.model


def describe(focused: FocusedCorpora) -> DescribedSpans:
    xp = focused.xp
    candidates, votes = focused.kernels.spans(SPANS, focused.max_gap, gaps.least_support(focused))
    sound = ~gaps.weak_parts(focused, candidates)
    if focused.direction.target.has_lemmas:
        sound &= ~edges.broken(focused, candidates)
    if focused.direction.target.is_in_pieces:
        sound &= ~edges.inside_word(focused, candidates)
    counting = focused.counting(candidates, sound)
    sums = focused.kernels.matches(candidates, focused.max_gap, describe=True)
    # A gap that is mostly filled by the same words is no gap.
    sound &= (sums[k.HITS] > 0) & ((sums[k.FILLER_SAME] < 2) | (2 * sums[k.FILLER_SAME] <= sums[k.HITS]))
    candidates, kept = xp.keep(candidates, sound)
    return _Describer(focused, candidates, sums, kept, {}).spans(votes, counting(kept))


def describe_outsiders(
    focused: FocusedCorpora, candidates: Candidates, counts: BackendArray, spans: DescribedSpans
) -> tuple[DescribedSpans, BackendArray]:
    """Candidates that are not among the `spans`, as if they were, but with no votes. counts: in the whole corpus.

    Returns those that stand in the sample, and their mask.
    """
    xp, sums = focused.xp, focused.kernels.matches(candidates, focused.max_gap, describe=True)
    stands = sums[k.HITS] > 0
    candidates, kept = xp.keep(candidates, stands)
    describer = _Describer(focused, candidates, sums, kept, dict(spans.most_held))
    return describer.spans(xp.zeros(len(counts), "float64"), counts[kept]), stands


class _Describer:
    def __init__(
        self,
        focused: FocusedCorpora,
        candidates: Candidates,
        sums: BackendArray,
        kept: BackendArray,
        most_held: dict[int, BackendArray],
    ) -> None:
        """sums: of the matches, of which the `kept` ones are the candidates'. most_held: as far as it is known."""
        self._most_held = most_held
        xp = self._xp = focused.xp
        self._focused, self._candidates, self._all_sums, self._kept = (
            focused,
            candidates,
            xp.defer(sums),
            xp.defer(kept),
        )
        self._source, self._target = focused.loaded.source, focused.loaded.target
        self._has_links = evidence_kind(focused.direction) != "ibm1"
        self._rows, self.hits = xp.defer(focused.rows(candidates)), self._sums(k.HITS)
        self._scale = 1 / (255 * self._xp.floats(self.hits))
        self._lengths = self._over_words("sum", self._target.ones)
        self._edges = (xp.cast(xp.defer(candidates.words[:, 0]), "int64"), xp.defer(xp.last_words(candidates.words)))

    def spans(self, votes: BackendArray, counts: BackendArray) -> DescribedSpans:
        xp = self._xp
        features = self.counts(votes[self._kept], xp.defer(counts)) | self.context() | self.mass() | self.shape()
        features |= self.coverage(features)
        features["incomplete"] = xp.defer(*xp.settle(self.incomplete()))  # so the others' kernel is always the same
        if self._focused.direction.target.has_lemmas:
            features |= self.verbs() | self.word_edges()
        features = {name: xp.floats(value) for name, value in features.items()}
        return DescribedSpans(self._candidates, xp.settle(self.hits)[0], counts, features, self._most_held)

    def _sums(self, row: int) -> BackendArray:
        return self._all_sums[row][self._kept]

    def _channel(self, channel: int, value: int) -> BackendArray:
        return self._xp.floats(self._sums(k.CHANNELS_AT + k.PER_CHANNEL * channel + value))

    def _over_words(self, how: str, table: BackendArray) -> BackendArray:
        return self._xp.defer(self._xp.over_words(how, table, self._candidates.words))

    def _of_expression(self, how: str, table: BackendArray) -> BackendArray:
        return self._focused.over_words(how, table)[self._rows]

    def _log(self, values: BackendArray, floor: float = 0.0) -> BackendArray:
        return self._xp.log(self._xp.floats(values) + floor)

    def counts(self, votes: BackendArray, counts: BackendArray) -> Features:
        xp, focused, hits = self._xp, self._focused, self.hits
        joint, sizes = focused.estimate(self._rows, hits, counts), focused.sizes[self._rows]
        overlap, share = dice(joint, focused.counts[self._rows], counts), xp.ratio(hits, sizes)
        return {
            "log_votes": self._log(votes / sizes, 0.003),
            "votes_per_hit": (votes / hits).clip(None, 1),
            "log_share": self._log(share),
            "share": share,
            "dice": overlap,
            "log_dice": self._log(overlap, 0.01),
            "log_exclusive": self._log(joint / (counts + 1), 0.01),
            RARE: focused.counts[self._rows] <= _RARE,
            "seen_once": hits == 1,
            "chance": 1 - xp.exp(xp.ratio(-counts, len(focused.direction.target.side.offsets))),
        }

    def context(self) -> Features:
        """How often the span goes on with one and the same word. A single hit says nothing of that."""
        features = {}
        for side, word, same in (("left", k.LEFT_WORD, k.LEFT_SAME), ("right", k.RIGHT_WORD, k.RIGHT_SAME)):
            share, common = (
                self._xp.ratio((self._sums(same) - 1).clip(0), self.hits),
                self._target.commonness[self._sums(word)],
            )
            features[f"{side}_same_rare"] = share * share * (1 - common)
            features[f"{side}_same_common"] = share * share * common
            features[f"{side}_same_content"] = share * share * self._target.content[self._sums(word)]
        return features

    def coverage(self, others: Features) -> Features:
        """Whether the span has as much content as the expression. Links and counts weigh otherwise for a long one."""
        asked, spanned = self._of_expression("sum", self._source.content), self._over_words("sum", self._target.content)
        features = {
            "fewer_content_words": (asked - spanned).clip(0, 2),
            "one_word_for_several": (self._lengths == 1) & (self._of_expression("sum", self._source.ones) > 1),
            "log_share_of_several": others["log_share"] * (asked > 1),
        }
        if self._has_links:
            features["reverse_share_of_several"] = others["reverse_share"] * (asked > 1)
        return features

    def word_edges(self) -> Features:
        """Whether the span ends at a word that wants another, or inside one that a segmenter has cut."""
        source, target, features = self._source, self._target, {}
        beside = ((k.LEFT_WORD, k.LEFT_SAME), (k.RIGHT_WORD, k.RIGHT_SAME))
        for side, name in enumerate(("first", "last")):
            word, source_word = self._edges[side], self._focused.edge_words[side][self._rows]
            neighbour, same = map(self._sums, beside[side])
            share = self._xp.ratio((same - 1).clip(0), self.hits)
            features[f"{name}_wants_more"] = ~target.standing[word] & source.standing[source_word]
            features[f"{name}_cut"] = share * share * share * share * target.glued[neighbour if side else word]
            features[f"{name}_glued"] = target.glued[word] * target.commonness[word]
        features["oblique"] = self._over_words("max", target.oblique)
        return features

    def mass(self) -> Features:
        """How far the expression accounts for the span's words, and for those beside it."""
        xp, features = self._xp, {}
        channels = {"wcc": k.MEMBERSHIP if self._focused.direction.links is None else k.WCC}
        if self._has_links:
            channels |= {"forward": k.FORWARD, "reverse": k.REVERSE, "claimed": k.CLAIMED}
        rare = [1 - self._target.commonness[word] for word in self._edges]
        for name, channel in channels.items():
            first, last, before, after, inside = (
                self._channel(channel, value) * self._scale for value in (k.FIRST, k.LAST, k.BEFORE, k.AFTER, k.INSIDE)
            )
            features[f"{name}_edges"] = (first + last) / 2
            features[f"{name}_beside"] = before + after
            if name == "claimed":
                features["claimed_inside"] = inside
                features["claimed_rare_edge"] = xp.maximum(first * rare[0], last * rare[1])
                continue
            features[f"{name}_share"] = self._channel(channel, k.SHARE) * self._scale
            features[f"{name}_missing"] = (self._lengths - inside).clip(None, 4)
            features[f"{name}_weakest"] = self._channel(channel, k.WEAKEST) * self._scale
            features[f"{name}_rare_edge"] = xp.maximum((1 - first) * rare[0], (1 - last) * rare[1])
            features[f"{name}_common_edge"] = (1 - first) * (1 - rare[0]) + (1 - last) * (1 - rare[1])
        return features

    def incomplete(self) -> BackendArray:
        """How much of the firm links of the expression's content words a span leaves out, where another holds them.

        A gapped expression seldom has the same translation twice, so one part of it would win by its count.
        There every link counts, or without links all wcc, and so does a span that was seen once.
        """
        xp, focused, rows = self._xp, self._focused, self._rows

        def missed(channel: int, rivals: BackendArray) -> BackendArray:
            share = xp.ratio(self._channel(channel, k.SHARE), 255 * xp.floats(self.hits))
            if channel not in self._most_held:
                self._most_held[channel] = xp.reduce("max", share * rivals, self._candidates.offsets)
            return self._most_held[channel][rows] - share

        unbroken = xp.zeros(len(rows), "float32")
        if self._has_links:
            several = self._of_expression("sum", self._source.content) > 1
            unbroken = (missed(k.FIRM, self.hits > 1) - _TOLERATED).clip(0) * several
        if not focused.any_gapped:
            return unbroken
        return xp.where(
            focused.gapped[rows], missed(k.REVERSE if self._has_links else k.MEMBERSHIP, rivals=True), unbroken
        )

    def verbs(self) -> Features:
        """A verb wants a verb, and one like `be` or `have` wants its like. A noun wants none."""
        target = self._target
        wanted, most = self._xp.put(self._focused.found.forms)[self._rows], self._over_words("max", target.verbs)
        has_verbs, verbal = bool(target.text.words.verb.any()), self._focused.verbal[self._rows]
        return {
            "verb_missing": ((wanted & SURELY_VERB > 0) | verbal) & (most == NO_VERB) & has_verbs,
            "light_verb_missing": (wanted & LIGHT > 0) & (most < LIGHT_VERB) & has_verbs,
            "only_a_light_verb": (wanted & SURELY_VERB > 0) & (most == LIGHT_VERB) & (self._lengths == 1),
            "verb_unasked": (wanted != AS_USED) & (wanted & VERB == 0) & ~verbal & (most >= MOSTLY_VERB),
        }

    def shape(self) -> Features:
        """A common word at an edge dangles, unless the expression has one there too."""
        xp, source, target = self._xp, self._source, self._target
        ratio = self._log(self._over_words("sum", target.sizes) / self._of_expression("sum", source.sizes))
        features = {"longer": ratio.clip(0), "shorter": (-ratio).clip(0)}
        if not self._has_links:  # links tell the number of words better
            features["one_word"] = self._lengths == 1
            features["length_ratio"] = abs(self._log(self._lengths / self._of_expression("sum", source.ones)))
        features["lighter"] = (
            self._over_words("min", target.commonness) - self._of_expression("min", source.commonness)
        ).clip(0)
        features["inflected"] = self._over_words("max", target.inflected) > self._of_expression("max", source.inflected)
        source_edges = [words[self._rows] for words in self._focused.edge_words]
        edge_marks = xp.defer(xp.zeros(len(self._rows), "float32"))
        for name, word, source_word in zip(("first", "last"), self._edges, source_edges, strict=True):
            common, source_common = target.commonness[word], source.commonness[source_word]
            kind, source_kind = target.classes[word], source.classes[source_word]
            features[f"{name}_dangles"] = (common - source_common).clip(0)
            features[f"{name}_lacks"] = (source_common - common).clip(0)
            features[f"{name}_function"] = (kind == FUNCTION) & (source_kind == CONTENT)
            edge_marks += (kind == PUNCTUATION) & (source_kind != PUNCTUATION)
        features["edge_punctuation"] = edge_marks
        features["stray_punctuation"] = self._over_words("max", target.punctuation) > self._of_expression(
            "max", source.punctuation
        )
        return features
