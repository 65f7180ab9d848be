"""All that is worked out for each form or word of one side, and not for each token.

This is Python, and the lemmatiser is slow. So a `Vocabulary` lives in a process of its own, which works while the
corpus is read and again while Model 1 is trained. `assembly` calls its methods, in the order in which they stand.
"""

from __future__ import annotations

import json
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from mwegpu_kernels.arrays import NULL, Array, Ragged
from mwegpu_kernels.host import text
from mwegpu_kernels.resources import Resources

from ..corpus.codes import both_codes, code_of, per_code
from ..corpus.numbering import by_count, by_frequency, texts
from ..corpus.reader import Opening
from ..language import detection, function_words, segmenters
from ..language.folding import fold
from ..language.general import general_frequency
from ..language.lemmas import NONE, Lemmatiser
from ..language.stems import first_of_stems, look_inflected
from ..language.subwords import as_word
from ..runtime import store, workers
from .forms import Forms, Words
from .pooling import Pooler
from .senses import Proposed, Sample
from .separable import SplitRules

# What makes two forms of raw text one word: case and width alone; that and a language's spelling rules; the lemma.
FOLDED, EXACT, POOLED = "folded", "exact", "pooled"

FORM_BYTES = 1500  # what the analysis of a form of raw text takes at most

_WHOLE_DICTIONARY = 2000  # sentences, from which it pays to unpack the lemmatiser's list
_COMMONEST = 1000  # words that help to tell the language


class Numbered(NamedTuple):
    """What the token arrays are made from."""

    recode: Array  # each code as it was read, to its final code; or to its word, in text that was tokenised already
    of_codes: dict[str, Array]  # for `tokens` and `exact.tokens`, the word of each final code
    sizes: dict[str, int]  # of their vocabularies
    language: str | None
    analysis: dict[str, Any]  # the lemmatiser and the segmenter
    checksum: str  # of the forms
    proposed: Proposed | None = None  # with lemmas; the other side may yet change the words


class Decided(NamedTuple):
    """The first two take the place of those in `Numbered`."""

    of_codes: dict[str, Array]
    sizes: dict[str, int]
    split_rules: SplitRules | None


class WordFacts(NamedTuple):
    arrays: dict[str, Array]  # of a `Text`
    counts: Array  # of each word
    language: str | None  # by which the function words were told
    listed: bool  # whether a list gave them


