"""Termbases and glossaries: TBX, whatever `extract` writes, tables, and plain lists."""

from __future__ import annotations

import html
import json
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from ....runtime.errors import InputError
from ....runtime.paths import StrPath
from ..corpora import plain
from ..languages import LanguagePair, identify, primary
from ..opener import Stream, open_stream
from ..tables import records
from ..tables.delimited import MOST_ROWS, Row
from ..tables.lists import stream_cells, stream_expressions
from ..text import Decoding, preview, read_lines, whole_text
from . import tbx

_HEADERS = ("source", "term", "terms", "expression", "word", "src")
_PAGE_DATA = re.compile(r'<script id="data" type="application/json">(.*?)</script>', re.S)
_REMARK = re.compile(r"((name|do not translate|short for .*|translated inconsistently.*)(; |$))+")  # ours, for OmegaT
_REFUSED = ("rejected", "reject", "forbidden", "deprecated")

Record = dict[str, Any]  # at least `source` and `target`, which is empty for a term without a translation


class Termbase(NamedTuple):
    name: str
    records: Iterable[Record]  # a list, if it was read by `read_termbase`
    languages: tuple[str | None, str | None] = (None, None)  # as far as the file names them


def _sides(name: str, tags: Sequence[str | None], wanted: Sequence[str | None]) -> tuple[str | None, str | None]:
    """Which of a file's languages are the source and the target. Any country's variant will do."""
    distinct = tuple(dict.fromkeys(tags))
    if len(distinct) < 2:
        return (distinct[0], "") if distinct else (None, None)
    loose = [own if own in distinct else own and primary(own) for own in wanted]
    if loose[0] and loose[1] == "":  # only the source is wanted
        loose[1] = next((own for own in distinct if primary(own or "") != primary(loose[0])), None)
    languages = LanguagePair(*(own or None for own in loose))
    sides = languages.sides(distinct, distinct[0])
    if sides is None or languages.ambiguous:
        asked = " and ".join(filter(None, wanted)) or "two"
        raise InputError(
            name, f"it holds {', '.join(filter(None, distinct))}, not just {asked}; check --src-lang and --tgt-lang"
        )
    return distinct[sides[0]], distinct[sides[1]]


def _of_tbx(stream: Stream, decoding: Decoding, wanted: Sequence[str | None]) -> Termbase:
    concepts = list(tbx.read_concepts(stream, decoding))
    source, target = _sides(stream.name, [code for own in concepts for code, _, _ in own], wanted)
    found = [
        {"source": term, "target": other}
        for concept in concepts
        for code, term, _ in concept
        if code == source
        for other in [text for own, text, usable in concept if own == target and usable] or [""]
    ]
    return Termbase(stream.name, found, (source, target or None))


def _of_page(stream: Stream, decoding: Decoding) -> Termbase:
    try:
        data = json.loads(_PAGE_DATA.findall(whole_text(stream, decoding))[0])
        columns = data.get("columns") or (
            "source",
            "target",
            "rank",
            "score",
            "joint_count",
            "source_count",
            "examples",
        )
        return Termbase(
            stream.name, [dict(zip(columns, own, strict=True)) for own in data["entries"]], tuple(data["languages"])
        )
    except (IndexError, KeyError, TypeError, ValueError, AttributeError):
        raise InputError(stream.name, "it is HTML, but no review page; name a glossary that `extract` wrote") from None


