"""One language's triples, and the language model over them (Lü and Zhou 2004, 3.2).

    p(e) = L * freq(e)/N + (1 - L) * p(r) * p(e1|r) * p(e2|r),     L = 1 - 1/(1 + freq(e))

So that a word which was never seen in a role can still be ranked, p(word|r) is smoothed towards the word's
frequency in all roles.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from mwegpu_kernels.arrays import Array, Ragged, offsets_of
from mwegpu_kernels.host import text
from mwegpu_kernels.lazy import cached_property
from mwegpu_kernels.triples.candidates import LanguageModel, Triples

from ..expressions import association
from .extraction import Triple

ROLE_SMOOTHING = 0.3  # the weight of a word's overall frequency in p(word|r)


class Database:
    """Triples are sorted by head, relation and dependent."""

    def __init__(self, arrays: Mapping[str, Array], relations: int) -> None:
        self.arrays, self.words = arrays, Ragged(arrays["words.text"], arrays["words.offsets"])
        self.triples, self.counts = Triples(*(arrays[name] for name in Triples._fields)), arrays["counts"]
        self.shape = (self.words.rows, relations)

    @classmethod
    def of(cls, counts: Mapping[Triple, int], words: Sequence[str], relations: Sequence[str]) -> Database:
        ids, kinds = ({name: number for number, name in enumerate(names)} for names in (words, relations))
        columns = [
            np.fromiter((numbers[triple[at]] for triple in counts), np.int32, len(counts))
            for at, numbers in enumerate((ids, kinds, ids))
        ]
        order = np.lexsort(columns[::-1])
        arrays = {name: column[order] for name, column in zip(Triples._fields, columns, strict=True)}
        arrays["words.text"], arrays["words.offsets"] = text.encode(words)
        return cls(arrays | {"counts": np.fromiter(counts.values(), np.int64, len(counts))[order]}, len(relations))

    @cached_property
    def vocabulary(self) -> list[str]:
        return text.decode(self.words)

    @cached_property
    def ids(self) -> dict[str, int]:
        return {word: number for number, word in enumerate(self.vocabulary)}

    def rows(self, words: Array, relations: Array) -> Array:
        return words.astype(np.int64) * self.shape[1] + relations

    @cached_property
    def margins(self) -> Array:
        """freq(word, r, *) and freq(*, r, word): [2, words, relations]."""
        rows = (self.rows(words, self.triples.relations) for words in self.triples[::2])
        return np.stack([np.bincount(row, self.counts, int(np.prod(self.shape))).reshape(self.shape) for row in rows])

    def _own_margins(self) -> tuple[Array, Array]:
        heads, relations, dependents = self.triples
        return self.margins[0, heads, relations], self.margins[1, dependents, relations]

    @cached_property
    def frequencies(self) -> Array:
        """Per word, in all roles, smoothed, as a share."""
        counts = self.margins.sum((0, 2)) + 0.1
        return counts / counts.sum()

    @cached_property
    def language_model(self) -> LanguageModel:
        (heads, relations, dependents), total, sizes = self.triples, self.counts.sum(), self.margins[0].sum(0)
        first, second = (1 - ROLE_SMOOTHING) * self.margins / sizes.clip(1) + ROLE_SMOOTHING * self.frequencies[:, None]
        first = first * sizes.clip(1) / total
        corrections = (
            self.counts
            / (1 + self.counts)
            * (self.counts / total - first[heads, relations] * second[dependents, relations])
        )
        offsets = offsets_of(np.bincount(self.rows(heads, relations), minlength=first.size))
        return LanguageModel(offsets, dependents, corrections, first, second)

    def word_model(self) -> LanguageModel:
        """Each word by its frequency alone."""
        words = np.ascontiguousarray(np.broadcast_to(self.frequencies[:, None], self.shape))
        return self.language_model._replace(corrections=np.zeros(len(self.counts)), heads=words, dependents=words)

    def log_likelihood_ratios(self) -> Array:
        return association.log_likelihood_ratio(self.counts, *self._own_margins(), float(self.counts.sum()))

    def information(self) -> Array:
        """Each triple's mutual information given its relation, where that is positive."""
        return association.mutual_information(
            self.counts, *self._own_margins(), self.margins[0].sum(0)[self.triples.relations]
        ).clip(0)

    def find(self, triples: Triples) -> Array:
        """The number of each triple; -1 if it was not seen."""
        known_keys, wanted = (
            self.rows(some.heads, some.relations) * self.shape[0] + some.dependents for some in (self.triples, triples)
        )
        at = np.searchsorted(known_keys, wanted).clip(max=len(known_keys) - 1)
        return np.where(known_keys[at] == wanted, at, -1)
