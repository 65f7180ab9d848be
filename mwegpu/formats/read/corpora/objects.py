"""A corpus that is in memory: sentence pairs, dicts, a DataFrame or a dataset.

The libraries that make those are never imported: an object is known by the methods that it has.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, islice
from typing import Any

from ....runtime.errors import InputError, SettingError
from ....runtime.messages import log
from ..documents.blocks import Block, Document, tidied
from ..tables.columns import find_columns, label
from ..tables.records import flat, read_records
from ..units import Reading, Unit

NAME = "the pairs"
NUMBERING = ("id", "key", "index", "idx", "no", "nr")


def read_object(corpus: Any, reading: Reading) -> Iterator[Unit]:
    """A row's number, from 1, stands for its line."""
    rows = rows_of(corpus)
    first = list(islice(rows, 1))
    if first and isinstance(first[0], Mapping):
        return _from_records(first[0], chain(first, rows), reading)
    return _from_pairs(chain(first, rows))


def read_sides(sources: Iterable[Any], targets: Iterable[Any]) -> Iterator[Unit]:
    return _from_pairs(_zipped(with_none(sources), with_none(targets)))


def read_texts(source: Any, target: Any, presplit: bool) -> Iterator[Document]:
    """Two documents, as their paragraphs or sentences."""
    for name, texts in (("source", source), ("target", target)):
        blocks = (
            [Block(" ".join(_sentence(sentence).split())) for sentence in with_none(texts)]
            if target is not None
            else []
        )
        if not any(block.text for block in blocks):
            raise SettingError("unaligned text must be two lists of strings, with some text in each; give both sides")
        yield Document(f"the {name}", name, name, blocks if presplit else tidied(blocks))


def with_none(table: Any) -> Any:
    """pandas has several marks for a missing value; None is the one that can be compared."""
    return table.astype(object).where(table.notna(), None) if hasattr(table, "notna") else table


def rows_of(corpus: Any) -> Iterator[Any]:
    if hasattr(corpus, "itertuples"):  # pandas
        rows = with_none(corpus).itertuples(index=False, name=None)
        return (dict(zip(corpus.columns, row, strict=True)) for row in rows)
    if hasattr(corpus, "iter_rows"):  # Polars
        return iter(corpus.iter_rows(named=True))
    if hasattr(corpus, "to_batches"):  # Arrow
        return (row for batch in corpus.to_batches() for row in batch.to_pylist())
    if isinstance(corpus, Mapping):
        return _rows_of_columns(corpus)
    if not (isinstance(corpus, Iterable) or hasattr(corpus, "__getitem__")):
        raise SettingError(f"{corpus!r:.60} is not a corpus; give a path, sentence pairs, dicts or a DataFrame")
    return iter(corpus)


def _rows_of_columns(columns: Mapping[Any, Any]) -> Iterator[dict[Any, Any]]:
    if any(hasattr(column, "column_names") for column in columns.values()):
        splits = [str(name) for name in columns]
        raise SettingError(f"the dataset has the splits {', '.join(splits)}; give one, such as dataset[{splits[0]!r}]")
    sizes = {
        len(column) if hasattr(column, "__len__") and not isinstance(column, str) else -1 for column in columns.values()
    }
    if len(sizes) > 1 or -1 in sizes:
        raise InputError(NAME, "a dict must hold a list of sentences for each language, all of one length; mend it")
    return (dict(zip(columns, row, strict=True)) for row in zip(*map(with_none, columns.values()), strict=True))


def _from_records(first: Mapping[Any, Any], rows: Iterable[Any], reading: Reading) -> Iterator[Unit]:
    """Fields are found as a table's columns are: by language, by role, by `columns`, or because there are two."""
    names = [str(name) for name in flat(dict(first), reading)]
    asked = reading.columns
    if find_columns(names, reading) is None:
        if asked and all(name.isdigit() and 1 <= int(name) <= len(names) for name in asked):
            reading = Reading(reading.languages, columns=tuple(names[int(name) - 1] for name in asked))
        elif not asked and len(names) == 2 and not any(label(name) in NUMBERING for name in names):
            log.info("the column %s is the source, and %s the target; columns= overrides this", *names)
            reading = Reading(reading.languages, columns=tuple(names))

    def records() -> Iterator[tuple[int, dict[str, Any]]]:
        for number, row in enumerate(rows, 1):
            if not isinstance(row, Mapping):
                raise InputError(NAME, f"{row!r:.60} is not a dict, as the first row is; give rows of one kind", number)
            yield number, dict(row)

    return read_records(NAME, records(), reading)


def _zipped(sources: Iterable[Any], targets: Iterable[Any]) -> Iterator[tuple[Any, Any]]:
    rest, end = iter(targets), object()
    number = 0
    for number, source in enumerate(sources, 1):
        if (target := next(rest, end)) is end:
            raise InputError("the sentences", "the target has no more; give both sides the same number", number)
        yield source, target
    if next(rest, end) is not end:
        raise InputError("the sentences", "the source has no more; give both sides the same number", number + 1)


def _sentence(side: Any) -> str:
    """A side is a string, a list of its tokens, or missing."""
    if isinstance(side, str):
        return side
    return "" if side is None or (isinstance(side, float) and side != side) else " ".join(side)


def _from_pairs(pairs: Iterable[Any]) -> Iterator[Unit]:
    for number, pair in enumerate(pairs, 1):
        try:
            source, target = map(_sentence, pair)
            if isinstance(pair, str | Mapping):
                raise TypeError
        except (TypeError, ValueError):
            raise InputError(NAME, f"{pair!r:.60} is not a pair; give (source, target) strings", number) from None
        yield Unit(NAME, number, source, target)
