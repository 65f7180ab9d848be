"""What the API returns. A result is the list, iterator or string that a program expects, and can also be saved,
turned into a DataFrame, and shown in a notebook.
"""

from __future__ import annotations

import html
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import Any, Generic, Self, SupportsIndex, TypeVar, overload

import numpy as np

from ...runtime.errors import SettingError
from ...runtime.keywords import public
from ...runtime.messages import counted
from ...runtime.paths import StrPath
from . import display
from .entries import Languages
from .output import write_blocks
from .rows import Rows, as_list, from_python, size, take
from .tables import TEXT_TABLES, Rendered
from .writers import GLOSSARY_FORMATS, TABLE_FORMATS, choose_format, named_format, write_rendered, write_rows

T = TypeVar("T")

_BATCH = 50_000  # rows
_SHOWN = 30  # rows in a notebook


def batches_of(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> Iterator[Rows]:
    stream = iter(rows)
    return (from_python(header, block) for block in iter(lambda: list(islice(stream, _BATCH)), []))


def _data_frame(columns: Mapping[str, list[Any]]) -> Any:
    try:
        import pandas
    except ImportError:
        raise SettingError("to_pandas needs pandas; run `pip install pandas`") from None
    return pandas.DataFrame(columns)


@dataclass(frozen=True)
class Layout:
    """How a result becomes a file."""

    header: Sequence[str]
    languages: Languages | None = None  # given for a glossary, which has source, rank, target and score
    line: Callable[[Any], str] | None = None  # an item as a line of its own format, where no other is asked for
    with_examples: Callable[[Rows], Rows] | None = None  # adds the column that the review page shows


class Tabular:
    """A result that is rows under a header."""

    layout: Layout

    def batches(self, format: str) -> Iterator[Rows]:
        raise NotImplementedError

    @public()
    def save(self, path: StrPath | None = None, format: str | None = None) -> None:
        """In `format`, or else by the ending of the name, or else as TSV. Without a path, to standard output."""
        format = self._format(path, format)
        write_rows(self.layout.header, self.batches(format), path, format, self.layout.languages)

    def _format(self, path: StrPath | None, format: str | None) -> str:
        return choose_format(path, format, TABLE_FORMATS if self.layout.languages is None else GLOSSARY_FORMATS)

    def to_pandas(self) -> Any:
        """A DataFrame with the columns that `save` writes."""
        columns: dict[str, list[Any]] = {name: [] for name in self.layout.header}
        for rows in self.batches("jsonl"):
            for name, values in columns.items():
                values += as_list(rows[name])
        return _data_frame(columns)

    def _repr_html_(self) -> str:
        first, total = None, 0
        for rows in self.batches("table"):
            first, total = first or take(rows, np.arange(min(size(rows), _SHOWN))), total + size(rows)
        note = counted(total, "row") + f"; the first {_SHOWN} are shown" * (total > _SHOWN)
        return display.as_html(self.layout.header, first, note)


def _cells(item: Any, header: Sequence[str]) -> Sequence[Any]:
    if isinstance(item, tuple):
        return item
    return [item[name] if isinstance(item, Mapping) else getattr(item, name) for name in header]


class Listed(Tabular, list[T]):
    """A list whose items are rows: tuples, dicts or objects. What is saved is what the list holds by then."""

    def __init__(self, items: Iterable[T], layout: Layout) -> None:
        super().__init__(items)
        self.layout = layout

    def rows(self, format: str) -> Iterable[Sequence[Any]]:
        return (_cells(item, self.layout.header) for item in self)

    def batches(self, format: str) -> Iterator[Rows]:
        batches = batches_of(self.layout.header, self.rows(format))
        return map(self.layout.with_examples, batches) if format == "html" and self.layout.with_examples else batches

    @public()
    def save(self, path: StrPath | None = None, format: str | None = None) -> None:
        """In `format`, or else by the ending of the name, or else as the command writes it."""
        line = self.layout.line
        if line is not None and format is None and named_format(path) not in TABLE_FORMATS:
            Lines.of(map(line, self)).save(path)
        else:
            super().save(path, format)

    @overload
    def __getitem__(self, at: SupportsIndex) -> T: ...
    @overload
    def __getitem__(self, at: slice) -> Self: ...
    def __getitem__(self, at: SupportsIndex | slice) -> T | Self:
        if isinstance(at, slice):
            return type(self)(list.__getitem__(self, at), self.layout)
        return list.__getitem__(self, at)

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy for another process leaves the model behind, and with it the examples and the tokenisers."""
        languages = self.layout.languages and replace(self.layout.languages, tokenizers=None)
        return type(self), (list(self), replace(self.layout, languages=languages, with_examples=None))


class Answer(list[T]):
    """The rows that answer one question. If there are none, `instead` is saved, so that no question is lost."""

    def __init__(self, rows: Iterable[T] = (), instead: Sequence[T] = ()) -> None:
        super().__init__(rows)
        self.instead = instead


class Nested(Listed[Answer[T]]):
    def rows(self, format: str) -> Iterable[Sequence[Any]]:
        return (_cells(item, self.layout.header) for answer in self for item in answer or answer.instead)


class _Once(Generic[T]):
    """An iterator that can be saved instead of being read."""

    def __init__(self, items: Callable[[], Iterator[T]]) -> None:
        self._make = items
        self._items: Iterator[T] | None = None

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> T:
        self._items = self._items or self._make()
        return next(self._items)

    def close(self) -> None:
        getattr(self._items, "close", lambda: None)()
        self._items = iter(())

    def _claim(self) -> None:
        if self._items is not None:
            raise SettingError("this result is a stream, and was read already; call its function again to save it")
        self._items = iter(())


class Streamed(_Once[T], Tabular):
    """Rows that are made as they are read or written, so that memory does not grow with their number."""

    def __init__(
        self,
        items: Callable[[], Iterator[T]],
        batches: Callable[[str], Iterator[Rows]],
        layout: Layout,
        writes: bool = True,
        rendered: Callable[[Callable[[Rows], Rendered]], Iterator[Rendered]] | None = None,
    ) -> None:
        """writes: False on the ranks that only help the leader. rendered: gives the batches after a function has made
        them text, where that can be done by many workers.
        """
        super().__init__(items)
        self._batches, self.layout, self._writes, self._rendered = batches, layout, writes, rendered

    def batches(self, format: str) -> Iterator[Rows]:
        self._claim()
        return self._batches(format)

    @public()
    def save(self, path: StrPath | None = None, format: str | None = None) -> None:
        """In `format`, or else by the ending of the name, or else as TSV. Rows are written as they are made."""
        name = self._format(path, format) if self._writes else format or named_format(path) or "tsv"
        if self._rendered is not None and name in TEXT_TABLES:
            self._claim()
            batches = self._rendered(partial(TEXT_TABLES[name].render, self.layout.header))
            if self._writes:
                write_rendered(self.layout.header, batches, path, name)
            else:
                next(batches, None)
        elif self._writes:
            super().save(path, name)
        else:
            next(self.batches(name), None)

    def _repr_html_(self) -> str:
        """Showing it would use it up."""
        return "<p>A stream of rows: iterate over it, or call <code>save</code> or <code>to_pandas</code>.</p>"


class Lines(_Once[str]):
    """The lines of another tool's format, without their line ends, made as they are read or written."""

    def __init__(self, blocks: Iterable[bytes]) -> None:
        super().__init__(lambda: (line for block in blocks for line in block.decode().split("\n")[:-1]))
        self._blocks = blocks

    @classmethod
    def of(cls, lines: Iterable[str]) -> Self:
        stream = iter(lines)
        blocks = iter(lambda: "".join(f"{line}\n" for line in islice(stream, 1000)), "")
        result = cls(block.encode("utf-8", "replace") for block in blocks)
        result._make = lambda: stream
        return result

    @public()
    def save(self, path: StrPath | None = None) -> None:
        """Without a path, to standard output."""
        self._claim()
        write_blocks(self._blocks, path)

    def to_pandas(self) -> Any:
        """A DataFrame with the column `line`."""
        self._claim()
        return _data_frame({"line": list(self._make())})


class Report(str):
    """A text."""

    @public()
    def save(self, path: StrPath | None = None) -> None:
        """Without a path, to standard output."""
        Lines.of([self.removesuffix("\n")]).save(path)

    def _repr_html_(self) -> str:
        return f'<pre class="tex2jax_ignore mathjax_ignore">{html.escape(self)}</pre>'
