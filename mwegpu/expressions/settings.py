"""The settings of translation."""

from __future__ import annotations

import os
from dataclasses import dataclass

from ..errors import check_choice, check_range

METHODS = ("fitted", "ncf", "ncf-unfiltered", "links-forward", "links-symmetric")


@dataclass(frozen=True)
class Scoring:
    top: int = 3
    method: str = "fitted"
    reverse: bool = False
    min_score: float = 0.0
    max_gap: int = 8  # words that `...` may stand for
    max_occurrences: int = 1000  # a more frequent expression is ranked on a sample of this size
    seed: int = 0  # of that sample
    weights: str | os.PathLike[str] | None = None  # a file from `mwegpu fit`, instead of the shipped one
    candidate_words: int = 10  # ncf: the words with the highest ncf ...
    min_ncf: float = 0.04  # ... that exceeds this share of the focused corpus
    marked_words: int = 8  # ncf: at most this many are marked in a sentence
    context: str | None = None  # a source sentence that the translations should suit

    def __post_init__(self) -> None:
        check_choice("--method", self.method, METHODS)
        check_range("--top", self.top, 1)
        check_range("--min-score", self.min_score, 0, 1)
        check_range("--max-gap", self.max_gap, 1, 100)
        check_range("--max-occurrences", self.max_occurrences, 1, 100_000)
        check_range("--seed", self.seed, 0, 2**32 - 1)
        check_range("--candidate-words", self.candidate_words, 1, 100)
        check_range("--min-ncf", self.min_ncf, 0, 1)
        check_range("--marked-words", self.marked_words, 1, 12)
