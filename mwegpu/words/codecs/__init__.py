"""The kinds of `Text`. Each encodes new text as ids, and spells ids as text, in its own way."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from mwegpu_kernels.arrays import Array

from ...runtime.store import section
from ..forms import Forms, Spellings
from ..text import Text
from .given import GivenText
from .lemmas import LemmaText
from .pieces import PieceText
from .spelled import SpelledText


def open_text(arrays: Mapping[str, Array], language: str | None, counts: Array | None = None) -> Text:
    """The only place that tells a text's kind from what is stored."""
    if Forms.is_in(arrays):
        return LemmaText(arrays, language, counts)
    if Spellings.is_in(arrays):
        return SpelledText(arrays, language, counts)
    return (PieceText if "subwords" in arrays else GivenText)(arrays, language, counts)


def texts_of(meta: Mapping[str, Any], arrays: Mapping[str, Array]) -> list[Text]:
    """A stored model's source and target."""
    return [open_text(section(arrays, side), meta[side]["language"]) for side in ("source", "target")]
