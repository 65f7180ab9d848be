"""gettext PO catalogues, an entry at a time, by the grammar of msgfmt (polib holds the whole file, and splits lines at
U+2028).
"""

from __future__ import annotations

import gettext
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice

from ....runtime import limits
from ....runtime.errors import InputError
from ..languages import identify, primary
from ..opener import Stream
from ..text import Decoding, preview, read_lines
from ..units import FUZZY, OBSOLETE, UNTRANSLATED, NoPairs, Reading, Unit
from .catalogues import Catalogue, Message, look_like_keys

_STRING = r'"((?:[^"\\]++|\\.)*+)"'
_TOKEN = re.compile(rf"\s*(?:{_STRING}|(msgctxt|msgid_plural|msgid|msgstr(?:\s*\[\s*\d+\s*\])?|domain)|(#.*)|(\S))")
_ESCAPE = re.compile(r"((?:\\(?:[0-7]{1,3}|x[0-9a-fA-F]+))+)|\\(.)")
_ESCAPES = {"n": "\n", "t": "\t", "r": "\r", "a": " ", "b": " ", "f": " ", "v": " "}
_MSGID = re.compile(rf"(?m)^msgid\s+{_STRING}")


@dataclass
class PoEntry:
    line: int = 0
    reason: str | None = None
    fields: dict[str, str] = field(default_factory=dict)  # by keyword

    @property
    def forms(self) -> list[str]:
        return [text for key, text in self.fields.items() if key.startswith("msgstr")]

    @property
    def is_header(self) -> bool:
        return not self.fields.get("msgid") and "msgctxt" not in self.fields and self.reason != OBSOLETE


class Header:
    def __init__(self, text: str = "") -> None:
        lines = (line.partition(":") for line in text.split("\n"))
        fields = {key.strip().lower(): value.strip() for key, _, value in lines}
        self.source, self.language = (
            identify(re.split(r"\.|@(?!latin)", fields.get(key, ""))[0]) for key in ("x-source-language", "language")
        )
        self.singular, self.plural = _plural_forms(fields.get("plural-forms", ""))

    def pairs(self, entry: PoEntry) -> Iterator[tuple[str, str]]:
        """Each keyword of the source, with its translation."""
        forms = entry.forms
        if "msgid_plural" not in entry.fields:
            yield "msgid", forms[0]
        else:
            for key, number in (("msgid", self.singular), ("msgid_plural", self.plural)):
                yield key, forms[min(number, len(forms) - 1)]


def _plural_forms(rule: str) -> tuple[int, int]:
    """The form for 1, and the one that most of 2 to 10 take."""
    try:
        form_for = gettext.c2py(rule.partition("plural=")[2].partition(";")[0].strip())
        singular = max(form_for(1), 0)
        others = Counter(max(form_for(number), 0) for number in range(2, 11)).most_common()
    except (ValueError, ArithmeticError, RecursionError):  # none, or a template's
        return 0, 1
    return singular, next((form for form, _ in others if form != singular), singular)


def source_language(target: str | None, reading: Reading) -> str | None:
    """It is English by convention, unless a flag says otherwise."""
    if not target or primary(target) == "en":
        return None
    others = [code for code in reading.languages.wanted if code and primary(code) != primary(target)]
    return None if len(others) == 1 and primary(others[0]) != "en" else "en"


def looks_like(_stream: Stream, text: str) -> bool:
    first = re.search(r"(?m)^[ \t]*(?!#)\S", text := text.replace("\r", "\n"))
    return bool(first and re.match(r'\s*(domain\s*"[^"]*"\s*(#.*\s*)*)?(msgid|msgctxt)\s*"', text[first.start() :]))


def has_keys(stream: Stream) -> bool:
    """Whether its msgids are keys, and no text."""
    return look_like_keys(
        [match[1] for match in islice(_MSGID.finditer(preview(stream).replace("\r", "\n")), 300) if match[1]]
    )


def units_of(name: str, entries: Iterable[PoEntry], reading: Reading) -> Iterator[Unit]:
    """A plural entry gives its singular and its plural as two pairs."""
    header, tags = Header(), tuple[str | None, ...]((None, None))
    for entry in entries:
        if entry.is_header:
            header = Header(entry.forms[0])
            tags = header.source or source_language(header.language, reading), header.language
            continue
        for key, text in header.pairs(entry):
            if reason := entry.reason or (None if text else UNTRANSLATED):
                yield Unit(name, entry.line, skipped=reason)
            else:
                yield reading.unit(name, entry.line, tags, (entry.fields[key], text))


