"""From passages to the codes of both languages. Worker processes parse, clean and tokenise them."""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass
from itertools import chain, compress, islice
from operator import call, eq
from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import Array
from mwegpu_kernels.resources import Resources
from mwegpu_kernels.threads import ordered_map

from ..formats.read.units import Passage, Reading, Unit, sides
from ..language import segmenters
from ..language.cleaning import clean_pairs
from ..language.subwords import Subwords
from ..language.tokenizers import Tokenizer, choose_rules, needs_pieces, train_pieces
from ..runtime import limits, workers
from ..runtime.cluster import ALONE, Cluster
from ..runtime.errors import InputError
from ..runtime.messages import log, progress
from .encoder import ChunkEncoder, Collector, Encoded
from .inspection import Glance, Inspector
from .report import CorpusReport

PRETOKENIZED = "pretokenized"  # in place of a tokeniser's name
WORKER_BYTES = 2**26  # what one needs for a passage and for the chunks that it remembers

_COPIERS = 4  # threads that store the codes
_OPENING = 8  # passages by which tokenisers and languages are chosen
_SAMPLE = 200  # sentences of those, by which a language is told


def screen(
    block: list[Unit],
    source: Array,
    target: Array,
    report: CorpusReport,
    longest: int = limits.SENTENCE_TOKENS,
) -> Array:
    """Which pairs to keep, given their lengths in tokens. The others are counted in `report`."""
    too_long = np.maximum(source, target) > longest
    kept = (source > 0) & (target > 0) & ~too_long
    for at in np.flatnonzero(~kept):
        unit = block[at]
        if too_long[at]:
            reason = f"longer than {longest} tokens"
        else:
            reason = unit.skipped or ("with an empty side" if source[at] or target[at] else "empty")
        report.skip(reason, unit.name, unit.line)
    report.kept += int(kept.sum())
    return kept


def tokenizer_for(name: str | None, sample: list[str]) -> Tokenizer | None:
    if name == PRETOKENIZED:
        return None
    wanted = name == "sentencepiece" or (name is None and needs_pieces(sample))
    pieces, segmenter = (train_pieces(sample), segmenters.ICU) if wanted else (None, segmenters.choose(sample))
    return Tokenizer(pieces, segmenter, choose_rules(sample))


def cleaned_sides(block: list[Unit], clean: bool) -> tuple[list[str], list[str], Counter[str]]:
    """Cleans the block's units too. With the number of segments for each kind of fault."""
    sources, targets = sides(block)
    changed, counts = clean_pairs(sources, targets) if clean else ([], Counter[str]())
    for at in changed if counts else ():
        block[at] = Unit(block[at].name, block[at].line, sources[at], targets[at], block[at].skipped)
    return sources, targets, counts


def copies(sources: list[str], targets: list[str]) -> int:
    """The number of pairs whose sides are the same text."""
    return sum(map(bool, compress(sources, map(eq, sources, targets))))


def check_not_empty(name: str, report: CorpusReport) -> None:
    if not report.kept:
        detail = f" (skipped: {'; '.join(report.reasons())})" if report.skipped else ""
        raise InputError(
            name, f"the corpus is empty: no pair has text on both sides{detail}; give one with translations"
        )


