"""Each word's usual tag and lemma, learned from CoNLL-U: the corpus's own parse, or any treebank of its language."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import Array

from ..formats.read.conllu import read_sentences
from ..runtime.flags import several
from ..runtime.paths import StrPath
from .folding import clean, fold


class Tag(NamedTuple):
    upos: str = ""
    lemma: str = ""
    indefinite: bool = False


class Tagger:
    def __init__(self, paths: StrPath | Iterable[StrPath]) -> None:
        seen: dict[str, Counter[Tag]] = defaultdict(Counter)
        for path in several(paths):
            for sentence in read_sentences(path):
                for word in sentence:
                    upos = "CCONJ" if word.upos == "CONJ" else word.upos
                    seen[fold(clean(word.form))][Tag(upos, fold(word.lemma), "Definite=Ind" in word.features)] += 1
        self._tags = {form: tags.most_common(1)[0][0] for form, tags in seen.items()}

    def __bool__(self) -> bool:
        return bool(self._tags)

    def lemma_ids(self, vocabulary: Iterable[str]) -> Array:
        """For each word, the first with the same lemma."""
        first: dict[str, int] = {}
        return np.array(
            [first.setdefault(self(word).lemma, number) for number, word in enumerate(vocabulary)], np.int32
        )

    def __call__(self, word: str) -> Tag:
        """An unknown word has no tag, and is its own lemma."""
        return self._tags.get(fold(word)) or Tag(lemma=fold(word))


FUNCTION_TAGS = {"DET", "ADP", "PRON", "CCONJ", "SCONJ", "AUX", "PART"}
