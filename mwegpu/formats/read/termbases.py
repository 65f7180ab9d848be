"""The terms of one language, from a termbase, a table or a plain list."""

from __future__ import annotations

import os

from ...runtime.errors import InputError
from ...runtime.paths import StrPath
from . import tbx
from .languages import identify, primary
from .lists import stream_cells, stream_expressions
from .opener import Stream, open_stream
from .text import Decoding, preview

_HEADERS = ("source", "term", "terms", "expression", "word", "src")


def _of_termbase(stream: Stream, decoding: Decoding, language: str | None) -> list[str]:
    terms = [
        (code and primary(code), term) for concept in tbx.read_concepts(stream, decoding) for code, term, _ in concept
    ]
    own = [term for code, term in terms if language is None or code in (primary(language), "und", None)]
    if terms and not own:
        held = ", ".join(sorted({code for code, _ in terms if code}))
        raise InputError(
            stream.name, f"it has no terms in {language}, only in {held}; check --src-lang, or name another"
        )
    return own


def _is_table(stream: Stream, text: str) -> bool:
    if stream.head.startswith(b"PK\x03\x04") or "\t" in text:
        return True
    lines = [line for line in text.splitlines()[:50] if line.strip(" ,;")]
    return stream.suffix == ".csv" and any(sum(mark in line for line in lines) > 0.6 * len(lines) for mark in ",;")


def read_terms(path: StrPath, decoding: Decoding, language: str | None) -> list[str]:
    """Of a table, the columns that are headed with the language, or else `source`, or else the first."""
    with open_stream(os.fspath(path)) as stream:
        text = preview(stream)
        if tbx.is_termbase(text):
            return _of_termbase(stream, decoding, language)
        if text.lstrip().startswith("<?xml"):
            raise InputError(stream.name, "it is XML, but no termbase; export it as TBX, as a table or as a list")
        if not _is_table(stream, text):
            return [line.strip() for line in stream_expressions(stream, decoding) if line.strip()]
        header, rows = stream_cells(stream, decoding, _HEADERS)
        named = [
            at for at, name in enumerate(header) if language and primary(identify(name) or "") == primary(language)
        ]
        columns = named or [header.index("source") if "source" in header else 0]
        return [cells[at] for _, cells in rows for at in columns if at < len(cells) and cells[at]]
