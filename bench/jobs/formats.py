"""A translation memory against the two text files that it was made from."""

from __future__ import annotations

from xml.sax.saxutils import escape

from mwegpu.formats.read.text import lines_of
from mwegpu.runtime import store

from ..harness import Bench, mwegpu, table, write_lines


def run(bench: Bench) -> None:
    bench.warm()
    files, unit = (
        bench.published("europarl", tokenized=False),
        '<tu><tuv xml:lang="fr"><seg>{}</seg></tuv><tuv xml:lang="en"><seg>{}</seg></tuv></tu>',
    )
    units = (unit.format(*map(escape, pair)) for pair in zip(*map(lines_of, files), strict=True))
    memory = write_lines(
        bench.scratch / "europarl.tmx",
        ['<tmx version="1.4"><header srclang="fr"/><body>', *units, "</body></tmx>"],
    )
    flags = ("--src-lang", "fr", "--tgt-lang", "en", "--model", "ibm1", "-o")
    plain, packed = (
        mwegpu("train", *corpus, *flags, bench.scratch / name) for corpus, name in ((files, "text"), ([memory], "tmx"))
    )
    same = store.read_manifest(bench.scratch / "text") == store.read_manifest(bench.scratch / "tmx")
    table(
        "europarl, --model ibm1",
        ["text files", "TMX", "time ratio", "the same model"],
        [[plain, packed, f"{packed.seconds / plain.seconds:.2f}", same]],
    )
