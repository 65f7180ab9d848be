"""Scoring a model, or a file of its output, against reference translations."""

from __future__ import annotations

import os
from collections.abc import Sequence
from functools import partial

from ..expressions.candidate_words import best_words
from ..expressions.settings import Scoring
from ..formats.read.tables.lists import read_cells
from ..formats.read.text import Decoding
from ..model import ModelCore
from ..runtime.errors import InputError
from ..runtime.paths import StrPath
from . import translations
from .references import Reference, comparable


def score_model(model: ModelCore, references: Sequence[Reference], settings: Scoring) -> dict[str, float]:
    target, top = model.texts(settings.reverse)[1], settings.top
    found = model.translator(settings).translations(reference.expression for reference in references)
    answers = [[comparable(translation.target, target) for translation in answers] for answers in found]
    return translations.score(
        answers, [[comparable(phrase, target) for phrase in reference.targets] for reference in references], top
    )


def score_file(
    path: StrPath, decoding: Decoding, references: Sequence[Reference], top: int = 3, min_score: float = 0
) -> dict[str, float]:
    header, rows = read_cells(path, decoding)
    if header[:4] != ["source", "rank", "target", "score"]:
        raise InputError(
            os.fspath(path),
            "it lacks the header `source rank target score`; name a model, or what `translate` wrote",
            1,
        )
    found: dict[tuple[str, ...], dict[int, tuple[str, ...]]] = {}
    for line, cells in rows:
        try:
            if int(cells[1]) and float(cells[3].replace(",", ".")) >= min_score:
                found.setdefault(comparable(cells[0]), {})[int(cells[1])] = comparable(cells[2])
        except (ValueError, IndexError):
            raise InputError(
                os.fspath(path),
                "its rank or score is not a number; write the file again with `translate`",
                line,
            ) from None
    answers = [
        [target for _, target in sorted(found.get(comparable(reference.expression), {}).items())]
        for reference in references
    ]
    return translations.score(
        answers, [[comparable(phrase) for phrase in reference.targets] for reference in references], top
    )


def score_coverage(
    model: ModelCore, references: Sequence[Reference], measure: str, reverse: bool = False
) -> dict[str, float]:
    translator, target = model.translator(Scoring(method="ncf", reverse=reverse)).on_host, model.texts(reverse)[1]
    parts = translator.parts(reference.expression for reference in references)
    words = [
        [target.vocabulary[word] for word in row]
        for part in parts
        for row in best_words(translator.focus(part), measure, 30)
    ]
    keys = target.keys if target.has_lemmas else partial(comparable, text=target)
    wanted = [[keys(phrase) for phrase in reference.targets] for reference in references]
    return {f"top{top}": 100 * translations.coverage(words, wanted, top) for top in (10, 20, 30)}
