"""XML one unit at a time, within the limits. Nothing outside the file is read."""

from __future__ import annotations

import html.entities
import re
import sys
import zipfile
from collections.abc import Collection, Iterable, Iterator
from typing import Any, NoReturn
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from ...runtime import limits
from ...runtime.errors import InputError
from .opener import Stream, open_member
from .text import Decoding, preview, read_text

# Tools write these although XML forbids them, as characters or as references.
_CONTROLS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_REFERENCES = re.compile(r"(?:&#(?:[xX][0-9a-fA-F]{1,12};|[0-9]{1,12};|\w{0,12};?))+")
_REFERENCE = re.compile(r"&#([xX]?)(\w*)(;?)")
_CUT_REFERENCE = re.compile(r"(?:&#\w{1,12};)?&#?\w{0,13};?$")
_PROLOG = re.compile(r"\s+|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>\[]*(?:\[.*?\]\s*)?>", re.S)

Context = dict[str, dict[str, str]]  # the attributes of the elements around a unit, by name


def root_name(text: str) -> str | None:
    """The name of the first element of what starts like an XML document."""
    at = 0
    while match := _PROLOG.match(text, at):
        at = match.end()
    match = re.match(r"<(?:[\w.-]+:)?([\w.-]+)", text[at:])
    return match[1].lower() if match else None


def too_deep(name: str, line: int | None = None) -> InputError:
    return InputError(name, f"it is nested deeper than the limit of {limits.XML_DEPTH}; export the file again", line)


def within_depth(name: str, root: Any) -> Any:
    """root: of a tree that a library has parsed."""
    level = [root]
    for _ in range(limits.XML_DEPTH):
        level = [child for parent in level for child in parent]
    if level:
        raise too_deep(name)
    return root


def refuse_entities(name: str, archive: zipfile.ZipFile, members: Iterable[str] = ()) -> None:
    """Before a library opens the zip of an office program. members: by default, all its XML."""
    for member in members or (name for name in archive.namelist() if name.endswith((".xml", ".rels"))):
        with open_member(name, archive, member) as part:
            if not re.match(r"\s*(<\?.*?\?>\s*|<!--.*?-->\s*)*+(<\w|\Z)", preview(part), re.S):
                raise InputError(part.name, "it declares XML entities, which no office program does; save it again")


class _Parser:
    def __init__(self, name: str, wanted: Collection[str]) -> None:
        self.name, self.wanted = name, wanted
        self.units: list[tuple[int, Element, Context]] = []
        self.around: list[Context] = [{}]
        self.builder = TreeBuilder()
        self.depth = self.line = self.size = self.mark = 0  # `depth` is counted within a unit
        self.expat = parser = expat.ParserCreate("utf-8")
        parser.buffer_text = True
        parser.UseForeignDTD(True)  # an undeclared entity then comes to `skipped`; no DTD is ever loaded
        parser.StartElementHandler, parser.EndElementHandler = self.start, self.end
        parser.CharacterDataHandler = self.data
        parser.EntityDeclHandler, parser.SkippedEntityHandler = self.declared, self.skipped

    def fail(self, problem: str) -> NoReturn:
        raise InputError(self.name, problem, self.expat.CurrentLineNumber)

    def start(self, name: str, attributes: dict[str, str]) -> None:
        if ":" in name:
            name = name.rpartition(":")[2]
        if self.depth + len(self.around) > limits.XML_DEPTH:
            self.fail(f"elements are nested deeper than the limit of {limits.XML_DEPTH}; export the file again")
        if not self.depth:
            self.mark = self.expat.CurrentByteIndex
            if name not in self.wanted:
                inherited = self.around[-1].get(name, {})
                self.around.append(self.around[-1] | {name: inherited | attributes})
                return
            self.builder, self.line, self.size = TreeBuilder(), self.expat.CurrentLineNumber, 0
        self.depth += 1
        self.builder.start(name, attributes)

    def end(self, name: str) -> None:
        if not self.depth:
            self.around.pop()
            return
        element = self.builder.end(name)
        self.depth -= 1
        if not self.depth:
            self.units.append((self.line, element, self.around[-1]))

    def data(self, text: str) -> None:
        if not self.depth:  # such as the source document that SDLXLIFF embeds, which may be large
            self.mark = self.expat.CurrentByteIndex
            return
        self.size += len(text)
        if self.size > limits.LINE_BYTES:
            self.too_long()
        self.builder.data(text)

    def too_long(self) -> NoReturn:
        self.fail(f"a unit or tag is longer than the limit of {limits.LINE_BYTES >> 20} MiB; split or remove it")

    def declared(self, name: str, parameter: bool, value: str | None, *_: object) -> None:
        if value is None:
            self.fail(f"the entity {name} points outside the file, which is never read; write its text in place")
        if parameter or re.search(r"&(?!#|(amp|lt|gt|quot|apos);)", value) or len(value) > limits.XML_ENTITY_BYTES:
            self.fail(
                f"the entity {name} holds other entities or is longer than the limit of "
                f"{limits.XML_ENTITY_BYTES} bytes; write its text in place"
            )

    def skipped(self, name: str, _parameter: bool) -> None:
        if f"{name};" not in html.entities.html5:
            self.fail(f"the entity &{name}; is not declared; write its text in place")
        self.data(html.entities.html5[f"{name};"])


def _mended(run: re.Match[str]) -> str:
    """A run of character references. Two halves of a UTF-16 pair are joined, and one that is no character goes."""
    codes = []
    for hexadecimal, digits, closed in _REFERENCE.findall(run[0]):
        try:
            code = int(digits, 16 if hexadecimal else 10) if closed else 0
        except ValueError:
            code = 0
        codes.append(chr(code) if code <= sys.maxunicode else " ")
    whole = "".join(codes).encode("utf-16", "surrogatepass").decode("utf-16", "replace").replace("\ufffd", " ")
    return "".join(f"&#{ord(letter)};" for letter in _CONTROLS.sub(" ", whole))


def _whole_references(blocks: Iterable[str]) -> Iterator[str]:
    rest = ""
    for block in blocks:
        text = rest + block
        cut = _CUT_REFERENCE.search(text, max(len(text) - 32, 0))
        text, rest = (text[: cut.start()], cut[0]) if cut else (text, "")
        yield text
    yield rest


def read_elements(
    stream: Stream, decoding: Decoding, wanted: Collection[str]
) -> Iterator[tuple[int, Element, Context]]:
    """Each outermost element with a wanted name, with its line. Names lose their namespace prefix."""
    declaration = re.match(r"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)", preview(stream))
    parser, fed = _Parser(stream.name, wanted), 0
    try:
        for text in _whole_references(read_text(stream, decoding, declaration[1] if declaration else None)):
            text = _REFERENCES.sub(_mended, _CONTROLS.sub(" ", text if fed else text.lstrip("\ufeff \t\r\n")))
            data = text.encode("utf-8", "replace")
            fed += len(data)
            parser.expat.Parse(data, False)
            if fed - parser.mark > limits.LINE_BYTES:
                parser.too_long()
            yield from parser.units
            parser.units.clear()
        parser.expat.Parse(b"", True)
        yield from parser.units
    except expat.ExpatError as error:
        problem = f"it is not well-formed XML ({expat.ErrorString(error.code)}); mend it, or export the file again"
        raise InputError(stream.name, problem, error.lineno) from None
