"""A stream as text and as lines."""

from __future__ import annotations

import codecs
import itertools
import re
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from ...runtime import limits
from ...runtime.errors import InputError
from ...runtime.paths import StrPath
from . import encodings
from .opener import Stream, open_stream, too_large


@dataclass(frozen=True)
class Decoding:
    encoding: str | None = None  # --encoding
    languages: tuple[str | None, ...] = ()  # those that the file is expected to hold


UTF8_OR_MARKED = Decoding()


def preview(stream: Stream) -> str:
    """The start of the text, right in its ASCII characters whatever the encoding."""
    return stream.head[: 2**17].decode(encodings.marked(stream.head) or "utf-8", "replace").lstrip("\ufeff")


def _encoding(stream: Stream, decoding: Decoding, declared: str | None) -> str:
    if not encodings.marked(stream.head) and not decoding.encoding and re.search(rb"\0\0|^%PDF-", stream.head[:1024]):
        raise InputError(stream.name, "it is not a text file; docs/formats.md lists what can be read")
    encoding = encodings.choose(stream, decoding.encoding, declared, decoding.languages)
    stream.facts.encoding = encoding.removesuffix("-sig").upper()
    return encoding


def _not_valid(name: str, encoding: str, line: int, error: UnicodeError) -> InputError:
    """line: the one in which the decoded bytes began."""
    if isinstance(error, UnicodeDecodeError):
        line += error.object[: error.start].decode(encoding, "replace").count("\n")
    shown = encoding.removesuffix("-sig").upper()
    return InputError(
        name, f"it is not valid {shown} here; mend the line, or name the file's encoding with --encoding", line
    )


def _decoded(stream: Stream, encoding: str) -> Iterator[str]:
    decoder, line = codecs.getincrementaldecoder(encoding)(), 1
    for block in itertools.chain(stream.blocks(), [b""]):
        try:
            text = decoder.decode(block, not block)
        except UnicodeError as error:
            raise _not_valid(stream.name, encoding, line, error) from None
        line += text.count("\n")
        if text:
            yield text


def read_text(stream: Stream, decoding: Decoding, declared: str | None = None) -> Iterator[str]:
    """The text in blocks. declared: the encoding that the file itself names."""
    yield from _decoded(stream, _encoding(stream, decoding, declared))


def whole_text(stream: Stream, decoding: Decoding, declared: str | None = None) -> str:
    """For a format that cannot be read in pieces. Every line ends in LF."""
    blocks, size = [], 0
    for block in read_text(stream, decoding, declared):
        blocks.append(block)
        if (size := size + len(block)) > limits.CATALOGUE_BYTES:
            raise too_large(stream.name)
    return re.sub("\r{0,2}\n|\r", "\n", "".join(blocks)).lstrip("\ufeff").rstrip("\x1a")


def too_long(name: str, line: int) -> InputError:
    return InputError(
        name,
        f"it is longer than the limit of {limits.LINE_BYTES >> 20} MiB; put one sentence on a line",
        line,
    )


def _ends_lines_with_cr(text: str) -> bool:
    body = text.rstrip("\r\n")
    return "\r" in body and body.count("\r") > 10 * body.count("\n")


def _split_lines(text: str) -> list[str]:
    if "\r" in text:
        text = re.sub("\r{1,2}\n", "\n", text)
    if "\ufeff" in text:
        text = re.sub("(?m)^\ufeff+", "", text)
    return text.split("\n")


def _is_too_long(line: str) -> bool:
    return len(line) > limits.LINE_BYTES // 4 and len(line.encode("utf-8", "replace")) > limits.LINE_BYTES


def _lines_in_blocks(name: str, blocks: Iterable[str]) -> Iterator[list[str]]:
    rest, done, lone_cr = "", 0, None
    for block in blocks:
        text = rest + block
        if lone_cr is None and ("\n" in text or "\r" in text):
            lone_cr = _ends_lines_with_cr(text)
        if lone_cr:
            held = "\r" if text.endswith("\r") else ""
            text = re.sub("\r\n?", "\n", text.removesuffix(held)) + held
        *lines, rest = _split_lines(text)
        if _is_too_long(lines[0] if lines else rest):
            raise too_long(name, done + 1)
        done += len(lines)
        yield lines
    if rest.strip("\x1a"):
        yield [rest.removesuffix("\r")]


def read_lines(stream: Stream, decoding: Decoding, declared: str | None = None) -> Iterator[str]:
    """A line ends at LF or CRLF; in a file that has next to none of those, at CR. Nothing else ends one.

    A byte-order mark goes from the start of any line, because files get concatenated.
    """
    return itertools.chain.from_iterable(_lines_in_blocks(stream.name, read_text(stream, decoding, declared)))


def line_data(stream: Stream, decoding: Decoding) -> Iterator[bytes]:
    """The text as blocks of UTF-8 whose lines end in LF, for `decode_lines`. Such a file is passed on as it is."""
    encoding = _encoding(stream, decoding, None)
    if encoding.startswith("utf-8") and b"\n" in stream.head and not _ends_lines_with_cr(stream.head.decode("latin-1")):
        stream.facts.verbatim = not stream.packed
        yield from stream.blocks()
    else:
        for lines in _lines_in_blocks(stream.name, _decoded(stream, encoding)):
            yield "\n".join([*lines, ""]).encode("utf-8", "replace")


def decode_lines(name: str, first_line: int, data: bytes) -> list[str]:
    """Whole lines of `line_data`, as `read_lines` gives them."""
    try:
        lines = _split_lines(data.decode())[:-1]
    except UnicodeError as error:
        raise _not_valid(name, "utf-8", first_line, error) from None
    for number, line in enumerate(lines, first_line) if len(data) > limits.LINE_BYTES else ():
        if _is_too_long(line):
            raise too_long(name, number)
    return lines


def lines_of(path: StrPath, decoding: Decoding = UTF8_OR_MARKED) -> Iterator[str]:
    with open_stream(path) as stream:
        yield from read_lines(stream, decoding)


def line_blocks(path: StrPath, size: int = 20_000) -> Iterator[list[str]]:
    """Lines in blocks.

    From standard input, UTF-8 lines come as they arrive, for a program that waits for each answer.
    """
    if path != "-":
        lines = lines_of(path)
        yield from iter(lambda: list(itertools.islice(lines, size)), [])
        return
    rest, done = b"", 0
    while data := sys.stdin.buffer.read1(2**20) or b"\n" * bool(rest):  # type: ignore[union-attr]
        *complete, rest = (rest + data).split(b"\n")
        try:
            block = [line.decode("utf-8-sig").removesuffix("\r") for line in complete]
        except UnicodeDecodeError as error:
            number = done + 1 + next(at for at, line in enumerate(complete) if line.endswith(error.object))
            raise InputError("standard input", "it is not valid UTF-8; convert it, or name a file", number) from None
        done += len(block)
        if len(rest) > limits.LINE_BYTES:
            raise too_long("standard input", done + 1)
        if block:
            yield block
