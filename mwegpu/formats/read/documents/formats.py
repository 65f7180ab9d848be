"""The formats that a document can have. A new one is a function that gives blocks, and a line in DOCUMENTS."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

from ..opener import Stream
from ..text import Decoding, read_lines
from . import epub, html, odt, pdf, plain, slides, word
from .blocks import Block, tidied
from .packages import with_library

_OF_OFFICE = rb"(?s)PK\x03\x04.{26}(\[Content_Types\]|_rels/|docProps/|word/|ppt/).*?"  # by the names in a zip's start
_OF_MIME_TYPE = rb"(?s)PK\x03\x04.{26}mimetype.{0,64}application/"


class DocumentFormat(NamedTuple):
    title: str
    suffixes: tuple[str, ...]
    start: bytes | None  # pattern
    read: Callable[[Stream, Decoding], Iterable[Block]]


DOCUMENTS = {
    "docx": DocumentFormat("DOCX", (".docx",), _OF_OFFICE + rb"word/document\d*\.xml", word.read),
    "pptx": DocumentFormat("PPTX", (".pptx",), _OF_OFFICE + rb"ppt/presentation\.xml", slides.read),
    "odt": DocumentFormat("ODT", (".odt", ".ott"), _OF_MIME_TYPE + rb"vnd\.oasis\.opendocument\.text", odt.read),
    "epub": DocumentFormat("EPUB", (".epub",), _OF_MIME_TYPE + rb"epub", epub.read),
    "pdf": DocumentFormat("PDF", (".pdf",), rb"\s*%PDF-", pdf.read),
    "html": DocumentFormat("HTML", (".html", ".htm", ".xhtml"), rb"(?i)\W*<(!doctype html|html)\b", html.read),
    "markdown": DocumentFormat("Markdown", (".md", ".markdown", ".mdx"), None, plain.read_markdown),
}
UNALIGNED = DocumentFormat("unaligned text", (), None, plain.read_text)
TITLES = {document_format.title for document_format in (*DOCUMENTS.values(), UNALIGNED)}


def document_kind(stream: Stream) -> str | None:
    """By content first, then by name."""
    by_content = (
        name for name, candidate in DOCUMENTS.items() if candidate.start and re.match(candidate.start, stream.head)
    )
    by_name = (name for name, candidate in DOCUMENTS.items() if stream.suffix in candidate.suffixes)
    return next(by_content, None) or next(by_name, None)


def read_blocks(stream: Stream, kind: str, decoding: Decoding, presplit: bool = False) -> list[Block]:
    """kind: one of DOCUMENTS, or else it is plain text. presplit: each line of that is a block, even an empty one."""
    if presplit and kind not in DOCUMENTS:
        return [Block(" ".join(line.split())) for line in read_lines(stream, decoding)]
    document_format = DOCUMENTS.get(kind, UNALIGNED)
    with with_library(stream.name, document_format.title):
        return tidied(document_format.read(stream, decoding))
