"""PDF with text. pdfminer.six finds the lines and their order; running headers and page numbers are taken out here."""

from __future__ import annotations

import io
import logging
import re
import unicodedata
import zlib
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from ....runtime import limits
from ....runtime.errors import InputError
from ....runtime.messages import log
from ..opener import BLOCK, Stream, check_unpacked
from ..text import Decoding
from .blocks import HEADING, PARAGRAPH, Block
from .lines import PrintedLine, rejoined
from .packages import encrypted

_MARGIN = 0.12  # of a page's height, in which a running line stands
_REPEATED = 3  # pages on which it does, or all of a shorter document
_LARGER = 1.12  # a heading's letters, than most
_PAGE_NUMBER = re.compile(r"\W*(\w{1,6}\.? )?(#|[ivxlc]{1,7})( ?(/|\w{2,3}) ?#)?\W*")
_NO_LETTER = re.compile(r"\(cid:\d+\)")  # a glyph that its font does not name
_LEADER = re.compile(r"(\. ?){5,}\s*\d+$")  # in a table of contents
_REMEDY = "recognise its text first, with a program such as OCRmyPDF"


class _Placed(NamedTuple):
    text: str
    box: tuple[float, float, float, float]  # left, bottom, right, top
    size: float  # of its letters
    is_marginal: bool

    @property
    def pattern(self) -> str:
        return re.sub(r"\d+", "#", self.text.lower())


def _unpacked_sizes(data: bytes | memoryview, depth: int) -> Iterator[int]:
    unpacker, held = zlib.decompressobj(), bytearray()
    with suppress(zlib.error):
        for start in range(0, len(data), 2**12):
            more = unpacker.decompress(data[start : start + 2**12])
            held += more[: max(64 * BLOCK - len(held), 0)]
            yield len(more)
            if unpacker.eof:
                break
    if held and depth < limits.ARCHIVE_DEPTH:
        yield from _unpacked_sizes(memoryview(held), depth + 1)


def _check_size(name: str, data: bytes) -> None:
    """pdfminer would unpack a stream whole."""
    unpacked = 0
    for start in re.finditer(rb"(?<!end)stream\r?\n", data):
        for size in _unpacked_sizes(memoryview(data)[start.end() :], 1):
            check_unpacked(name, len(data), unpacked := unpacked + size)


def _lines_in(item: Any, page: Any) -> Iterator[_Placed]:
    from pdfminer.layout import LTChar, LTContainer, LTTextLine

    if isinstance(item, LTTextLine):
        sizes = Counter(round(letter.size, 1) for letter in item if isinstance(letter, LTChar))
        text = re.sub("[\ufb00-\ufb06]", lambda match: unicodedata.normalize("NFKC", match[0]), item.get_text())
        text = " ".join(_NO_LETTER.sub("", re.sub(r"^\(cid:\d+\) ", "• ", text)).split())
        is_marginal = min(item.y0 - page.y0, page.y1 - item.y1) < _MARGIN * page.height
        yield from [_Placed(text, item.bbox, sizes.most_common(1)[0][0], is_marginal)] if text and sizes else []
    elif isinstance(item, LTContainer):
        yield from (line for child in item for line in _lines_in(child, page))


def _without_running_lines(pages: Sequence[list[_Placed]]) -> list[list[_Placed]]:
    def key(line: _Placed) -> tuple[str, int]:
        return line.pattern, round(line.box[1] / 5)

    def is_running(line: _Placed) -> bool:
        is_repeated = repeats[key(line)] >= max(min(_REPEATED, len(pages)), 2) and line.size < _LARGER * usual
        return line.is_marginal and (is_repeated or bool(_PAGE_NUMBER.fullmatch(line.pattern)))

    repeats, usual = Counter(line_key for page in pages for line_key in set(map(key, page))), _usual_size(pages)
    return [[line for line in page if not (is_running(line) or _LEADER.search(line.text))] for page in pages]


def _usual_size(pages: Sequence[list[_Placed]]) -> float:
    sizes = Counter[float]()
    for line in (line for page in pages for line in page):
        sizes[line.size] += len(line.text)
    return max(sizes, key=sizes.__getitem__, default=0)


def _as_lines(page: list[_Placed], usual: float) -> Iterator[PrintedLine]:
    """A line's column ends where the longest line does that begins about where it does."""
    edges: dict[int, float] = {}
    for placed in page:
        column = round(placed.box[0] / 30)
        edges[column] = max(edges.get(column, 0), placed.box[2])
    for before, line in zip([None, *page], page, strict=False):
        left, _, right, top = line.box
        edge = max(edges.get(round(left / 30) + step, 0) for step in (-1, 0, 1))
        follows = (
            before is not None
            and -line.size < before.box[1] - top < 0.7 * line.size
            and left < before.box[0] + line.size
        )
        kind = HEADING if line.size > _LARGER * usual else PARAGRAPH
        yield PrintedLine(line.text, (edge - right) * len(line.text) / max(right - left, 1), kind, not follows)


def read(stream: Stream, _decoding: Decoding) -> Iterator[Block]:
    from pdfminer.high_level import extract_pages
    from pdfminer.layout import LAParams
    from pdfminer.pdfdocument import PDFEncryptionError

    logging.getLogger("pdfminer").setLevel(logging.CRITICAL)
    data = stream.whole_bytes()
    _check_size(stream.name, data)
    try:
        pages = [
            list(_lines_in(page, page)) for page in extract_pages(io.BytesIO(data), laparams=LAParams(all_texts=True))
        ]
    except PDFEncryptionError:
        raise encrypted(stream.name) from None
    pages = _without_running_lines(pages)
    blank = [
        number for number, page in enumerate(pages, 1) if not any(map(str.isalpha, "".join(line.text for line in page)))
    ]
    if len(blank) == len(pages):
        raise InputError(stream.name, f"it is a scan, or has no text for another reason; {_REMEDY}")
    if len(blank) > 0.2 * len(pages):
        log.warning(
            "%s: %d pages have no text, from page %d on; if they are scans, %s",
            stream.name,
            len(blank),
            blank[0],
            _REMEDY,
        )
    usual = _usual_size(pages)
    return rejoined([line for page in pages for line in _as_lines(page, usual)])
