"""The review page: one HTML file that holds its data, style and script."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from importlib import resources
from typing import IO, Any

from . import tbx
from .entries import FORMULA, Languages, entries_of, remark
from .rows import Rows
from .vendors import VENDORS

_SCRIPTS = ("common", "decisions", "exports", "list", "detail", "live", "page")


def _embedded(value: object) -> bytes:
    """JSON in which nothing can end the script element."""
    text = json.dumps(value, ensure_ascii=False, separators=(",", ":"))
    return text.replace("<", "\\u003c").replace(">", "\\u003e").replace("&", "\\u0026").encode()


def _rows(batches: Iterable[Rows]) -> Iterator[dict[str, Any]]:
    return (entry | {"remark": remark(entry | {"comment": ""})} for entry in entries_of(batches))


def page_data(header: Sequence[str], batches: Iterable[Rows], languages: Languages) -> dict[str, Any]:
    """An entry's `examples` are tab-separated sentences, source and target in turn, marked as `examples` does.

    `exports` are the writers' own rules, so that the page holds none.
    """
    columns = [*header, "remark", "examples"]
    vendors = {name: rules for name, vendor in VENDORS.items() if (rules := vendor.rules(languages))}
    return {
        "languages": languages.codes,
        "review": languages.review,
        "exports": {"vendors": vendors, "tbx": tbx.templates(languages), "formula": f"^{FORMULA.pattern}"},
        "columns": columns,
        "entries": [[row.get(name, "") for name in columns] for row in _rows(batches)],
    }


def page(data: Mapping[str, Any]) -> bytes:
    """Only a live page, which has no entries of its own, may ask its server."""
    folder = resources.files("mwegpu") / "data" / "review"
    script = b"\n".join((folder / f"{name}.js").read_bytes() for name in _SCRIPTS)
    frame = (folder / "page.html").read_bytes().replace(b"/*CONNECT*/", b"'self'" if data.get("live") else b"'none'")
    head, tail = (
        frame.replace(b"/*STYLE*/", (folder / "page.css").read_bytes())
        .replace(b"/*SCRIPT*/", script)
        .split(b"/*DATA*/")
    )
    return head + _embedded(data) + tail


def write(file: IO[bytes], header: Sequence[str], batches: Iterable[Rows], languages: Languages) -> None:
    file.write(page(page_data(header, batches, languages)))
