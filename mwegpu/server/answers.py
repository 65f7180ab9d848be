"""What each route answers. The model, its translators and the glossary stay warm between requests."""

from __future__ import annotations

import logging
import math
import tempfile
import threading
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from starlette.exceptions import HTTPException

from ..alignment.decoding import Alignment
from ..api.model import Model
from ..api.workbench import convert
from ..expressions.concordance import Concordance, Line
from ..expressions.settings import Scoring
from ..expressions.translator import Translator
from ..formats.read.glossaries.decisions import decision_of
from ..formats.write import review
from ..formats.write.vendors import VENDORS
from ..formats.write.writers import WRITERS
from ..model import core_of
from ..runtime.errors import check_choice
from ..runtime.messages import hushed
from ..terminology.entries import Glossary
from ..terminology.reviewing import only_accepted, reviewed
from .requests import Fields, texts
from .settings import ITEMS, Serving
from .store import Store

Json = dict[str, Any]

_MOST_TOP = 20


def _without_nan(values: Json) -> Json:
    return {
        name: None if isinstance(value, float) and not math.isfinite(value) else value for name, value in values.items()
    }


def _alignment(alignment: Alignment, source: list[str], target: list[str]) -> Json:
    found = {"links": alignment.links, "posteriors": alignment.posteriors, "score": alignment.score}
    return _without_nan({"source": source, "target": target, **found})


class Answers:
    def __init__(self, model: Model, settings: Serving) -> None:
        self._model, self._turn, self._making = model, threading.Lock(), threading.Lock()
        self._core = core_of(model)
        self.languages = (self._core.source.language, self._core.target.language)
        self._store = None if settings.decisions is None else Store(settings.decisions, self.languages)
        self._glossary: Glossary | None = None
        if settings.glossary is not None:
            self._glossary = convert(settings.glossary, src_lang=self.languages[0], tgt_lang=self.languages[1])
        self._translator, self._concordance = cache(self._new_translator), lru_cache(8)(self._new_concordance)

    def warm_up(self) -> None:
        """Loads the kernels and the tables of words, so that the first request is as quick as the others."""
        for name in self._core.settings.directions:
            reverse = name == "reverse"
            word = self._core.texts(reverse)[0].vocabulary[-1]
            list(self._translator(reverse, Scoring.top).translations([word, f"{word} {word}"]))
            list(self._concordance(word, reverse).lines(0, 1))

    def _new_translator(self, reverse: bool, top: int) -> Translator:
        return self._core.translator(Scoring(reverse=reverse, top=top))

    def _new_concordance(self, expression: str, reverse: bool) -> Concordance:
        return Concordance(self._translator(reverse, Scoring.top), expression)

    def translate(self, fields: Fields) -> Json:
        several = "expressions" in fields
        expressions = (
            texts("`expressions`", fields.items("expressions")) if several else [fields.get("expression", str)]
        )
        reverse, top = fields.get("reverse", bool, False), fields.number("top", Scoring.top, 1, _MOST_TOP)
        with self._turn:
            found = list(self._translator(reverse, top).translations(expressions))
        lists = [[_without_nan(vars(translation)) for translation in translations] for translations in found]
        return {"results": lists} if several else {"translations": lists[0]}

    def concordance(self, fields: Fields) -> Json:
        expression, reverse = fields.get("expression", str), fields.get("reverse", bool, False)
        start, size = fields.number("offset", 0, 0, 2**31), fields.number("limit", 50, 0, ITEMS)
        with self._turn:
            found = self._concordance(expression, reverse)
            lines = [line._asdict() | _spans(line) for line in found.lines(start, start + size)]
        groups = [{"translation": name, "count": count} for name, count in found.groups[:ITEMS]]
        return {"total": len(found), "groups": groups, "lines": lines}

    def align(self, fields: Fields) -> Json:
        core = self._core
        if "pair" in fields:
            number = fields.number("pair", None, 1, len(core.source.side.offsets) - 1)
            pairs = [[text.sentences(np.array([number - 1]))[0] for text in core.texts()]]
        else:
            pairs = [texts("each of `pairs`", pair, 2) for pair in fields.items("pairs")]
        with self._turn, hushed(logging.ERROR):
            found = self._model.align(pairs, clean=False) if pairs else []
            tokens = ([text.split(line) for text, line in zip(core.texts(), pair, strict=True)] for pair in pairs)
            return {
                "alignments": [_alignment(alignment, *words) for alignment, words in zip(found, tokens, strict=True)]
            }

    def _made_glossary(self) -> Glossary:
        with self._making:
            if self._glossary is None:
                self._glossary = self._model.glossary()
            return self._glossary

    def glossary(self, _fields: Fields) -> Json:
        """The page asks for examples as it needs them."""
        entries = self._made_glossary()
        return review.page_data(
            entries.layout.header, entries.batches("tsv"), entries.layout.languages or self._core.languages()
        )

    def _kept(self) -> Store:
        if self._store is None:
            raise HTTPException(404, "this server keeps no decisions; start it with a file for them")
        return self._store

    def decisions(self, fields: Fields) -> Json:
        if "changes" in fields:
            try:
                changes = [
                    (change["was"] and decision_of(change["was"]), decision_of(change["now"]))
                    for change in fields.get("changes", list)
                ]
            except (TypeError, KeyError):
                raise HTTPException(400, "each of `changes` needs `was`, which may be null, and `now`") from None
            except ValueError as error:
                raise HTTPException(400, str(error)) from None
            return self._kept().change(changes, (entry.source for entry in self._glossary or ()))
        current, revision = self._kept().current()
        return {"revision": revision} | ({} if fields.get("since", str, "-") == revision else current.as_json())

    def export(self, fields: Fields) -> tuple[str, bytes]:
        """What was accepted, by the writers themselves: a file's name, and its content."""
        name, store = fields.get("format", str), self._kept()
        check_choice("`format`", name, WRITERS)
        suffixes = VENDORS[name].suffixes if name in VENDORS else WRITERS[name].suffixes or (".txt",)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, f"glossary{f'-{name}' * (name in VENDORS)}{suffixes[0]}")
            only_accepted(reviewed(self._made_glossary(), store.current()[0], store.path)).save(path, name)
            return path.name, path.read_bytes()


def _spans(line: Line) -> Json:
    (source, source_spans), (target, target_spans) = line.spans("source"), line.spans("target")
    return {"source": source, "target": target, "source_spans": source_spans, "target_spans": target_spans}