@dataclass
class Vocabulary:
    opening: Opening
    language: str | None  # if the user or the files have named it
    matching: str
    resources: Resources

    def prepare(self) -> None:
        """What can be done before the forms are known."""
        self._pooler: Pooler | None = None
        self._identified, self._held = None, Lemmatiser(NONE, None)
        if self.opening.tokenizer is None or self.matching == FOLDED:
            return
        self._identified = None if self.language else detection.identify(self.opening.sample)
        likely = self.language or (self._identified and self._identified.language)
        if self.matching == POOLED and self.opening.sentences >= _WHOLE_DICTIONARY:
            self._held = Lemmatiser.of(likely, self.opening.tokenizer.segmenter)
            self._held.unpack(self.resources.memory)
            general_frequency(likely)

    def words(self, read: Ragged, counts: Array, language: str | None) -> Numbered:
        """Forms and words are numbered from 1 by falling count and then by spelling, so the order of reading is of no
        account. read, counts: as `FormCounts` has them. language: what the files have shown by their end.
        """
        self.language, spellings = language, text.decode(read)
        order = np.append(NULL, by_frequency(spellings, counts.sum(1)))
        self._forms, self._code_counts = [spellings[form] for form in order.tolist()], counts[order]
        self._code_counts[NULL, 0] += 1  # the NULL that ends the text
        numbers, totals = np.zeros(len(spellings), np.int32), self._code_counts.sum(1)
        numbers[order] = np.arange(len(order))
        spelled = texts("words" if self.opening.tokenizer is None else "spellings", self._forms)
        checksum = store.fingerprint([spelled])
        if self.opening.tokenizer is None:
            if self.opening.subwords:
                spelled["subwords"] = np.frombuffer(self.opening.subwords.model, np.uint8)
            self._arrays, self._words, self._word_counts = spelled, self._forms, totals
            return Numbered(per_code(numbers), {}, {"tokens": len(order)}, language, {}, checksum)
        self._arrays = spelled | {"segmenter": text.encode([self.opening.tokenizer.segmenter or ""]).values}
        self._arrays["word_rules"] = text.encode([self.opening.tokenizer.rules]).values
        if pieces := self.opening.tokenizer.pieces:
            self._arrays["sentencepiece"] = np.frombuffer(pieces, np.uint8)
        recode = both_codes(numbers)
        if self.matching == FOLDED:
            return Numbered(
                recode, {"tokens": self._folded(totals)}, {"tokens": len(self._words)}, language, {}, checksum
            )
        self.language = language or self._detected(totals)
        pooler, analysis = self._analysed(self.opening.tokenizer.segmenter)
        proposed = Proposed(Ragged(*spelled.values()), pooler.stems()) if self.matching == POOLED else None
        return Numbered(recode, pooler.of_codes, pooler.sizes, self.language, analysis, checksum, proposed)

    def _folded(self, totals: Array) -> Array:
        """The word of each code."""
        keys = list(map(fold, self._forms))
        ids = by_count(keys, totals)
        words = ids.of(keys)
        self._words, self._word_counts = list(ids), np.bincount(words, totals).astype(np.int64)
        commonest = code_of(np.unique(words, return_index=True)[1].astype(np.int32), spaced=False)
        self._arrays |= texts("words", self._words) | {"best_form": commonest}
        return per_code(words)

    def _detected(self, totals: Array) -> str | None:
        keys = list(map(fold, self._forms[: 2 * _COMMONEST]))
        ids = by_count(keys, totals[: len(keys)])
        counts = np.bincount(ids.of(keys), totals[: len(keys)]).astype(np.int64)
        return detection.detect(self._identified, list(ids)[:_COMMONEST], counts)

    def _analysed(self, segmenter: str | None) -> tuple[Pooler, dict[str, Any]]:
        pooled = self.matching == POOLED
        lemmatiser = Lemmatiser.of(self.language, segmenter) if pooled else Lemmatiser(NONE, self.language)
        processes = workers.affordable(self.resources, FORM_BYTES * len(self._forms) // 4)
        self._pooler = Pooler(self._forms, self._code_counts.reshape(-1), lemmatiser, pooled, processes)
        analysis = {
            "lemmatiser": {**lemmatiser._asdict(), "version": segmenters.version(lemmatiser.package)},
            "segmenter": {"name": segmenter, "version": segmenters.version(segmenters.PACKAGES.get(segmenter or ""))},
        }
        self._arrays["analysis"] = text.encode([json.dumps(analysis)]).values
        return self._pooler, analysis

    def decide(self, sample: Sample | None) -> Decided:
        """Of proposed words. Without a sample they stay."""
        assert self._pooler is not None
        if sample is not None:
            self._pooler.decide(sample)
        return Decided(self._pooler.of_codes, self._pooler.sizes, self._pooler.split_rules())

    def joining(self, keys: Array) -> Array:
        """See `Pooler`, as for the next."""
        assert self._pooler is not None
        return self._pooler.joining(keys)

    def separate(self, keys: Array, counts: Array) -> tuple[Array, dict[str, int]]:
        assert self._pooler is not None
        return self._pooler.separate(keys, counts), self._pooler.sizes

    def facts(self) -> WordFacts:
        arrays = self._arrays
        if self._pooler is not None:
            arrays, self._words, self._word_counts = (
                arrays | self._pooler.arrays(),
                self._pooler.words,
                self._pooler.counts,
            )
        self._held.release()
        words, counts, pooled = self._words, self._word_counts, Forms.is_in(arrays)
        listable = list(map(as_word, words)) if self.opening.subwords else words
        language = self.language or function_words.guess_language(listable, counts[:200])
        classes, listed = function_words.classify(listable, counts, language)
        if pooled:
            classes[Words.of(arrays).leans] = function_words.FUNCTION
        inflected = np.zeros(len(words), np.bool_) if pooled else np.array(look_inflected(words, counts.tolist()))
        more = {"classes": classes, "stems": np.array(first_of_stems(words), np.int32), "inflected": inflected}
        return WordFacts(arrays | more, counts, language, listed)
