"""The same pairs in each format, against the two text files that they were made from."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from xml.sax.saxutils import escape

from mwegpu.formats.read.text import lines_of
from mwegpu.runtime import store

from ..harness import Bench, mwegpu, write_lines
from ..results import Filled, Table

TIMES = Table("times", "format text_seconds against_text is_same_model")

_TMX = '<tu><tuv xml:lang="fr"><seg>{1}</seg></tuv><tuv xml:lang="en"><seg>{2}</seg></tuv></tu>'
_CUE = "{0}\n{3}:{4:02}:{5:02},000 --> {3}:{4:02}:{5:02},900\n{1}\n"


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _backslashed(text: str) -> str:
    return text.replace("\\", "\\\\")


def _android(text: str) -> str:
    return escape(_backslashed(text)).replace('"', '\\"')


# By suffix: what comes first, a pair's or a sentence's line, what comes last, and how text is written.
_FORMATS: dict[str, tuple[str, str, str, Callable[[str], str]]] = {
    "tmx": ('<tmx version="1.4"><header srclang="fr"/><body>', _TMX, "</body></tmx>", escape),
    "po": ("", "msgid {1}\nmsgstr {2}\n", "", _quoted),
    "xml": ("<resources>", '<string name="k{0}">{1}</string>', "</resources>", _android),
    "json": ("{", '"k{0}": {1},', "}", _quoted),
    "yml": ("", "k{0}: {1}", "", _quoted),
    "properties": ("", "k{0}={1}", "", _backslashed),
    "strings": ("", '"k{0}" = {1};', "", _quoted),
    "ftl": ("", "k{0} = {1}", "", str),
    "srt": ("", _CUE, "", str),
}


def _written(bench: Bench, suffix: str, sides: Sequence[list[str]]) -> list[Path]:
    head, line, tail, quote = _FORMATS[suffix]
    files = [sides] if "{2}" in line else [(side, side) for side in sides]
    paths = []
    for number, file in enumerate(files):
        pairs = enumerate(zip(*file, strict=True))
        lines = (line.format(at, *map(quote, pair), at // 3600, at // 60 % 60, at % 60) for at, pair in pairs)
        paths.append(write_lines(bench.scratch / f"europarl{number}.{suffix}", [head, *lines, tail]))
    return paths


def run(bench: Bench) -> Iterator[Filled]:
    bench.warm()
    sides = [list(lines_of(path)) for path in bench.published("europarl", tokenized=False)]
    flags = ("--src-lang", "fr", "--tgt-lang", "en", "--model", "ibm1", "-o")
    texts = [write_lines(bench.scratch / f"europarl.{at}", side) for at, side in enumerate(sides)]
    plain, rows = mwegpu("train", *texts, *flags, bench.scratch / "text"), []
    for suffix in _FORMATS:
        cost = mwegpu("train", *_written(bench, suffix, sides), *flags, bench.scratch / suffix)
        arrays = [store.read_manifest(bench.scratch / folder)["arrays"] for folder in ("text", suffix)]
        rows.append([suffix, plain.seconds, cost.seconds / plain.seconds, arrays[0] == arrays[1]])
    yield TIMES.of(rows)
