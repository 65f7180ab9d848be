"""Which language a text is in, by its letters."""

from __future__ import annotations

from functools import cache
from typing import Any, NamedTuple


class Identified(NamedTuple):
    language: str | None
    probability: float


@cache
def _identifier() -> Any:
    from py3langid.langid import MODEL_FILE, LanguageIdentifier

    return LanguageIdentifier.from_model_file(MODEL_FILE, norm_probs=True)


def classify(text: str) -> Identified:
    try:
        code, probability = _identifier().classify(text)
    except OSError:  # it unpacks its model into a temporary file
        return Identified(None, 0)
    return Identified(str(code), float(probability))
