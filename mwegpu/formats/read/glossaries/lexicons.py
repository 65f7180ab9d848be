"""Bilingual word lists: two or more columns, what `translate` or the review page wrote, or CC-CEDICT."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ....runtime.errors import InputError
from ....runtime.messages import log
from ....runtime.paths import StrPath
from ..opener import open_stream
from ..tables.lists import read_cells
from ..text import UTF8_OR_MARKED, Decoding, lines_of, preview

_CEDICT = re.compile(r"(\S+) (\S+) \[[^\]]*\]+ /(.*)/\s*")
_NOT_A_GLOSS = re.compile(r"CL:|[^\x00-\u024f]|\b(variant of|surname|abbr\.|see also|also written|also pr\.)")
_LABELS = dict.fromkeys(("accepted", "accept", "yes", "y", "true", "1", "ok", "good", "right", "correct", "keep"), True)
_LABELS |= dict.fromkeys(("rejected", "reject", "no", "n", "false", "0", "bad", "wrong", "incorrect", "drop"), False)


class Entry(NamedTuple):
    source: str
    target: str
    score: float | None = None


def _number(name: str, line: int, cell: str) -> float | None:
    try:
        return float(cell.replace(",", ".")) if cell else None
    except ValueError:
        raise InputError(name, f"the score {cell!r} is not a number; mend it", line) from None


def _rows(path: StrPath, decoding: Decoding) -> Iterator[tuple[int, list[Entry]]]:
    """Without a header, a line is a term and its translations; a third and last cell that is a decimal is a score."""
    name, (header, rows) = os.fspath(path), read_cells(path, decoding)
    for line, cells in rows:
        if "target" in header:
            named = dict(zip(header, cells, strict=False))
            score = _number(name, line, named.get("score", named.get("prob", "")))
            found = [Entry(named.get("source", cells[0]), named.get("target", ""), score)]
        elif len(cells) == 3 and re.fullmatch(r"\d*[.,]\d+(e-?\d+)?", cells[2]):
            found = [Entry(cells[0], cells[1], _number(name, line, cells[2]))]
        else:
            found = [Entry(cells[0], cell) for cell in cells[1:] or [""]]
        yield line, found


def read_glossary(path: StrPath, decoding: Decoding = UTF8_OR_MARKED) -> dict[str, list[str]]:
    """Each term's translations, of which it may have none."""
    glossary: dict[str, list[str]] = {}
    for entry in (entry for _, found in _rows(path, decoding) for entry in found):
        glossary.setdefault(entry.source, []).extend(filter(None, [entry.target]))
    return glossary


def read_lexicon(path: StrPath, decoding: Decoding = UTF8_OR_MARKED) -> list[Entry]:
    name, entries, empty = os.fspath(path), list[Entry](), list[int]()
    for line, found in _rows(path, decoding):
        found = [entry for entry in found if entry.source and entry.target]
        entries += found
        empty += [line] * (not found)
    if not entries:
        raise InputError(
            name, "it holds no translations; write `word<TAB>translation` lines", empty[0] if empty else None
        )
    if empty:
        log.warning("%s: skipped %d rows with an empty side (first: line %d)", name, len(empty), empty[0])
    return entries


def ranked_rows(entries: Iterable[Entry]) -> Iterator[tuple[str, int, str, float]]:
    """`source rank target score`, with each source's entries together, best first."""
    sources: dict[str, list[Entry]] = {}
    for entry in entries:
        sources.setdefault(entry.source, []).append(entry)
    for rows in sources.values():
        for rank, entry in enumerate(sorted(rows, key=lambda entry: -(entry.score or 0)), 1):
            yield entry.source, rank, entry.target, entry.score or 0.0


def read_labels(path: StrPath, decoding: Decoding = UTF8_OR_MARKED) -> Iterator[tuple[Entry, bool]]:
    """`source target label`, as the review page exports them."""
    name, (header, rows) = os.fspath(path), read_cells(path, decoding)
    wanted = ("source", "target", "label")
    if header and (missing := [column for column in wanted if column not in header]):
        raise InputError(
            name,
            f"it has no column {missing[0]}; it needs source, target and label (accepted or rejected)",
            1,
        )
    columns = [header.index(column) for column in wanted] if header else [0, 1, 2]
    for line, cells in rows:
        source, target, label = (cells[at] if at < len(cells) else "" for at in columns)
        if label.lower() not in _LABELS:
            raise InputError(name, f"the label column holds {label!r}; write accepted or rejected", line)
        yield Entry(source, target), _LABELS[label.lower()]


def is_cedict(path: StrPath) -> bool:
    if not os.path.isfile(path):
        return False
    with open_stream(path) as stream:
        lines = [line for line in re.split("[\r\n]", preview(stream)) if line.strip() and not line.startswith("#")]
    return bool(lines and _CEDICT.fullmatch(lines[0]))


def read_cedict(path: StrPath, decoding: Decoding = UTF8_OR_MARKED) -> list[Entry]:
    """Both scripts' headwords with their glosses of up to two words, less `to`, articles and remarks."""
    entries = []
    for number, line in enumerate(lines_of(path, decoding), 1):
        if not line.strip() or line.startswith("#"):
            continue
        if not (match := _CEDICT.fullmatch(line)):
            raise InputError(
                os.fspath(path),
                "it is not a CC-CEDICT line; write `傳統 传统 [chuan2 tong3] /tradition/`",
                number,
            )
        for gloss in re.split("[/;]", re.sub(r"\([^)]*\)", "", match[3])):
            words = re.sub(r"^\s*(to be|to|an?|the) ", "", gloss).split()
            if 1 <= len(words) <= 2 and not _NOT_A_GLOSS.search(gloss):
                entries += [Entry(headword, " ".join(words)) for headword in {match[1]: 0, match[2]: 0}]
    return entries
