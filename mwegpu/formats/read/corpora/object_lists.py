"""Lists that a program passes in: of strings, pairs or triples, or a table with such columns.

Unlike in a corpus no item is skipped, since the results must line up with them. A missing value is an empty string.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import islice
from operator import length_hint
from typing import Any

from ....runtime.errors import InputError, SettingError
from ..languages import LanguagePair, identify, primary
from ..tables.columns import ROLES, find_columns, label
from ..tables.lists import FIRST_HEADERS
from ..tables.records import field_text, flat
from ..units import Reading
from .objects import NUMBERING, rows_of, with_none

_TEXT_HEADERS = (*FIRST_HEADERS, *ROLES[0], "text", "line", "sentence")
_TRIPLE_HEADERS = ("head", "relation", "dependent")

Languages = Sequence[str | None]
Chooser = Callable[[tuple[str, ...]], Sequence[int]]  # from a table's headers to the columns that are wanted


def one_string(expression: Any) -> str:
    if not isinstance(expression, str):
        raise SettingError(f"{expression!r:.60} is no expression; give one string, or a list to translate_many")
    return expression


def is_table(given: Any) -> bool:
    """A dict is one if it holds lists under the names of columns only. Another dict's keys are the user's terms."""
    if not isinstance(given, Mapping):
        return any(hasattr(given, method) for method in ("itertuples", "iter_rows", "to_batches"))
    known = (*_TEXT_HEADERS, *ROLES[1], *_TRIPLE_HEADERS, *NUMBERING)
    return bool(given) and all(
        hasattr(column, "__len__") and not isinstance(column, str) and (label(str(key)) in known or identify(str(key)))
        for key, column in given.items()
    )


def _items(given: Any, name: str) -> Iterable[Any]:
    """A table's rows are dicts."""
    if isinstance(given, str | bytes | os.PathLike) or not (
        isinstance(given, Iterable) or hasattr(given, "__getitem__")
    ):
        raise SettingError(
            f"{name} must be a list, and {given!r:.60} is not; put one item in brackets, or read the file"
        )
    if is_table(given):
        return rows_of(given)
    return given.to_pylist() if hasattr(given, "to_pylist") else with_none(given)


def _is_missing(value: Any) -> bool:
    return value is None or (isinstance(value, float) and value != value) or type(value).__name__ == "NAType"


def _cells(item: Any, most: int) -> list[Any]:
    return [] if isinstance(item, str) or not isinstance(item, Iterable) else list(islice(item, most))


def _picker(name: str, choose: Chooser) -> Callable[[int, Mapping[Any, Any]], list[str]]:
    """It gives the chosen cells of a row with its number."""
    columns_of, reading = cache(choose), Reading.of()

    def pick(number: int, row: Mapping[Any, Any]) -> list[str]:
        fields = flat(dict(row), reading)
        headers, cells = tuple(map(str, fields)), list(fields.values())
        return [field_text(name, number, headers[at], cells[at]) for at in columns_of(headers)]

    return pick


def _unnumbered(headers: Sequence[str]) -> list[int]:
    return [at for at, header in enumerate(headers) if label(header) not in NUMBERING]


class Strings:
    """Of a table, the column that is named after the language, or as a list's is, or the only one."""

    def __init__(self, given: Any, name: str, language: str | None) -> None:
        self._given, self._items, self._name, self._language = given, _items(given, name), name, language

    def __length_hint__(self) -> int:
        return length_hint(self._given)

    def _column(self, headers: tuple[str, ...]) -> list[int]:
        codes, labels = [primary(identify(header) or "") for header in headers], [*map(label, headers)]
        by_language = [at for at, code in enumerate(codes) if code and code == primary(self._language or "")]
        by_role = [labels.index(header) for header in _TEXT_HEADERS if header in labels][:1]
        for columns in (by_role if "source" in labels else [], by_language, by_role, _unnumbered(headers)):
            if len(columns) == 1:
                return columns
        raise InputError(self._name, f"none of the columns {', '.join(headers)} is clearly the source; pass that one")

    def __iter__(self) -> Iterator[str]:
        pick = _picker(self._name, self._column)
        for number, item in enumerate(self._items, 1):
            if isinstance(item, str):
                yield item
            elif isinstance(item, Mapping):
                yield from pick(number, item)
            elif _is_missing(item):
                yield ""
            else:
                raise InputError(self._name, f"item {number}, {item!r:.60}, is no text; give strings")


def _pair_columns(headers: Sequence[str], name: str, languages: Languages) -> Sequence[int]:
    """Those named `source` and `target`; or as a corpus's are found; or else the first two."""
    if {"source", "target"} <= set(headers):
        return headers.index("source"), headers.index("target")
    wanted = LanguagePair(*languages)
    columns, tags = find_columns(headers, Reading(wanted)) or (_unnumbered(headers)[:2], None)
    sides = wanted.sides(tags) if tags else (0, 1)
    if sides is None or len(columns) < 2:
        expected = " and ".join(code or side for code, side in zip(languages, ("source", "target"), strict=True))
        raise InputError(
            name, f"the columns {', '.join(headers)} are not {expected}; name two of them source and target"
        )
    return [columns[side] for side in sides]


def read_records(given: Any, name: str, languages: Languages) -> Iterator[dict[str, Any]]:
    """Each pair's `source` and `target`, with the other fields that it has. A tuple's third is its `score`."""
    pick = _picker(name, lambda headers: _pair_columns(headers, name, languages))
    is_dict_of_terms = isinstance(given, Mapping) and not is_table(given)
    items: Iterable[Any] = given.items() if is_dict_of_terms else _items(given, name)
    for number, item in enumerate(items, 1):
        if isinstance(item, Mapping):
            sides, fields = pick(number, item), {key: value for key, value in item.items() if not _is_missing(value)}
        elif hasattr(item, "target"):
            sides, fields = [item.source, item.target], item._asdict() if hasattr(item, "_asdict") else vars(item)
        else:
            cells = _cells(item, 3)
            sides, fields = cells[:2], {"score": cells[2]} if cells[2:] else {}
        sides = ["" if _is_missing(side) else side for side in sides]
        if len(sides) != 2 or not all(isinstance(side, str) for side in sides):
            raise SettingError(f"{item!r:.60} is no pair; give (source, target), as two strings")
        yield {**fields, "source": sides[0], "target": sides[1]}


def read_pairs(given: Any, name: str, languages: Languages) -> Iterator[tuple[str, str]]:
    return ((record["source"], record["target"]) for record in read_records(given, name, languages))


def read_triples(given: Any, name: str = "the triples") -> Iterator[tuple[str, str, str]]:
    """Of a table, the columns `head`, `relation` and `dependent`, or else the first three."""

    def columns(headers: tuple[str, ...]) -> list[int]:
        labels = [*map(label, headers)]
        return [*map(labels.index, _TRIPLE_HEADERS)] if {*_TRIPLE_HEADERS} <= {*labels} else _unnumbered(headers)[:3]

    pick = _picker(name, columns)
    for number, item in enumerate(_items(given, name), 1):
        words = pick(number, item) if isinstance(item, Mapping) else _cells(item, 4)
        if len(words) != 3:
            raise InputError(name, f"item {number}, {item!r:.60}, is no triple; give (head, relation, dependent)")
        yield words[0], words[1], words[2]
