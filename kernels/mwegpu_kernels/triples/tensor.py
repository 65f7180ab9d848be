"""Triple EM in tensor operations. The `cpu` back end uses it too."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from ..arrays import Array, Ragged, offsets_of, owners
from ..device.ops import Device, shrinking
from .candidates import LanguageModel

SCALE, LIKELIHOOD_SCALE = 2**24, 2**10  # fixed point
WORD_SCALE = 2**16  # so that the product of two rare words' probabilities stays well inside float32
LEAST_Z = 1e-25


class Chunk(NamedTuple):
    """Source triples with their seen candidates, as `triples.candidates.Seen` lists them."""

    head_rows: Array  # int64: word * relations + relation
    dependent_rows: Array
    counts: Array  # float32
    lengths: Array
    head_entries: Array
    dependent_entries: Array
    corrections: Array  # float32


def _segments(values: Tensor, lengths: Tensor) -> Tensor:
    return torch.segment_reduce(values, "sum", lengths=lengths, unsafe=True)


class TripleEm:
    """Tables are [2, dictionary entries]: p_head(c|e), then p_dep(c|e)."""

    def __init__(
        self,
        dictionary: Ragged,
        model: LanguageModel,
        start: Array,
        chunks: Iterable[Chunk],
        device: Device,
    ) -> None:
        self._device, self._chunks, self._size = device, list(chunks), len(model.heads)
        self._triples = max((len(chunk.lengths) for chunk in self._chunks), default=1)  # at once
        self._sources, self._targets = (
            device.put(owners(dictionary.offsets)),
            device.put(dictionary.values.astype(np.int64)),
        )
        self._lengths, self._start = device.put(dictionary.lengths()), device.put(start.astype(np.float32))
        self._words = device.put(
            np.stack([model.heads, model.dependents], 1)[dictionary.values].astype(np.float32) * WORD_SCALE
        )
        self.tables = self._start.expand(2, -1).clone()

    def _shrink(self) -> bool:
        self._triples //= 2
        return self._triples > 0

    def _pieces(self) -> Iterator[list[Array]]:
        for chunk in self._chunks:
            bounds = offsets_of(chunk.lengths)
            for start in range(0, len(chunk.lengths), self._triples):
                stop = min(start + self._triples, len(chunk.lengths))
                yield [
                    *(column[start:stop] for column in chunk[:4]),
                    *(column[bounds[start] : bounds[stop]] for column in chunk[4:]),
                ]

    def count_piece(self, piece: list[Tensor], word_sums: Tensor, unseen: Tensor, sums: Tensor) -> None:
        """Adds the seen candidates' counts and the likelihood to `sums`, and the other candidates' counts to `unseen`.

        piece: some triples of a chunk. word_sums, unseen: [2, source words * relations], for heads and dependents.
        """
        head_rows, dependent_rows, frequency, lengths, first, second, corrections = piece
        first, second = first.long(), second.long()
        base = word_sums[0][head_rows] * word_sums[1][dependent_rows]
        seen = corrections * WORD_SCALE**2 * self.tables[0][first] * self.tables[1][second]
        z = base + _segments(seen, lengths)
        share = torch.where(z > LEAST_Z, frequency * SCALE / z, 0)
        log_z = torch.where(z > LEAST_Z, (z / WORD_SCALE**2).clamp(min=1e-37).log(), 0)
        seen, base = (seen * share.repeat_interleave(lengths, output_size=len(seen))).long(), (base * share).long()
        for side, (entries, rows) in enumerate(((first, head_rows), (second, dependent_rows))):
            sums[:-1].view(2, -1)[side].scatter_add_(0, entries, seen)
            unseen[side].scatter_add_(0, rows, base)
        sums[-1:].add_((log_z * frequency * LIKELIHOOD_SCALE).long().sum())

    def gather_counts(self) -> Tensor:
        """[2 * entries + 1]: the expected counts, then the log-likelihood."""
        weights = self._words * self.tables.T[:, :, None]  # [entries, 2, relations]
        of_words = _segments(weights, self._lengths)  # [source words, 2, relations]
        word_sums, sums = of_words.transpose(0, 1).flatten(1), self._device.zeros(self.tables.numel() + 1)
        unseen = sums.new_zeros(word_sums.shape)
        for _, piece in self._device.stream((None, piece) for piece in self._pieces()):
            self.count_piece(piece, word_sums, unseen, sums)
        shares = unseen.view(2, len(of_words), -1).transpose(0, 1) / of_words.clamp(min=1e-30)
        sums[:-1].view(2, -1).add_((weights * shares[self._sources]).sum(2).T.long())
        return sums

    def expect(self) -> Array:
        return self._device.get(shrinking("a triple's candidates", self.gather_counts, self._shrink))[0]

    def maximize(self, sums: Array, smoothing: float) -> None:
        """sums: from `expect`, added over all ranks. smoothing: the count that the starting values are worth."""
        counts = self._device.put(sums[:-1].reshape(2, -1)).clamp(min=0)
        totals = counts.new_zeros(2, self._size).index_add_(1, self._targets, counts)[:, self._targets]
        prior = smoothing * SCALE
        self.tables = torch.where(totals + prior > 0, (counts + prior * self._start) / (totals + prior), self._start)


def log_likelihood(sums: Array) -> float:
    return float(sums[-1]) / LIKELIHOOD_SCALE
