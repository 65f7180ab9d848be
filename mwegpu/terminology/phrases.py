"""A glossary of the phrases that `discover` finds."""

from __future__ import annotations

import numpy as np

from ..expressions.listing import watched_translations
from ..expressions.results import Translation
from ..expressions.translator import Translator
from ..formats.write.rows import as_list
from ..runtime.messages import counted, log
from .discovery import discover
from .settings import Discovery

_COPIED = 0.1  # the worth of an entry, mostly a name, that stands the same in both languages


def phrases(translator: Translator, settings: Discovery, most: int | None) -> list[Translation]:
    """The discovered expressions that have a translation, by association times the square of their best score."""
    found = discover(translator.direction.source, settings, most)
    expressions, strengths = as_list(found["source"]), np.asarray(found["score"])
    strengths = strengths - strengths.min(initial=0)
    translated = watched_translations(translator, expressions)
    entries = [
        (strength, translations)
        for strength, translations in zip(strengths.tolist(), translated, strict=True)
        if translations
    ]
    entries.sort(key=lambda entry: -_worth(entry[0], entry[1][0]))
    log.info("%s found, %s with a translation", counted(len(expressions), "expression"), f"{len(entries):,}")
    if not entries:
        log.warning("the glossary is empty; the corpus may be too small, so try a lower --min-count or --min-score")
    return [translation for _, translations in entries for translation in translations]


def _worth(strength: float, best: Translation) -> float:
    copied = best.source.casefold() == best.target.casefold()
    return strength * best.score**2 * (_COPIED if copied else 1)
