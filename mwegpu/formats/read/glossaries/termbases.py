"""Termbases and glossaries: TBX, whatever `extract` writes, tables, and plain lists."""

from __future__ import annotations

import html
import json
import os
import re
from collections.abc import Iterator, Sequence

from ....runtime.errors import InputError
from ....runtime.paths import StrPath
from ..corpora import plain
from ..opener import Stream, open_stream
from ..tables import records
from ..tables.delimited import MOST_ROWS
from ..tables.lists import FENCE, stream_cells, stream_expressions
from ..text import Decoding, preview, read_lines, whole_text
from . import tbx
from .records import Record, Termbase, sides_among
from .sheets import of_table
from .statuses import FORBIDDEN

_HEADERS = ("source", "term", "terms", "expression", "word", "src")
_PAGE_DATA = re.compile(r'<script id="data" type="application/json">(.*?)</script>', re.S)
_OF_OMEGAT = re.compile(r"#[^\t\r\n]*(tab-separated|-\*-|OmegaT)")


def _of_tbx(stream: Stream, decoding: Decoding, wanted: Sequence[str | None], with_forbidden: bool) -> Termbase:
    concepts, found = list(tbx.read_concepts(stream, decoding)), list[Record]()
    languages = [term.language for concept in concepts for term in concept]
    is_unnamed = set(languages) == {None, "und"}
    source, target = (None, "und") if is_unnamed else sides_among(stream.name, languages, wanted)
    for concept in concepts:
        targets = [term for term in concept if term.language == target]
        rows: list[Record] = [{"target": target.text} for target in targets if not target.is_forbidden] or [
            {"target": ""}
        ]
        rows += [
            {"target": target.text, "decision": FORBIDDEN}
            for target in targets
            if target.is_forbidden and with_forbidden
        ]
        found += [{"source": term.text} | row for term in concept if term.language == source for row in rows]
    return Termbase(stream.name, found, (None, None) if is_unnamed else (source, target or None))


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
            stream.name, [dict(zip(columns, entry, strict=True)) for entry in data["entries"]], tuple(data["languages"])
        )
    except (IndexError, KeyError, TypeError, ValueError, AttributeError):
        raise InputError(stream.name, "it is HTML, but no review page; name a glossary that `extract` wrote") from None


def _is_table(stream: Stream, text: str) -> bool:
    if stream.is_zip or "\t" in text:
        return True
    lines = [line for line in text.splitlines()[:50] if line.strip(" ,;") and not FENCE.fullmatch(line)]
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
        return _of_tbx(stream, decoding, wanted, not row_by_row)
    if re.match(r"(?i)\s*<!doctype html", text):
        return _of_page(stream, decoding)
    if text.lstrip().startswith("<?xml"):
        raise InputError(name, "it is XML, but no termbase; export it as TBX, as a table or as a list")
    if records.is_json_lines(stream, text):
        return Termbase(name, _of_records(stream, decoding))
    if not stream.is_zip and plain.is_joined(stream, text):
        lines = (html.unescape(line).split(" ||| ") for line in read_lines(stream, decoding) if line.strip())
        return Termbase(name, [{"source": line[0].strip(), "target": "".join(line[1:2]).strip()} for line in lines])
    if _is_table(stream, text):
        is_omegat = bool(_OF_OMEGAT.match(text)) or stream.suffix == ".utf8"
        return of_table(name, *stream_cells(stream, decoding, _HEADERS, row_by_row), wanted, row_by_row, is_omegat)
    return Termbase(
        name, ({"source": expression.strip(), "target": ""} for expression in stream_expressions(stream, decoding))
    )


def decoding_for(encoding: str | None, wanted: Sequence[str | None]) -> Decoding:
    return Decoding(encoding, tuple(wanted) if all(wanted) else tuple(wanted[:1]))


def read_termbase(path: StrPath, encoding: str | None, wanted: Sequence[str | None] = (None, None)) -> Termbase:
    """wanted: the source and the target language, by which columns and a TBX file's terms are chosen.

    An empty target language stands for any.
    """
    with open_stream(os.fspath(path)) as stream:
        found = stream_termbase(stream, decoding_for(encoding, wanted), wanted)
        return found._replace(records=[record for record in found.records if record["source"]])
