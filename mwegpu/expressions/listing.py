"""Translations as results that can be read, saved and shown."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from operator import attrgetter, length_hint
from typing import TypeVar

from mwegpu_kernels.host import text

from ..formats.write.results import Layout, Listed, Streamed
from ..formats.write.rows import Rows, as_list, python_rows
from ..formats.write.tables import Rendered
from ..runtime.cluster import ALONE, Cluster
from ..runtime.messages import progress
from .examples import examples
from .features import SPANS
from .results import COLUMNS, Results, Translation, languages_of
from .translator import Translator

R = TypeVar("R")


def watched(
    translator: Translator, expressions: Iterable[str], then: Callable[[Results], R], cluster: Cluster = ALONE
) -> Iterator[R]:
    """`Translator.stream` with its progress."""
    total = length_hint(expressions) if cluster.leads else 0
    with progress("translating", total or None, "expressions") as advance:
        for done, made in translator.stream(expressions, lambda batch: (len(batch.offsets) - 1, then(batch)), cluster):
            yield made
            advance(done)


def watched_translations(
    translator: Translator, expressions: Iterable[str], cluster: Cluster = ALONE
) -> Iterator[list[Translation]]:
    batches = watched(translator, expressions, lambda results: results, cluster)
    return (found for results in batches for found in results.translations())


def _examples_of(target: str, offered: dict[str, str]) -> str:
    """A glossary's translation may have lost an article or a preposition, and then has those of the whole."""
    wholes = (shown for phrase, shown in offered.items() if f" {target} " in f" {phrase} ")
    return offered.get(target) or next(wholes, "")


def _offered(translator: Translator, sources: Iterable[str]) -> dict[str, dict[str, str]]:
    """The examples of each source's translations."""
    found = defaultdict[str, dict[str, str]](dict)
    for rows in watched(translator.with_extras(examples=examples), list(dict.fromkeys(sources)), attrgetter("rows")):
        wanted = {name: rows[name] for name in ("source", "target", "examples")}
        for source, target, shown in python_rows(wanted):
            found[source].setdefault(target.casefold(), shown)
    return found


def _with_examples(translator: Translator, rows: Rows) -> Rows:
    """Examples are dear and only the review page shows them, so they are found when it is written.

    A glossary may list a translation that the ranker has further down, so those that get none are looked for there.
    """
    entries = list(zip(as_list(rows["source"]), map(str.casefold, as_list(rows["target"])), strict=True))
    found = _offered(translator, (source for source, _ in entries))
    if lacking := [source for source, target in entries if target and not _examples_of(target, found[source])]:
        found |= _offered(translator.with_settings(replace(translator.settings, min_score=0, top=SPANS)), lacking)
    return rows | {"examples": text.encode([_examples_of(target, found[source]) for source, target in entries])}


def layout_of(translator: Translator) -> Layout:
    languages = languages_of(translator.direction.source, translator.direction.target)
    return Layout(COLUMNS, languages, with_examples=partial(_with_examples, translator))


def listed(translator: Translator, expression: str) -> Listed[Translation]:
    return Listed(next(translator.translations([expression])), layout_of(translator))


def streamed(translator: Translator, expressions: Iterable[str], cluster: Cluster) -> Streamed[list[Translation]]:
    def items() -> Iterator[list[Translation]]:
        return watched_translations(translator, expressions, cluster)

    def batches(format: str) -> Iterator[Rows]:
        with_examples = translator.with_extras(examples=examples) if format == "html" else translator
        return watched(with_examples, expressions, attrgetter("rows"), cluster)

    def rendered(render: Callable[[Rows], Rendered]) -> Iterator[Rendered]:
        return watched(translator, expressions, lambda results: render(results.rows), cluster)

    return Streamed(items, batches, layout_of(translator), cluster.leads, rendered)
