"""A corpus as it was read, before any training."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import chain, compress, islice
from pathlib import PurePath
from typing import Any

import numpy as np

from ..corpus import reader
from ..corpus.inspection import Glance, Inspector
from ..corpus.report import CorpusReport
from ..formats.read.corpora.pairs import Corpus, corpus_name
from ..formats.read.languages import english_name
from ..formats.read.units import Reading, Unit
from ..formats.write.display import printable
from ..formats.write.output import open_output, report_written
from ..formats.write.results import Layout, Report, Streamed, batches_of
from ..formats.write.rows import Rows
from ..formats.write.tmx import tmx_lines
from ..language.detection import surely
from ..language.tokenizers import is_unspaced
from ..runtime.errors import InputError, SettingError
from ..runtime.keywords import public
from ..runtime.messages import counted, log, progress
from ..runtime.paths import StrPath, plain_name
from ..runtime.tags import bcp47
from .corpus import Aligning, Bead, read_passages

_HEADER = ("source", "target")
_OF_DOCUMENTS = (*_HEADER, "confidence", "document")
_KEPT = 200  # first pairs
_LISTED = 10  # files


def _length(sentence: str) -> int:
    """About its number of tokens."""
    words = sentence.split()
    return (
        len(words)
        if sentence.isascii()
        else sum(max(len(word) // 2, 1) if is_unspaced(word[len(word) // 2]) else 1 for word in words)
    )


def is_tmx(path: StrPath | None, format: str | None) -> bool:
    return format == "tmx" or (format is None and PurePath(plain_name(str(path or ""))).suffix == ".tmx")


class Pairs(Streamed[tuple[str, str]]):
    """The clean pairs that are kept, made as they are read or saved. `summary` tells of all that was read."""

    def __init__(
        self, source: Corpus, target: Corpus | None, reading: Reading, untouched: bool, aligning: Aligning
    ) -> None:
        super().__init__(lambda: (row[:2] for row in self._rows), self._as_batches, Layout(_HEADER))
        self.report, self._first = CorpusReport(), list[tuple[str, str]]()
        self._name, self._passages = corpus_name(source), read_passages(source, target, reading, aligning)
        self._reading, self._untouched, self._aligning, self._rows = reading, untouched, aligning, self._read()

    def _begin(self) -> None:
        """The start of the corpus shows its languages, and whether it is documents."""
        self._rows = chain(list(islice(self._rows, 1)), self._rows)
        self.layout = Layout(_OF_DOCUMENTS if self._aligning.beads else _HEADER)

    def _as_batches(self, _format: str) -> Iterator[Rows]:
        header = self.layout.header
        return batches_of(header, (row[: len(header)] for row in self._rows))

    @public()
    def save(self, path: StrPath | None = None, format: str | None = None) -> None:
        """As a table, or as TMX. The pairs of documents have their confidence and their document."""
        self._begin()
        if not is_tmx(path, format):
            return super().save(path, format)
        self._claim()
        pairs = (dict(zip(self.layout.header, row, strict=False)) for row in self._rows)
        with open_output(path) as file:
            file.writelines(f"{line}\n".encode() for line in tmx_lines(pairs, [self._code(0), self._code(1)]))
        report_written(counted(self.report.kept, "pair"), path)

    def to_pandas(self) -> Any:
        self._begin()
        return super().to_pandas()

    def beads(self) -> list[Bead]:
        """Of documents: which sentences were put together, with the doubtful ones. It reads what is left."""
        try:
            self._finish()
        except InputError:
            if self.report.kept or not self._aligning.beads:  # else all were doubtful, which the beads show
                raise
        if not self._aligning.beads:
            raise SettingError("only documents have beads, and this corpus is aligned; for plain text, add --unaligned")
        return list(self._aligning.beads)

    def _finish(self) -> None:
        for _ in self._rows:
            pass

    def _origin(self, unit: Unit) -> tuple[float, str]:
        bead = self._aligning.of_units.get((unit.name, unit.line))
        return (round(bead.confidence, 3), bead.document) if bead else (1.0, unit.name)

    def _read(self) -> Iterator[Any]:
        inspector = Inspector(self._reading, self._untouched)
        with progress("reading", None, "pairs") as advance:
            for block in (passage.units() for passage in self._passages):
                sources, targets, cleaned = reader.cleaned_sides(block, self._reading.clean and not self._untouched)
                lengths = np.array([[*map(_length, texts)] for texts in (sources, targets)])
                kept = reader.screen(block, lengths[0], lengths[1], self.report)
                self.report.cleaned += cleaned
                inspector.see(Glance.of(block, lengths, reader.copies(sources, targets)))
                pairs = list(compress(zip(sources, targets, strict=True), kept.tolist()))
                if not self._untouched:
                    pairs = [(" ".join(source.split()), " ".join(target.split())) for source, target in pairs]
                self._first += pairs[: _KEPT - len(self._first)]
                origins = map(self._origin, compress(block, kept.tolist()))
                yield from (pair + origin for pair, origin in zip(pairs, origins, strict=True))
                advance(len(block))
        reader.check_not_empty(self._name, self.report)
        self.report.warnings = inspector.warnings()
        for warning in self.report.warnings:
            log.warning("%s: %s", self._name, warning)

    def _code(self, side: int) -> str | None:
        return self._reading.languages.wanted[side] or surely([pair[side] for pair in self._first])

    def _language(self, side: int) -> str:
        given, code = self._reading.languages.wanted[side], self._code(side)
        return f"{english_name(code)} ({bcp47(code)}{'' if given else ', guessed'})" if code else "unknown"

    def summary(self, shown: int = 5) -> Report:
        """Formats, encodings, languages, the first pairs, and what was skipped and why. It reads what is left."""
        self._finish()
        parts = [(part.name, ", ".join(filter(None, (part.format, part.encoding)))) for part in self._reading.parts]
        lines = [f"{name}: {facts}" for name, facts in parts[:_LISTED]]
        lines += [
            f"and {counted(count, 'more file')}: {facts}"
            for facts, count in Counter(facts for _, facts in parts[_LISTED:]).items()
        ]
        lines += [f"languages: {self._language(0)} to {self._language(1)}", str(self.report)]
        for number, pair in enumerate(self._first[:shown], 1):
            source, target = map(printable, pair)
            lines += ["", f"{number:>3}  {source}", f"     {target}"]
        return Report("\n".join(lines))
