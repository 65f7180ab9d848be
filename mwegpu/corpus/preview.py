"""A corpus as it was read, before any training."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import compress

import numpy as np

from ..formats.read.languages import english_name
from ..formats.read.pairs import Corpus, corpus_name, read_passages
from ..formats.read.units import Reading
from ..formats.write.display import printable
from ..formats.write.results import Layout, Report, Streamed, batches_of
from ..language.detection import surely
from ..language.tokenizers import is_unspaced
from ..runtime.messages import counted, log, progress
from ..runtime.tags import bcp47
from . import reader
from .inspection import Glance, Inspector
from .report import CorpusReport

_HEADER = ("source", "target")
_KEPT = 200  # first pairs
_LISTED = 10  # files


def _length(sentence: str) -> int:
    """About its number of tokens."""
    words = sentence.split()
    return (
        len(words)
        if sentence.isascii()
        else sum(max(len(own) // 2, 1) if is_unspaced(own[len(own) // 2]) else 1 for own in words)
    )


class Pairs(Streamed[tuple[str, str]]):
    """The clean pairs that are kept, made as they are read or saved. `summary` tells of all that was read."""

    def __init__(self, source: Corpus, target: Corpus | None, reading: Reading, untouched: bool) -> None:
        super().__init__(self._read, lambda _: batches_of(_HEADER, self._read()), Layout(_HEADER))
        self.report, self._first, self._finished = CorpusReport(), list[tuple[str, str]](), False
        self._name, self._passages, self._reading = corpus_name(source), read_passages(source, target, reading), reading
        self._untouched = untouched

    def _read(self) -> Iterator[tuple[str, str]]:
        inspector = Inspector(self._reading, self._untouched)
        with progress("reading", None, "pairs") as advance:
            for block in (passage.units() for passage in self._passages):
                sources, targets, cleaned = reader.cleaned_sides(block, self._reading.clean and not self._untouched)
                lengths = np.array([[*map(_length, own)] for own in (sources, targets)])
                kept = reader.screen(block, lengths[0], lengths[1], self.report)
                self.report.cleaned += cleaned
                inspector.see(Glance.of(block, lengths, reader.copies(sources, targets)))
                pairs = list(compress(zip(sources, targets, strict=True), kept.tolist()))
                if not self._untouched:
                    pairs = [(" ".join(source.split()), " ".join(target.split())) for source, target in pairs]
                self._first += pairs[: _KEPT - len(self._first)]
                yield from pairs
                advance(len(block))
        reader.check_not_empty(self._name, self.report)
        self.report.warnings, self._finished = inspector.warnings(), True
        for warning in self.report.warnings:
            log.warning("%s: %s", self._name, warning)

    def _language(self, side: int) -> str:
        given = self._reading.languages.wanted[side]
        code = given or surely([own[side] for own in self._first])
        return f"{english_name(code)} ({bcp47(code)}{'' if given else ', guessed'})" if code else "unknown"

    def summary(self, shown: int = 5) -> Report:
        """Formats, encodings, languages, the first pairs, and what was skipped and why. It reads what is left."""
        for _ in () if self._finished else self:
            pass
        parts = [(own.name, ", ".join(filter(None, (own.format, own.encoding)))) for own in self._reading.parts]
        lines = [f"{name}: {facts}" for name, facts in parts[:_LISTED]]
        lines += [
            f"and {counted(count, 'more file')}: {facts}"
            for facts, count in Counter(own for _, own in parts[_LISTED:]).items()
        ]
        lines += [f"languages: {self._language(0)} to {self._language(1)}", str(self.report)]
        for number, pair in enumerate(self._first[:shown], 1):
            source, target = map(printable, pair)
            lines += ["", f"{number:>3}  {source}", f"     {target}"]
        return Report("\n".join(lines))
