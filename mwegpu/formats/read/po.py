"""gettext PO catalogues, an entry at a time (polib holds the whole file, and splits lines at U+2028)."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from ...runtime import limits
from ...runtime.errors import InputError
from .languages import identify, primary
from .opener import Stream
from .text import preview, read_lines
from .units import FUZZY, OBSOLETE, UNTRANSLATED, Reading, Unit

_STRINGS = re.compile(r'(msgctxt|msgid|msgid_plural|msgstr(?:\[\d+\])?)?\s*((?:"[^"\\]*(?:\\.[^"\\]*)*"\s*)+)')
_STRING = re.compile(r'"([^"\\]*(?:\\.[^"\\]*)*)"')
_ESCAPES = {"n": "\n", "t": "\t", "r": "\r", "a": " ", "b": " ", "f": " ", "v": " "}


@dataclass
class _Entry:
    line: int = 0
    reason: str | None = None
    size: int = 0
    fields: dict[str, list[str]] = field(default_factory=dict)

    def text(self, key: str) -> str:
        raw = "".join(self.fields.get(key, ()))
        return re.sub(r"\\(.)", lambda match: _ESCAPES.get(match[1], match[1]), raw)

    @property
    def complete(self) -> bool:
        return any(key.startswith("msgstr") for key in self.fields)


def looks_like(_stream: Stream, text: str) -> bool:
    first = re.search(r"(?m)^[ \t]*(?!#)(\S.*)", text.replace("\r", "\n"))
    return bool(first and re.match(r'(msgid|msgctxt)\s+"', first[1]))


def read(stream: Stream, reading: Reading) -> Iterator[Unit]:
    """A plural entry gives its singular and its plural as two pairs."""
    charset = re.search(r"charset=([\w-]+)", preview(stream))
    tags: tuple[str | None, str | None] = (None, None)
    for entry in _entries(stream.name, read_lines(stream, reading.decoding(), charset[1] if charset else None)):
        if not entry.text("msgid") and "msgctxt" not in entry.fields and entry.reason != OBSOLETE:
            tags = _languages(entry.text("msgstr"), reading)
            continue
        forms = [key for key in entry.fields if key.startswith("msgstr")]
        pairs = [("msgid", forms[0])]
        if "msgid_plural" in entry.fields:
            pairs.append(("msgid_plural", forms[min(1, len(forms) - 1)]))
        for source, target in pairs:
            if reason := entry.reason or (None if entry.text(target) else UNTRANSLATED):
                yield Unit(stream.name, entry.line, skipped=reason)
            else:
                yield reading.unit(stream.name, entry.line, tags, (entry.text(source), entry.text(target)))


def _languages(header: str, reading: Reading) -> tuple[str | None, str | None]:
    """The source is English by convention, unless the header or a flag says otherwise."""
    fields = {
        key.strip().lower(): value.strip() for key, _, value in (line.partition(":") for line in header.split("\n"))
    }
    source, target = (identify(re.split("[@.]", fields.get(key, ""))[0]) for key in ("x-source-language", "language"))
    if source is None and target and primary(target) != "en":
        others = [code for code in reading.languages.wanted if code and primary(code) != primary(target)]
        source = None if len(others) == 1 and primary(others[0]) != "en" else "en"
    return source, target


def _entries(name: str, lines: Iterable[str]) -> Iterator[_Entry]:
    entry, key = _Entry(), None
    for number, line in enumerate(lines, 1):
        line = line.strip()
        obsolete = line.startswith("#~") and not line.startswith("#~|")
        line = line[2:].lstrip() if obsolete else line
        if not line:
            continue
        if entry.complete and not line.startswith(('"', "msgstr")):
            yield entry
            entry, key = _Entry(), None
        if line.startswith("#"):
            if line.startswith("#,") and "fuzzy" in re.split(r"[,\s]+", line):
                entry.reason = FUZZY
            continue
        match = _STRINGS.fullmatch(line)
        if not match and obsolete:
            continue
        if not match or not (key := match[1] or key):
            raise InputError(name, 'it is not a PO line; write `msgid "..."`, `msgstr "..."` or a comment', number)
        if match[1] in entry.fields or (key.startswith("msgstr") and "msgid" not in entry.fields):
            raise InputError(name, f"this {key} is out of place; give each entry one msgid, then its msgstr", number)
        entry.line, entry.size = entry.line or number, entry.size + len(line)
        if entry.size > limits.LINE_BYTES:
            raise InputError(
                name,
                f"the entry is longer than the limit of {limits.LINE_BYTES >> 20} MiB; split it",
                entry.line,
            )
        entry.reason = OBSOLETE if obsolete else entry.reason
        entry.fields.setdefault(key, []).extend(_STRING.findall(match[2]))
    if entry.complete:
        yield entry
    elif entry.fields:
        raise InputError(name, "the last entry has no msgstr; the file may be cut short, so copy it again", entry.line)
