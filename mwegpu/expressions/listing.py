"""Translations as results that can be read, saved and shown."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from operator import length_hint

from mwegpu_kernels.host import text

from ..formats.write.results import Layout, Listed, Streamed
from ..formats.write.rows import Rows, as_list, python_rows
from ..formats.write.rows import as_text as column_text
from ..runtime.cluster import ALONE, Cluster
from ..runtime.messages import progress
from .examples import examples
from .features import SPANS
from .results import COLUMNS, Results, Translation, languages_of
from .translator import Translator


def _as_text(results: Results) -> Results:
    return Results(results.offsets, {name: column_text(column) for name, column in results.rows.items()})


def watched(
    translator: Translator, expressions: Iterable[str], cluster: Cluster = ALONE, as_text: bool = False
) -> Iterator[Results]:
    """`Translator.stream` with its progress. as_text: the numbers are written out too."""
    total = length_hint(expressions) if cluster.leads else 0
    with progress("translating", total or None, "expressions") as advance:
        for results in translator.stream(expressions, cluster, _as_text if as_text else lambda own: own):
            yield results
            advance(len(results.offsets) - 1)


def _examples_of(target: str, offered: dict[str, str]) -> str:
    """A glossary's translation may have lost an article or a preposition, and then has those of the whole."""
    wholes = (shown for own, shown in offered.items() if f" {target} " in f" {own} ")
    return offered.get(target) or next(wholes, "")


def _offered(translator: Translator, sources: Iterable[str]) -> dict[str, dict[str, str]]:
    """The examples of each source's translations."""
    found = defaultdict[str, dict[str, str]](dict)
    for results in watched(translator.with_extras(examples=examples), list(dict.fromkeys(sources))):
        wanted = {name: results.rows[name] for name in ("source", "target", "examples")}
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
        return (found for results in watched(translator, expressions, cluster) for found in results.translations())

    def batches(format: str) -> Iterator[Rows]:
        own = translator.with_extras(examples=examples) if format == "html" else translator
        return (results.rows for results in watched(own, expressions, cluster, format == "tsv"))

    return Streamed(items, batches, layout_of(translator), cluster.leads)
