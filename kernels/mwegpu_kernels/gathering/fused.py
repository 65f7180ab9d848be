"""Gathering with several items for an occurrence's words, and one for its links."""

from __future__ import annotations

from typing import Any, NamedTuple

import torch

from ..arrays import Ragged, Side
from ..device.launch import Reads, Writes, fused
from ..hmm import POSTERIOR
from ..jit import unsigned
from ..scoring import Corpus, Occurrences
from .tensor import bounds

LANES = 8  # items that share the cells of an occurrence, each taking one in so many


class _Copying(NamedTuple):
    starts: Reads  # of each occurrence's sentence in the corpus
    offsets: Reads  # and in the batch
    corpus_tokens: Reads
    corpus_normalisers: Reads
    tokens: Writes
    normalisers: Writes  # empty if they are not wanted


class _Linking(NamedTuple):
    links: Reads
    link_offsets: Reads
    reverse: int
    pairs: Reads
    source_starts: Reads
    positions: Reads
    position_offsets: Reads
    content: Reads  # for each of `positions`
    offsets: Reads
    sums: Writes  # int32 [cells, 4]
    mass: Writes


@fused(_Copying)
def _gather_sentences(item: int, batch: _Copying) -> None:
    row, lane = item // LANES, item % LANES
    shift = batch.starts[row] - batch.offsets[row]
    for cell in range(batch.offsets[row] + lane, batch.offsets[row + 1], LANES):
        batch.tokens[unsigned(cell)] = batch.corpus_tokens[unsigned(cell + shift)]
        if len(batch.normalisers):
            batch.normalisers[unsigned(cell)] = batch.corpus_normalisers[unsigned(cell + shift)]


@fused(_Linking)
def _gather_links(row: int, batch: _Linking) -> None:
    """As `gathering.cpu.link_mass`. An occurrence's cells are its own, so it needs no atomics."""
    given_shift, word_shift, forth_shift, back_shift = (32, 48, 1, 17) if batch.reverse else (48, 32, 17, 1)
    first, pair = batch.offsets[row] + 1, batch.pairs[row]
    for at in range(batch.link_offsets[pair], batch.link_offsets[pair + 1]):
        link, role = batch.links[unsigned(at)], 0
        given = batch.source_starts[row] + 1 + (link >> given_shift & 0xFFFF)
        cell = unsigned(first + (link >> word_shift & 0xFFFF))
        forth, back = link >> forth_shift & POSTERIOR, link >> back_shift & POSTERIOR
        for word in range(batch.position_offsets[row], batch.position_offsets[row + 1]):
            role = 1 + batch.content[unsigned(word)] if batch.positions[unsigned(word)] == given else role
        if role:
            batch.sums[cell, 0] += forth
            batch.sums[cell, 1] += back
            batch.sums[cell, 3] += min(forth, back) * (role - 1)
        else:
            batch.sums[cell, 2] += (forth + back) >> 1
    for filled in range(first, batch.offsets[row + 1]):
        for channel in range(4):
            batch.mass[unsigned(filled), channel] = min(batch.sums[unsigned(filled), channel] >> 7, 255)


def gather(device: Any, corpus: Corpus, focus: Any, scored: bool, cells: int | None) -> Occurrences:
    starts, lengths = bounds(device, corpus.target.offsets, focus.pairs)
    source_starts, source_lengths = bounds(device, corpus.source.offsets, focus.pairs)
    words, offsets = device.resident(corpus.source.tokens)[focus.positions], device.offsets_of(lengths)
    cells = int(device.get(offsets[-1:])[0][0]) if cells is None else cells
    tokens, normalisers = device.zeros(cells + 1, "int32"), device.zeros((cells + 1) * scored, "float32")
    stored = map(device.resident, (corpus.target.tokens, corpus.normalisers))
    _gather_sentences(LANES * len(starts), _Copying._make((starts, offsets, *stored, tokens, normalisers)))
    links = corpus.links if scored else None
    mass: Any = torch.zeros(cells + 1, 0 if links is None else 4, dtype=torch.uint8, device=device.device)
    if links is not None:
        inside = (focus.positions, focus.position_offsets, device.resident(corpus.content)[words])
        stored_links, sums = map(device.resident, links), torch.zeros_like(mass, dtype=torch.int32)
        linking = (*stored_links, corpus.reverse, focus.pairs, source_starts, *inside, offsets, sums, mass)
        _gather_links(len(starts), _Linking._make(linking))
    target, source_words = Side(tokens, offsets, corpus.target.size), Ragged(words, focus.position_offsets)
    return Occurrences(focus.offsets, focus.nth, source_words, source_lengths - 1, target, normalisers, mass)
