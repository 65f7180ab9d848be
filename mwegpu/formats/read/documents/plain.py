"""Markdown, and text without any markup."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ....runtime import limits
from ..opener import Stream
from ..text import Decoding, whole_text
from ..xml_stream import too_deep
from . import html
from .blocks import Block
from .lines import PrintedLine, rejoined

_FRONT_MATTER = re.compile(r"\A(---|\+\+\+)[ \t]*\n(?:\w[\w-]* *[:=].*\n)(?:.*\n){0,200}?\1[ \t]*\n")
_ATTRIBUTES = re.compile(r"(?m)[ \t]*\{ *[#.:][^{}\n]*\}[ \t]*$")  # a heading's anchor, as site generators write it
_WIDEST = 140  # characters of a line of text that was wrapped


def read_markdown(stream: Stream, decoding: Decoding) -> Iterator[Block]:
    from markdown_it import MarkdownIt

    parser = MarkdownIt("commonmark", {"maxNesting": limits.XML_DEPTH + 1}).enable(["table", "strikethrough"])
    tokens = parser.parse(_ATTRIBUTES.sub("", _FRONT_MATTER.sub("", whole_text(stream, decoding))))
    if any(token.level >= limits.XML_DEPTH for token in tokens):
        raise too_deep(stream.name)
    return html.blocks_of(stream.name, parser.renderer.render(tokens, parser.options, {}))


def read_text(stream: Stream, decoding: Decoding) -> Iterator[Block]:
    """A line is a paragraph, unless many are about as long as the longest: then the text was wrapped."""
    lines = [line.rstrip() for line in whole_text(stream, decoding).split("\n")]
    lengths = sorted(filter(None, map(len, lines))) or [0]
    width = lengths[len(lengths) * 49 // 50]
    unended = sum(len(line) > 0.75 * width and line[-1] not in '.!?:。！？"”»' for line in lines)
    if width > _WIDEST or unended < max(0.3 * len(lengths), 2):
        return map(Block, lines)
    return rejoined([PrintedLine(line.strip(), width - len(line)) for line in lines])