def catalogue_of(name: str, entries: Iterable[PoEntry]) -> Catalogue:
    """The translations by msgid."""
    header, found = Header(), []
    for entry in entries:
        if entry.is_header:
            header = Header(entry.forms[0])
            continue
        key = entry.fields.get("msgctxt", ""), entry.fields["msgid"], OBSOLETE * (entry.reason == OBSOLETE)
        for part, text in header.pairs(entry):
            found.append(Message((*key, part), text, entry.line, entry.reason or (None if text else UNTRANSLATED)))
    return Catalogue(name, found, header.language)


def read(stream: Stream, reading: Reading) -> Iterator[Unit]:
    if has_keys(stream):
        raise NoPairs(stream.name, "its msgids are keys, not text; name the source language's PO file before it")
    return units_of(stream.name, _entries(stream, reading.decoding()), reading)


def messages(stream: Stream, decoding: Decoding) -> Catalogue:
    return catalogue_of(stream.name, _entries(stream, decoding))


def _unescaped(text: str, encoding: str) -> str:
    """Octal and hex escapes are bytes of the file's encoding."""

    def plain(match: re.Match[str]) -> str:
        if match[2]:
            return _ESCAPES.get(match[2], match[2])
        data = bytes(
            (int(escape[1:], 16) if escape[0] == "x" else int(escape, 8)) & 255 for escape in match[1].split("\\")[1:]
        )
        try:
            return data.decode("utf-8")
        except UnicodeError:
            return data.decode("cp1252" if encoding.startswith("UTF") else encoding, "replace")

    return _ESCAPE.sub(plain, text) if "\\" in text else text


def _tokens(name: str, lines: Iterable[str]) -> Iterator[tuple[int, bool, str, str]]:
    """Each one's line, whether that is obsolete, and its kind and text: `string`, `#`, or a keyword."""
    held = ""
    for number, line in enumerate(lines, 1):
        line = (held + line).strip()
        if held := line[:-1] * (line.endswith("\\") and not line.startswith("#") and len(line) < limits.LINE_BYTES):
            continue
        obsolete = line.startswith("#~") and not line.startswith("#~|")
        tokens = _TOKEN.findall(line[2:] if obsolete else line)
        if not any(token[3] for token in tokens):
            for string, keyword, comment, _ in tokens:
                yield number, obsolete, "".join(keyword.split()) or ("#" if comment else "string"), comment or string
        elif not obsolete:
            raise InputError(name, 'it is not a PO line; write `msgid "..."`, `msgstr "..."` or a comment', number)


def _entries(stream: Stream, decoding: Decoding) -> Iterator[PoEntry]:
    charset, name = re.search(r"charset=([\w-]+)", preview(stream)), stream.name
    entry, strings, key, size = PoEntry(), dict[str, list[str]](), "", 0

    def finished() -> PoEntry:
        entry.fields = {
            keyword: _unescaped("".join(parts), stream.facts.encoding) for keyword, parts in strings.items()
        }
        return entry

    for number, obsolete, kind, text in _tokens(name, read_lines(stream, decoding, charset[1] if charset else None)):
        if key.startswith("msgstr") and kind != "string" and not kind.startswith("msgstr"):
            yield finished()
            entry, strings, key, size = PoEntry(), {}, "", 0
        if kind == "#":
            entry.reason = FUZZY if text.startswith("#,") and "fuzzy" in re.split(r"[,\s]+", text) else entry.reason
        elif kind == "domain":
            key = kind
        elif kind != "string":
            if kind in strings or (kind.startswith("msgstr") and "msgid" not in strings):
                raise InputError(
                    name, f"this {kind} is out of place; give each entry one msgid, then its msgstr", number
                )
            key, strings[kind], entry.line = kind, [], entry.line or number
            entry.reason = OBSOLETE if obsolete else entry.reason
        elif key in strings:
            strings[key].append(text)
            if (size := size + len(text)) > limits.LINE_BYTES:
                problem = f"the entry is longer than the limit of {limits.LINE_BYTES >> 20} MiB; split it"
                raise InputError(name, problem, entry.line)
        elif not key and not obsolete:
            raise InputError(name, 'it is not a PO line; write `msgid` or `msgstr` before the "..."', number)
    if key.startswith("msgstr"):
        yield finished()
    elif strings:
        raise InputError(name, "the last entry has no msgstr; the file may be cut short, so copy it again", entry.line)
