"""TBX (ISO 30042:2008), the dialect that CAT tools import most widely."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape
from typing import IO

from ...runtime.messages import log
from .entries import NOT_IN_XML, Languages, entries_of
from .rows import Rows

_HEAD = """<?xml version="1.0" encoding="UTF-8"?>
<martif type="TBX" xml:lang={language}>
<martifHeader><fileDesc><sourceDesc><p>Extracted from a corpus by mwegpu</p></sourceDesc></fileDesc></martifHeader>
<text><body>
"""


def _bcp47(code: str | None) -> str:
    first, *rest = (code or "und").split("-")
    cased = [part.upper() if len(part) == 2 else part.title() if len(part) == 4 else part for part in rest]
    return f'"{escape("-".join([first, *cased]))}"'


def write(file: IO[bytes], _header: Sequence[str], batches: Iterable[Rows], languages: Languages) -> None:
    """An entry per translation, because many tools read only one term for each language of an entry."""
    if not all(languages.codes):
        log.warning("a language is unknown, so the TBX says `und`; CAT tools need --src-lang and --tgt-lang")
    codes, written, left = [_bcp47(code) for code in languages.codes], 0, 0
    file.write(_HEAD.format(language=codes[0]).encode())
    for entry in entries_of(batches):
        if not entry["rank"]:
            left += 1
            continue
        written += 1
        terms = (escape(NOT_IN_XML.sub(" ", entry[side]), quote=False) for side in ("source", "target"))
        sets = "".join(
            f"<langSet xml:lang={code}><tig><term>{term}</term></tig></langSet>"
            for code, term in zip(codes, terms, strict=True)
        )
        note = f"<note>rank {entry['rank']}, score {entry['score']:.3g}</note>"
        file.write(f'<termEntry id="c{written}">{note}{sets}</termEntry>\n'.encode())
    file.write(b"</body></text>\n</martif>\n")
    if left:
        log.warning("%d expressions without a translation are not in the TBX", left)
