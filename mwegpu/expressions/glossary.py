"""Translating a list into a file, and making a ranked glossary from a corpus."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from mwegpu_kernels.arrays import Ragged, concatenate

from ..corpus.text import Text
from ..formats import rows as columns
from ..formats.opener import StrPath
from ..formats.rows import Rows
from ..formats.writers import Languages, choose_format, write_rows
from ..messages import log, progress
from ..training.cluster import ALONE, Cluster
from .discovery import Discovery, discover
from .examples import examples
from .results import COLUMNS, Results
from .translator import Translator

_COPIED = 0.1  # the worth of an entry, mostly a name, that stands the same in both languages


def languages_of(source: Text, target: Text) -> Languages:
    return Languages(
        (source.language, target.language), None if source.tokenizer is None else (source.split, target.split)
    )


def _watched(batches: Iterable[Results], total: int | None) -> Iterator[Results]:
    with progress("translating", total, "expressions") as advance:
        for results in batches:
            yield results
            advance(len(results.offsets) - 1)


def _prepare(translator: Translator, path: StrPath | None, name: str | None) -> Languages:
    if choose_format(path, name) == "html":
        translator.extras["examples"] = examples
    return languages_of(translator.direction.source, translator.direction.target)


def write_translations(
    translator: Translator,
    expressions: Iterable[str],
    path: StrPath | None,
    name: str | None,
    total: int | None = None,
    cluster: Cluster = ALONE,
) -> None:
    """Rows are written as their batches finish. total: the number of expressions, for the time estimate."""
    languages, batches = _prepare(translator, path, name), translator.stream(expressions, cluster)
    if cluster.leads:
        write_rows(COLUMNS, (results.rows for results in _watched(batches, total)), path, name, languages)
    else:
        next(batches, None)  # it works until the leader has no more, and yields nothing


def glossary(translator: Translator, settings: Discovery) -> Rows:
    """The discovered expressions that have a translation, by association times the square of their best score."""
    found = discover(translator.direction.source, settings)
    expressions, strength = columns.as_list(found["source"]), np.asarray(found["score"])
    batches = list(_watched(translator.stream(expressions or [""]), len(expressions)))
    rows: Rows = {}
    for name, first in batches[0].rows.items():
        parts = [results.rows[name] for results in batches]
        rows[name] = concatenate(parts) if isinstance(first, Ragged) else np.concatenate(parts)  # type: ignore[arg-type]
    ranks, scores = np.asarray(rows["rank"]), np.asarray(rows["score"])
    number = np.cumsum(ranks <= 1) - 1
    worth = np.append(strength - min(strength.min(initial=0), 0), 0)[number] * scores[ranks <= 1][number] ** 2
    copied = np.array(
        [
            a.casefold() == b.casefold()
            for a, b in zip(*(columns.as_list(rows[side]) for side in ("source", "target")), strict=True)
        ]
    )
    worth[copied[ranks <= 1][number]] *= _COPIED
    order = np.argsort(-worth, kind="stable")
    log.info("%s expressions found, %s with a translation", f"{len(expressions):,}", f"{(ranks == 1).sum():,}")
    if not ranks.any():
        log.warning("the glossary is empty; the corpus may be too small, so try a lower --min-count or --min-score")
    return columns.take(rows, order[ranks[order] > 0])


def write_glossary(translator: Translator, settings: Discovery, path: StrPath | None, name: str | None) -> None:
    languages = _prepare(translator, path, name)
    write_rows(COLUMNS, [glossary(translator, settings)], path, name, languages)
