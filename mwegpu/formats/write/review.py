"""The review page: one HTML file that holds its data, style and script."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from importlib import resources
from typing import IO

from .entries import Languages, entries_of
from .rows import Rows


def _embedded(value: object) -> bytes:
    """JSON in which nothing can end the script element."""
    text = json.dumps(value, ensure_ascii=False, separators=(",", ":"))
    return text.replace("<", "\\u003c").replace(">", "\\u003e").replace("&", "\\u0026").encode()


def write(file: IO[bytes], _header: Sequence[str], batches: Iterable[Rows], languages: Languages) -> None:
    """An entry's `examples` are tab-separated sentences, source and target in turn, marked as `examples` does."""
    page = resources.files("mwegpu") / "data" / "review"
    style, script = ((page / name).read_bytes() for name in ("page.css", "page.js"))
    head, tail = (
        (page / "page.html").read_bytes().replace(b"/*STYLE*/", style).replace(b"/*SCRIPT*/", script).split(b"/*DATA*/")
    )
    file.write(head + b'{"languages":' + _embedded(languages.codes) + b',"entries":[')
    for number, entry in enumerate(entries_of(batches)):
        row = [
            entry["source"],
            entry["target"],
            entry["rank"],
            entry["score"],
            entry.get("joint_count"),
            entry.get("source_count"),
            entry.get("examples", ""),
        ]
        file.write(b",\n" * bool(number) + _embedded(row))
    file.write(b"]}" + tail)
