"""Rows for people to read: an aligned table for a terminal, and one in HTML for a notebook."""

from __future__ import annotations

import html
import re
import shutil
from collections.abc import Iterable, Iterator, Sequence
from typing import IO, Any, NamedTuple

from .entries import Languages
from .rows import Rows, as_list

WIDTH = 100  # where there is no terminal to ask
_GAP = "  "
_NARROWEST = 8  # of a text column that is wrapped
# What only programs read, and a triple's parts where `source` and `target` show them.
_DETAILS = re.compile(
    r"target_count|dice|(p|lex)_\w+_given_\w+|target_llr|signature|ncf|wf|significance|forms|termhood|acronym|variants|rivals|\w+_example|source_text"
)
_HEADINGS = {"source_count": "count", "joint_count": "together"}
_PARTS = ("head", "dependent", "target_head", "target_dependent")
_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")  # they would steer the terminal


class _Column(NamedTuple):
    name: str
    cells: list[str]
    numeric: bool


def printable(cell: str) -> str:
    return _CONTROLS.sub("\ufffd", cell)


def shown(header: Sequence[str]) -> list[str]:
    """The columns that people read."""
    said = {*_PARTS * ("source" in header), *["joint_count", "long_form"] * ("share" in header)}  # by another column
    return [name for name in header if not (_DETAILS.fullmatch(name) or name in said)]


def _column(name: str, values: list[Any]) -> _Column:
    if all(isinstance(value, str) for value in values):
        numeric = any(values) and all(re.fullmatch(r"(-?\d+(\.\d+)?)?", value) for value in values)
        return _Column(name, [printable(value) for value in values], numeric)
    if not isinstance(values[0], float):
        return _Column(
            name, [str(value) if isinstance(value, bool) else f"{value:,}" for value in values], numeric=True
        )
    decimals = 3 if all(not abs(value) > 1 for value in values) else 1
    return _Column(name, ["" if value != value else f"{value:,.{decimals}f}" for value in values], numeric=True)


def _columns(header: Sequence[str], rows: Rows | None) -> list[_Column]:
    return [_column(_HEADINGS.get(name, name), as_list(rows[name]) if rows else []) for name in shown(header)]


def _widths(columns: list[_Column], room: int) -> list[int]:
    """As wide as the cells; then the widest text column gives way, a character at a time, until all fit.

    A word is broken only once no column can give way without that.
    """
    from rich.cells import cell_len

    widths = [min(max(map(cell_len, [column.name, *column.cells])), room) for column in columns]
    words = {
        at: max(cell_len(word) for cell in (column.name, *column.cells) for word in cell.split(" "))
        for at, column in enumerate(columns)
        if not column.numeric
    }
    for _ in range(sum(widths) + len(_GAP) * (len(widths) - 1) - room if words else 0):
        widest = max(words, key=lambda at: (widths[at] > max(words[at], _NARROWEST), widths[at]))
        widths[widest] -= widths[widest] > _NARROWEST
    return widths


def _wrapped(cell: str, width: int) -> list[str]:
    """Broken at spaces where it can be. Nothing is cut off."""
    from rich.cells import cell_len, chop_cells

    lines = [""]
    for word in cell.split(" "):
        if cell_len(joined := f"{lines[-1]} {word}".lstrip()) <= width:
            lines[-1] = joined
        else:
            lines += chop_cells(word, width)
    return [line for line in lines if line] or [""]


def _lines(rows: Iterable[Sequence[str]], columns: list[_Column], widths: list[int]) -> Iterator[str]:
    from rich.cells import cell_len

    for row in rows:
        parts = [
            [cell] if column.numeric or cell_len(cell) <= width else _wrapped(cell, width)
            for cell, column, width in zip(row, columns, widths, strict=True)
        ]
        for at in range(max(map(len, parts))):
            line = []
            for part, column, width in zip(parts, columns, widths, strict=True):
                cell = part[at] if at < len(part) else ""
                padding = " " * (width - cell_len(cell))
                line.append(padding + cell if column.numeric else cell + padding)
            yield _GAP.join(line).rstrip() + "\n"


def write(file: IO[bytes], header: Sequence[str], batches: Iterable[Rows], _languages: Languages) -> None:
    """The first batch decides the widths, so that a long run shows its rows as they come."""
    stream = iter(batches)
    room = shutil.get_terminal_size((WIDTH, 0)).columns if file.isatty() else WIDTH
    columns = _columns(header, next(stream, None))
    widths = _widths(columns, room)
    heading = [[column.name for column in columns], ["─" * width for width in widths]]
    file.write("".join(_lines(heading, columns, widths)).encode())
    while columns:
        file.write("".join(_lines(zip(*(column.cells for column in columns), strict=True), columns, widths)).encode())
        file.flush()
        rows = next(stream, None)
        columns = [] if rows is None else _columns(header, rows)


def as_html(header: Sequence[str], rows: Rows | None, note: str) -> str:
    """Every cell stays text. The classes keep a notebook from taking `$...$` for a formula."""
    columns = _columns(header, rows)

    def row(tag: str, cells: Iterable[str]) -> str:
        aligned = ("right" if column.numeric else "start" for column in columns)
        return "".join(
            f'<{tag} dir="auto" style="text-align:{side}">{html.escape(cell)}</{tag}>'
            for cell, side in zip(cells, aligned, strict=True)
        )

    body = "".join(f"<tr>{row('td', cells)}</tr>" for cells in zip(*(column.cells for column in columns), strict=True))
    head = f"<thead><tr>{row('th', (column.name for column in columns))}</tr></thead>"
    return f'<table class="tex2jax_ignore mathjax_ignore">{head}<tbody>{body}</tbody></table><p>{html.escape(note)}</p>'