class Opening(NamedTuple):
    """What the start of one side shows."""

    tokenizer: Tokenizer | None
    sample: list[str]
    sentences: int  # that were looked at
    subwords: Subwords | None = None  # cuts the text, which then counts as tokenised already

    @classmethod
    def of(cls, sentences: list[str], tokenizer: str | None) -> Opening:
        return cls(tokenizer_for(tokenizer, sentences), sentences[:: 1 + len(sentences) // _SAMPLE], len(sentences))


def open_corpus(
    passages: Iterable[Passage], tokenizer: str | None, clean: bool
) -> tuple[list[Opening], Iterator[Passage]]:
    """Each side's opening, and the passages from the start again."""
    stream, pairs = iter(passages), (list[str](), list[str]())
    first = list(islice(stream, 1 if tokenizer == PRETOKENIZED else _OPENING))
    for passage in first:
        for sentences, more in zip(pairs, passage.sides(), strict=True):
            sentences += more
    whole = list(map(all, zip(*pairs, strict=True)))
    openings = [Opening.of(list(compress(sentences, whole)), tokenizer) for sentences in pairs]
    if clean and tokenizer != PRETOKENIZED:
        clean_pairs(openings[0].sample, openings[1].sample)
    return openings, chain((first.pop(0) for _ in range(len(first))), stream)


class _Read(NamedTuple):
    """One passage."""

    sides: list[Encoded]
    report: CorpusReport
    glance: Glance


@dataclass
class PairReader:
    """A skipped pair keeps its place, with both sides empty."""

    name: str
    openings: list[Opening]
    resources: Resources
    reading: Reading | None = None  # without it, nothing is cleaned
    documents: bool = False  # the pairs are comparable documents, which are longer, and whose lengths need not agree

    def __post_init__(self) -> None:
        self._raw = self.openings[0].tokenizer is not None
        self._encoders = [ChunkEncoder(opening.tokenizer, opening.subwords) for opening in self.openings]
        self._inspector = Inspector(
            self.reading, not (self._raw or self.openings[0].subwords) and self.reading is not None
        )
        self.sides, self.report = [Collector(self.resources) for _ in self.openings], CorpusReport()

    def _read(self, passage: Passage) -> _Read:
        units, report = passage.units(), CorpusReport()
        *lines, report.cleaned = cleaned_sides(units, bool(self.reading and self.reading.clean and self._raw))
        encoded = [encoder.encode(sentences) for encoder, sentences in zip(self._encoders, lines, strict=True)]
        lengths = np.stack([sentences.lengths() for sentences in encoded])
        longest = limits.DOCUMENT_TOKENS if self.documents else limits.SENTENCE_TOKENS
        kept = screen(units, lengths[0], lengths[1], report, longest)
        packed = [encoder.pack(sentences, kept) for encoder, sentences in zip(self._encoders, encoded, strict=True)]
        return _Read(packed, report, Glance.of(units, lengths, copies(*lines)))

    def read(self, passages: Iterable[Passage], watch: Callable[[int], object] = lambda tokens: None) -> None:
        """watch: is told the tokens so far, and may raise."""
        for encoder, opening in zip(self._encoders, self.openings, strict=True):
            encoder.encode(opening.sample[:20])  # the workers then find kernels and segmenters loaded
        processes = workers.affordable(self.resources, WORKER_BYTES)

        def collect() -> Generator[Callable[[], object], None, None]:
            with progress("reading", None, "pairs") as advance:
                for read in workers.process_map(self._read, passages, processes):
                    yield from map(Collector.append, self.sides, read.sides)
                    self.report.add(read.report)
                    self._inspector.see(read.glance)
                    watch(sum(side.codes.length for side in self.sides))
                    advance(len(read.glance.lines))

        with closing(collect()) as copyings:
            deque(ordered_map(call, copyings, min(self.resources.threads, _COPIERS)), 0)

    def finish(self, cluster: Cluster = ALONE) -> CorpusReport:
        """Tells what all ranks have read. The report is whole on the leader. Collective."""
        others = cluster.gather((self.report, self._inspector.findings()))[1:]

        def tell() -> None:
            if others:
                counts = (
                    report.kept + sum(report.skipped.values())
                    for report in (self.report, *(other for other, _ in others))
                )
                log.debug("the ranks read %s pairs", ", ".join(f"{count:,}" for count in counts))
            for report, findings in others:
                self.report.add(report)
                self._inspector.add(findings)
            check_not_empty(self.name, self.report)
            self.report.warnings = [] if self.documents else self._inspector.warnings()
            self.report.say(self.name)

        cluster.lead(tell)
        return self.report
