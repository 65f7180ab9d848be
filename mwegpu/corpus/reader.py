"""From a stream of units to the arrays of both languages."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import nullcontext
from itertools import chain, compress
from operator import attrgetter, eq

import numpy as np

from mwegpu_kernels.arrays import Array, Ragged
from mwegpu_kernels.host.chunks import split_chunks
from mwegpu_kernels.threads import ordered_map, run_all

from ..formats.read.units import Unit
from ..language import segmenters
from ..language.tokenizers import Tokenizer, needs_pieces, train_pieces
from ..runtime import limits
from ..runtime.errors import InputError
from ..runtime.messages import log, progress
from .encoder import Encoder
from .helpers import Helpers
from .report import CorpusReport, find_shift, unrelated

_BLOCK_CHARACTERS = 2**23
_BLOCK_PAIRS = 100_000
_SPLITTERS = 4  # threads that split blocks at spaces; more than that outrun the reader
_SOURCE, _TARGET, _LINE = map(attrgetter, ("source", "target", "line"))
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


def _chunked(block: list[Unit]) -> tuple[list[Unit], list[tuple[Ragged, list[str]]], int]:
    """With each side's chunks, and the number of pairs whose sides are the same."""
    sources, targets = sides(block)
    equal = sum(map(bool, compress(sources, map(eq, sources, targets))))
    return block, [split_chunks(sources), split_chunks(targets)], equal


def read_corpus(
    name: str,
    units: Iterable[Unit],
    tokenizer: str | None,
    threads: int = 1,
    empty: Callable[..., Array] = np.empty,
    documents: bool = False,
    helpers: Helpers | None = None,
) -> tuple[list[dict[str, Array]], CorpusReport]:
    """The arrays of the source and of the target. A skipped pair keeps its place, with both sides empty.

    documents: the pairs are comparable documents, which are longer, and whose lengths need not agree.
    """
    stream = blocks(units)
    first = [
        block for _, block in zip(range(1 if tokenizer == "pretokenized" else _SAMPLE_BLOCKS), stream, strict=False)
    ]
    encoders = [Encoder(tokenizer_for(tokenizer, sample), empty) for sample in sides(list(chain(*first)))]
    report, same, lengths, lines = CorpusReport(), 0, [], []
    longest = limits.DOCUMENT_TOKENS if documents else limits.SENTENCE_TOKENS
    pending = chain((first.pop(0) for _ in range(len(first))), stream)
    with (
        progress("reading", None, "pairs") as advance,
        nullcontext(helpers) if helpers else Helpers(threads) as helpers,
    ):
        for block, chunked, equal in ordered_map(_chunked, pending, min(threads, _SPLITTERS)):
            encoded = [encoder.encode(*own, helpers) for encoder, own in zip(encoders, chunked, strict=True)]
            lengths.append(np.stack([sentences.lengths() for sentences in encoded]))
            kept = screen(block, lengths[-1][0], lengths[-1][1], report, longest)
            for encoder, sentences in zip(encoders, encoded, strict=True):
                encoder.append(sentences, kept)
            same += equal
            lines.append(np.fromiter(map(_LINE, block), np.int64, len(block)))
            advance(len(block))

    if not report.kept:
        detail = f" (skipped: {'; '.join(report.reasons())})" if report.skipped else ""
        raise InputError(
            name, f"the corpus is empty: no pair has text on both sides{detail}; give one with translations"
        )
    sources, targets = np.concatenate(lengths, 1)
    report.warnings = [] if documents else list(_warnings(sources, targets, np.concatenate(lines), same / report.kept))
    (log.warning if report.skipped else log.info)("%s", report)
    for warning in report.warnings:
        log.warning("%s: %s", name, warning)
    return run_all(Encoder.finish, encoders, threads), report


def _warnings(source: Array, target: Array, lines: Array, same: float) -> Iterator[str]:
    both = (source > 0) & (target > 0)
    if same >= 0.5:
        yield f"the two sides are the same text in {same:.0%} of the pairs; check that the target is a translation"
    elif shift := find_shift(source, target):
        yield (
            f"the two sides look shifted against each other from about line {lines[shift[0]]}: the target runs "
            f"{abs(shift[1])} {'behind' if shift[1] > 0 else 'ahead'}; look there for a lost or an extra line"
        )
    elif unrelated(source[both], target[both]):
        yield "the lengths of the two sides do not agree, so they look shifted or unrelated; check that lines pair up"
