"""From a stream of units to the arrays of both languages."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import nullcontext
from functools import partial
from itertools import chain, compress
from operator import attrgetter, eq

import numpy as np

from mwegpu_kernels.arrays import Array, Ragged
from mwegpu_kernels.host.chunks import split_chunks
from mwegpu_kernels.threads import ordered_map, run_all

from ..formats.read.units import Reading, Unit
from ..language import segmenters
from ..language.cleaning import clean_pairs
from ..language.tokenizers import Tokenizer, needs_pieces, train_pieces
from ..runtime import limits
from ..runtime.errors import InputError
from ..runtime.messages import progress
from .encoder import Encoder
from .helpers import Helpers
from .inspection import Inspector
from .report import CorpusReport

_BLOCK_CHARACTERS = 2**23
_BLOCK_PAIRS = 100_000
_SPLITTERS = 4  # threads that split blocks at spaces; more than that outrun the reader
_SOURCE, _TARGET = map(attrgetter, ("source", "target"))
_SAMPLE_BLOCKS = 3  # that a sentencepiece model learns from


def blocks(units: Iterable[Unit]) -> Iterator[list[Unit]]:
    block: list[Unit] = []
    size = 0
    for unit in units:
        block.append(unit)
        size += len(unit.source) + len(unit.target)
        if size >= _BLOCK_CHARACTERS or len(block) >= _BLOCK_PAIRS:
            yield block
            block, size = [], 0
    if block:
        yield block


def sides(block: list[Unit]) -> tuple[list[str], list[str]]:
    return list(map(_SOURCE, block)), list(map(_TARGET, block))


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
    if name == "pretokenized":
        return None
    wanted = name == "sentencepiece" or (name is None and needs_pieces(sample))
    return Tokenizer(train_pieces(sample), segmenters.ICU) if wanted else Tokenizer(None, segmenters.choose(sample))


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


def _chunked(block: list[Unit], clean: bool) -> tuple[list[Unit], list[tuple[Ragged, list[str]]], int, Counter[str]]:
    """With each side's chunks, its `copies`, and what was cleaned."""
    sources, targets, counts = cleaned_sides(block, clean)
    return block, [split_chunks(sources), split_chunks(targets)], copies(sources, targets), counts


def check_not_empty(name: str, report: CorpusReport) -> None:
    if not report.kept:
        detail = f" (skipped: {'; '.join(report.reasons())})" if report.skipped else ""
        raise InputError(
            name, f"the corpus is empty: no pair has text on both sides{detail}; give one with translations"
        )


def read_corpus(
    name: str,
    units: Iterable[Unit],
    tokenizer: str | None,
    threads: int = 1,
    empty: Callable[..., Array] = np.empty,
    documents: bool = False,
    helpers: Helpers | None = None,
    reading: Reading | None = None,
    watch: Callable[[int], object] = lambda tokens: None,
) -> tuple[list[dict[str, Array]], CorpusReport]:
    """The arrays of the source and of the target. A skipped pair keeps its place, with both sides empty.

    documents: the pairs are comparable documents, which are longer, and whose lengths need not agree.
    reading: that of `units`; without it, nothing is cleaned. watch: is told the tokens so far, and may raise.
    """
    stream = blocks(units)
    first = [
        block for _, block in zip(range(1 if tokenizer == "pretokenized" else _SAMPLE_BLOCKS), stream, strict=False)
    ]
    encoders = [Encoder(tokenizer_for(tokenizer, sample), empty) for sample in sides(list(chain(*first)))]
    report, inspector, tokens = CorpusReport(), Inspector(reading, tokenizer == "pretokenized" and bool(reading)), 0
    chunk = partial(_chunked, clean=bool(reading and reading.clean and tokenizer != "pretokenized"))
    longest = limits.DOCUMENT_TOKENS if documents else limits.SENTENCE_TOKENS
    pending = chain((first.pop(0) for _ in range(len(first))), stream)
    with (
        progress("reading", None, "pairs") as advance,
        nullcontext(helpers) if helpers else Helpers(threads) as helpers,
    ):
        for block, chunked, same, cleaned in ordered_map(chunk, pending, min(threads, _SPLITTERS)):
            watch(tokens := tokens + sum(len(chunks.values) for chunks, _ in chunked))
            encoded = [encoder.encode(*own, helpers) for encoder, own in zip(encoders, chunked, strict=True)]
            lengths = np.stack([sentences.lengths() for sentences in encoded])
            kept = screen(block, lengths[0], lengths[1], report, longest)
            for encoder, sentences in zip(encoders, encoded, strict=True):
                encoder.append(sentences, kept)
            report.cleaned += cleaned
            inspector.see(block, lengths, same)
            advance(len(block))

    check_not_empty(name, report)
    report.warnings = [] if documents else inspector.warnings()
    report.say(name)
    return run_all(Encoder.finish, encoders, threads), report
