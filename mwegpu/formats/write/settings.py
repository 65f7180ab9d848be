"""The flags that say what is written."""

from __future__ import annotations

from dataclasses import dataclass

from ...runtime.flags import Settings, flag


@dataclass(frozen=True, kw_only=True)
class Pruning(Settings):
    min_prob: float = flag(1e-4, "Leave out smaller entries; 0 gives all that are stored.", low=0, high=1)
    top: int | None = flag(
        None, "The most entries of a word. Default: all; 100 for ctranslate2, 200 for marian and sockeye.", low=1
    )
    frequent: int = flag(3000, "ctranslate2: how many of the commonest target tokens every sentence allows.", low=0)
    ngrams: bool = flag(True, "ctranslate2: add entries for the n-grams that need more than their words allow.")