def _of_table(
    name: str, header: list[str], rows: Iterable[Row], wanted: Sequence[str | None], row_by_row: bool
) -> Termbase:
    """Without a header, a row is a term and its translations."""
    if "target" in header:
        names = [own.replace(" ", "_") for own in header]
        blank = dict.fromkeys(names, "")
        return Termbase(
            name, (blank | {"source": cells[0]} | dict(zip(names, cells, strict=False)) for _, cells in rows)
        )
    tags = [identify(own) for own in header]
    languages = _sides(name, [own for own in tags if own], wanted) if len(set(tags) - {None}) > 1 else (None, None)
    if row_by_row and not languages[0]:
        return Termbase(name, ({"source": "".join(cells[:1]), "target": "".join(cells[1:2])} for _, cells in rows))
    more_translations = not (header[2:] and not re.match("translation|reference", header[2]))

    def records_of(cells: list[str]) -> Iterator[Record]:
        if languages[0]:
            sources, targets = (
                [cell for cell, tag in zip(cells, tags, strict=False) if tag == own and cell] for own in languages
            )
        else:
            more = (
                own
                for own in cells[2:] * more_translations
                if not _REMARK.fullmatch(own) and any(map(str.isalpha, own))
            )
            sources, targets = cells[:1], [own for own in (*cells[1:2], *more) if own]
        return ({"source": source, "target": target} for source in sources or [""] for target in targets or [""])

    return Termbase(name, (record for _, cells in rows for record in records_of(cells)), languages)


def _is_table(stream: Stream, text: str) -> bool:
    if stream.is_zip or "\t" in text:
        return True
    lines = [line for line in text.splitlines()[:50] if line.strip(" ,;")]
    parted = any(sum(mark in line for line in lines) > MOST_ROWS * len(lines) for mark in ",;")
    return parted and stream.suffix in (".csv", ".tsv")


def _of_records(stream: Stream, decoding: Decoding) -> Iterator[Record]:
    for line, record in records.json_records(stream, decoding):
        if record and not all(isinstance(record.get(side), str) for side in ("source", "target")):
            raise InputError(stream.name, "it has no text under `source` and `target`; name a glossary", line)
        yield from [record] * bool(record)


def stream_termbase(
    stream: Stream, decoding: Decoding, wanted: Sequence[str | None], row_by_row: bool = False
) -> Termbase:
    """row_by_row: a table without a header has one pair in each row, in its first two cells, even if both are empty."""
    text, name = preview(stream), stream.name
    if tbx.is_termbase(text):
        return _of_tbx(stream, decoding, wanted)
    if re.match(r"(?i)\s*<!doctype html", text):
        return _of_page(stream, decoding)
    if text.lstrip().startswith("<?xml"):
        raise InputError(name, "it is XML, but no termbase; export it as TBX, as a table or as a list")
    if records.is_json_lines(stream, text):
        return Termbase(name, _of_records(stream, decoding))
    if not stream.is_zip and plain.is_joined(stream, text):
        lines = (html.unescape(own).split(" ||| ") for own in read_lines(stream, decoding) if own.strip())
        return Termbase(name, [{"source": own[0].strip(), "target": "".join(own[1:2]).strip()} for own in lines])
    if _is_table(stream, text):
        return _of_table(name, *stream_cells(stream, decoding, _HEADERS, row_by_row), wanted, row_by_row)
    return Termbase(name, ({"source": own.strip(), "target": ""} for own in stream_expressions(stream, decoding)))


def decoding_for(encoding: str | None, wanted: Sequence[str | None]) -> Decoding:
    return Decoding(encoding, tuple(wanted) if all(wanted) else tuple(wanted[:1]))


def read_termbase(path: StrPath, encoding: str | None, wanted: Sequence[str | None] = (None, None)) -> Termbase:
    """wanted: the source and the target language, by which columns and a TBX file's terms are chosen.

    An empty target language stands for any.
    """
    with open_stream(os.fspath(path)) as stream:
        found = stream_termbase(stream, decoding_for(encoding, wanted), wanted)
        return found._replace(records=[own for own in found.records if own["source"]])


def translations_of(termbase: Termbase) -> dict[str, list[str]]:
    """Of the terms that have any. What a review has rejected is none."""
    found: dict[str, list[str]] = {}
    for own in termbase.records:
        if own["target"] and not any(
            str(own.get(name)).lower() in _REFUSED for name in ("decision", "label", "status")
        ):
            found.setdefault(own["source"], []).append(own["target"])
    if not found:
        raise InputError(
            termbase.name, "it holds no translations; write `term<TAB>translation` lines, or name a glossary"
        )
    return {source: list(dict.fromkeys(own)) for source, own in found.items()}
