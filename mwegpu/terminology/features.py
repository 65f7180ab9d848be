"""What speaks for and against a candidate being a term. No feature knows a word, or a language."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from mwegpu_kernels.arrays import NULL, Array, Ragged, owners
from mwegpu_kernels.groups import distinct, numbered, paired, per_group, unpaired
from mwegpu_kernels.host import ngrams
from mwegpu_kernels.host.postings import tally
from mwegpu_kernels.search import suffixes

from ..corpus.codes import form_of
from ..expressions import association
from ..language import morphology as m
from ..language.general import UNLISTED
from ..language.tokenizers import is_unspaced
from .candidates import OfOneLength
from .wording import ARTICLE, KINDS, LINK, MARK, OPEN, Wording, smoothed

Features = dict[str, Array]

_STRETCHES = 20  # into which the text is cut, to see how a candidate is spread
_FLOOR = 0.02  # added to a share before its logarithm is taken
_STEM, _LONGEST = 6, 60  # letters
_WINDOW = 10  # tokens on each side
_SIDES = ("before", "after")


class Describer:
    def __init__(self, wording: Wording) -> None:
        self._wording, self._corpus = wording, wording.corpus
        self._shapes, self._partners, self._kin = self._word_shapes(), self._word_partners(), self._word_kin()
        self._topics = self._running_topics()

    def _word_shapes(self) -> Features:
        """Per word."""
        wording, vocabulary = self._wording, self._corpus.vocabulary
        spelled = [wording.casing.spellings[form] for form in form_of(self._corpus.spellings.commonest).tolist()]
        return {
            "letters": np.log([max(len(word) * (2 if is_unspaced(word) else 1), 1) for word in vocabulary]),
            "acronym": np.array([word.isupper() and len(word) > 1 for word in spelled]),
            "digit": np.array([any(map(str.isdigit, word)) for word in spelled]),
            "hyphen": np.array(["-" in word for word in spelled]),
            "code": np.array([*map(is_code, spelled)]),
            "listed": wording.listed,
            "unlisted": wording.general <= UNLISTED,
            "noun": (wording.plural > 0) & (wording.plural < 1),
            "verb": wording.verb >= m.MOSTLY_VERB,
            "conjugated": wording.conjugated,
        }

    def _word_partners(self) -> Array:
        """Per word: with how many different open words it stands, for its count."""
        wording, (tokens, order, _) = self._wording, self._corpus.index

        def both_words(places: slice) -> Array:
            firsts = order[places][wording.shared[places] < 2]  # of each distinct pair
            firsts = firsts[wording.around[firsts] == OPEN]
            firsts = firsts[wording.around[firsts + 1] == OPEN]
            return np.append(tokens[firsts], tokens[firsts + 1])

        partners = tally(len(wording.counts), both_words, len(order), wording.resources)
        return np.log((partners + 1) / (wording.counts + 1))

    def _word_kin(self) -> Array:
        """Per word: how topical the other words are that begin as it does, or that it is a compound of."""
        vocabulary, wording = self._corpus.vocabulary, self._wording
        weights = np.expm1(wording.topic) * (wording.kinds == OPEN)
        families = numbered(np.array([word[:_STEM] for word in vocabulary]))
        listed = dict(zip(vocabulary, weights.tolist(), strict=True))

        def parts(word: str) -> float:
            cuts = range(_STEM - 1, len(word) - 2)
            return max((max(listed.get(word[:at], 0), listed.get(word[-at:], 0)) for at in cuts), default=0)

        family = (np.bincount(families, weights)[families] - weights).clip(0)
        return np.log1p(np.maximum(family, [parts(word[:_LONGEST]) for word in vocabulary]))

    def _running_topics(self) -> tuple[Array, Array]:
        """Running sums over the text, of its open words and of their keyness."""
        wording, tokens = self._wording, self._corpus.side.tokens
        keyness = wording.keyness.clip(0, 6) * (wording.kinds == OPEN)
        return (
            wording.resources.running_sums(len(tokens), np.int64, lambda at: wording.around[at] == OPEN),
            wording.resources.running_sums(len(tokens), np.float64, lambda at: keyness.take(tokens[at])),
        )

    def _company(self, batch: OfOneLength) -> Features:
        """How key the words around it are, against the whole text's."""
        (words, keyness), starts = self._topics, batch.occurrences.values
        stops, usual = starts + batch.words.shape[1], keyness[-1] / max(words[-1], 1)
        low, high = (starts - _WINDOW).clip(0), (stops + _WINDOW).clip(max=len(words) - 1)
        count, total = (
            np.add.reduceat(sums[high] - sums[stops] + sums[starts] - sums[low], batch.occurrences.offsets[:-1])
            for sums in (words, keyness)
        )
        return {"company": (total + _WINDOW * usual) / (count + _WINDOW) - usual}

    def describe(self, batch: OfOneLength) -> Features:
        length, size = batch.words.shape[1], len(batch.words)
        features = {f"length {size_class}": np.full(size, min(length, 4) == size_class) for size_class in (1, 2, 3, 4)}
        features["length"] = np.full(size, length)
        for part in (self._keyness, self._company, self._spread, self._unithood, self._surroundings, self._shape):
            features |= part(batch)
        return {name: values.astype(np.float32) for name, values in features.items()}

    def _keyness(self, batch: OfOneLength) -> Features:
        """How much commoner its words are here than in general language, and how well the text bears that out."""
        wording, words = self._wording, batch.words
        opens = wording.kinds[words] == OPEN
        per_word = {
            "keyness": wording.keyness[words].clip(-2, 10),
            "generality": np.log(wording.general[words]),
            "topic": wording.topic[words],
            "kin": self._kin[words],
            "partners": self._partners[words],
        }
        features = {}
        for name, values in per_word.items():
            features[f"least {name}"] = np.where(opens, values, np.inf).min(1)
            features[f"most {name}"] = np.where(opens, values, -np.inf).max(1)
        head = 0 if wording.grammar.head == "first" else -1
        return features | {f"head {name}": per_word[name][:, head] for name in ("keyness", "generality")}

    def _spread(self, batch: OfOneLength) -> Features:
        tokens, starts, counts = self._corpus.side.tokens, batch.occurrences.values, batch.counts
        rows, length = owners(batch.occurrences.offsets), batch.words.shape[1]

        def different(values: Array) -> Array:
            return np.bincount(unpaired(distinct(paired(rows, values)))[0], minlength=len(counts))

        first = (starts - 2).clip(0)
        wider = ngrams.span_hashes(tokens, first, np.minimum(starts + length + 2, len(tokens)) - first) & 2**31 - 1
        expected = _STRETCHES * (1 - (1 - 1 / _STRETCHES) ** counts)
        return {
            "count": np.log(counts),
            "once": counts == 1,
            "contexts": np.log(different(wider)),
            "spread": np.log(different(starts * _STRETCHES // len(tokens)) / expected),
            "forms": np.log(different(self._corpus.exact.side.tokens[starts + length - 1])),
        }

    def _unithood(self, batch: OfOneLength) -> Features:
        """A sequence is as strong as its weakest joint."""
        wording, words, counts = self._wording, batch.words, batch.totals
        length, joints = words.shape[1], wording.kinds[words] != OPEN

        def count(part: Array) -> Array:
            rows = Ragged(part.reshape(-1), np.arange(len(part) + 1) * part.shape[1])
            return suffixes.count(self._corpus.index, rows, 1)

        halves = [(count(words[:, :cut]), count(words[:, cut:])) for cut in range(1, length)]
        dice = [np.log(association.dice(counts, *of_halves)) for of_halves in halves]
        information = [association.mutual_information(counts, *of_halves, wording.size) for of_halves in halves]
        commonest = wording.counts[wording.kinds == LINK].max(initial=1)
        rarity = np.where(wording.kinds[words] == LINK, np.log(commonest / wording.counts[words]), 0)
        return {
            "dice": np.min(dice, 0) if dice else counts * 0,
            "information": np.min(information, 0) if dice else counts * 0,
            "share of its rarest word": np.log(counts / wording.counts[words].min(1)),
            "joints": joints.sum(1),
            "rare joint": rarity.max(1).clip(max=3),
            "other joint": rarity.max(1) > 0,
        }

    def _surroundings(self, batch: OfOneLength) -> Features:
        """What it stands beside, and what its edge words usually do; each against what any word does."""
        wording, words, counts = self._wording, batch.words, batch.counts
        rows, features = owners(batch.occurrences.offsets), Features()
        for side, (name, step) in enumerate(zip(_SIDES, (-1, words.shape[1]), strict=True)):
            beside, usual = batch.occurrences.values + step, wording.usual_neighbours[side]
            cells = np.bincount(rows * len(KINDS) + wording.around[beside], minlength=len(counts) * len(KINDS))
            outer, inner = (wording.neighbours[side][words[:, at]] for at in (-side, side - 1))
            shares = {"it": smoothed(cells.reshape(len(counts), -1), outer), "edge": outer, "far edge": inner}
            for whose, of_words in shares.items():
                lifted = np.log((of_words + _FLOOR) / (usual + _FLOOR))
                features |= {f"{kind} {name} {whose}": lifted[:, at] for at, kind in enumerate(KINDS)}
            features[f"nested {name}"] = self._nested(batch, beside, 2 * side - 1)
        return features

    def _nested(self, batch: OfOneLength, beside: Array, step: int) -> Array:
        """The share of its occurrences, after the first, that go on to one and the same open word."""
        tokens, around = self._corpus.side.tokens, self._wording.around
        for _ in range(2):
            beside = beside + step * ((around[beside] > OPEN) & (around[beside] <= ARTICLE))
        goes_on = around[beside] == OPEN
        keys, counts = np.unique(paired(owners(batch.occurrences.offsets), tokens[beside])[goes_on], return_counts=True)
        most = per_group(np.maximum, counts, np.searchsorted(unpaired(keys)[0], np.arange(len(batch.words) + 1)))
        return (most - 1).clip(0) / batch.counts

    def _shape(self, batch: OfOneLength) -> Features:
        wording, words, casing = self._wording, batch.words, self._wording.casing
        starts, length, corpus = batch.occurrences.values, words.shape[1], self._corpus

        def share(mask: Array) -> Array:
            return np.add.reduceat(mask, batch.occurrences.offsets[:-1], dtype=np.int64) / batch.counts

        features = Features()
        for name, at in (("first", 0), ("last", length - 1)):
            roles = corpus.forms.roles[form_of(corpus.spellings.codes[starts + at])]
            features |= {f"{name} {shape}": values[words[:, at]] for shape, values in self._shapes.items()}
            features[f"{name} as a verb"] = share(roles & m.INFLECTED_VERB > 0)
            features[f"{name} as a plural"] = share(roles & m.PLURAL > 0)
            features[f"{name} capital"] = share(casing.capital[starts + at] & casing.telling[starts + at])
        inner = self._shapes["verb"][words[:, 1:-1]] & (wording.kinds[words[:, 1:-1]] == OPEN)
        mixed = casing.capital[starts] != casing.capital[starts + length - 1]
        neighbour = [casing.capital[at] & casing.telling[at] for at in (starts - 1, starts + length)]
        return features | {
            "inner verb": inner.any(1),
            "mixed capitals": share(mixed & casing.telling[starts]) * casing.marks_names,
            "capital beside": share(neighbour[0] | neighbour[1]) * casing.marks_names,
            "whole segment": share(
                (self._corpus.side.tokens[starts - 1] == NULL) & (wording.around[starts + length] >= MARK)
            ),
        }


def is_code(word: str) -> bool:
    """`snake_case` and `camelCase`."""
    return "_" in word or any(a.islower() and b.isupper() for a, b in pairwise(word))
