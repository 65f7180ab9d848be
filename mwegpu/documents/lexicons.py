"""What the beads so far teach of words, by Model 1.

Each stretch of the text is scored by tables from other stretches, so that no bead confirms itself. A word that was seen
n times there is believed by n / (n + k). The rest of it translates as itself, if the other side has that word too.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from mwegpu_kernels.arrays import NULL, Array, Ragged, Table, concatenate, offsets_of, owners
from mwegpu_kernels.backend import Backend
from mwegpu_kernels.beads import MOST, Lexicon, Windows, cpu
from mwegpu_kernels.threads import blocks, run_all

from ..corpus.encoder import as_side
from .sides import Beads, Sentences

_TRANSLATED = 0.5  # of the words, as against those that come from nowhere
_BELIEVED = 1.5  # k
_AS_ITSELF = 0.9  # the probability of that, for a word that is as frequent on both sides
_LEARNT_FROM = 0.3  # the least confidence of a bead
_ITERATIONS, _FLOOR = 4, 0.01
_STRETCH, _GUARD = 50, 3  # beads in a row that are in one fold; those beside them, which its tables do not see either
_BEADS_FOR_ALL_FOLDS, _MOST_FOLDS = 40_000, 8  # that a pass learns from, counted once in each fold
_LONGEST = 300  # words of a side of a bead that is learnt from


class Lexicons:
    def __init__(self, sides: Sequence[Sentences], known: Sequence[Ragged], words: int, backend: Backend) -> None:
        """known: pairs from outside, which every table learns from. words: the size of the shared vocabulary."""
        self._sides, self._known, self._words, self._backend = sides, known, words, backend
        self.counts = [np.bincount(side.words.values, minlength=words) for side in sides]
        self._as_itself = _AS_ITSELF * np.minimum(*self.counts) / np.maximum(*self.counts).clip(1)

    def _model1(self, given: Ragged, generated: Ragged) -> Table:
        if not len(generated.values):
            return Table(np.zeros(self._words + 1, np.int64), np.zeros(0, np.int32), np.zeros(0, np.float32))
        every = np.ones(given.rows, np.bool_)
        run = self._backend.model1(as_side(given, every, self._words), as_side(generated, every, self._words))
        for _ in range(_ITERATIONS):
            run.maximize(run.expect()[0])
        return run.table(_FLOOR)

    def _lexicon(self, side: int, pairs: Sequence[Ragged]) -> Lexicon:
        """From that side to the other."""
        table, size = self._model1(pairs[side], pairs[1 - side]), self._words
        seen, seen_generated = (np.bincount(pairs[either].values, minlength=size) for either in (side, 1 - side))
        belief, itself = seen / (seen + _BELIEVED), np.flatnonzero(self._as_itself)
        given = np.append(owners(table.offsets), itself)
        generated = np.append(table.words, itself).astype(np.int32)
        probs = np.append(table.probs * belief[given[: len(table.probs)]], (self._as_itself * (1 - belief))[itself])
        unigrams = self.counts[1 - side].clip(1) / max(self.counts[1 - side].sum(), 1)
        order, ratios = np.argsort(given, kind="stable"), _TRANSLATED * probs / unigrams[generated]
        return Lexicon(
            Table(offsets_of(np.bincount(given, minlength=size)), generated[order], ratios[order].astype(np.float32)),
            (1 - np.bincount(given, probs, size)).clip(0).astype(np.float32),
            (_BELIEVED / (seen_generated + _BELIEVED)).astype(np.float32),
            _TRANSLATED,
        )

    def by_fold(self, beads: Beads | None) -> Iterator[list[tuple[Lexicon, Array]]]:
        """For each side, a lexicon and the sentences that it is for."""
        if beads is None:
            yield [
                (self._lexicon(side, self._known), np.arange(sentences.size))
                for side, sentences in enumerate(self._sides)
            ]
            return
        joined = [beads.joined(side, sentences.words) for side, sentences in enumerate(self._sides)]
        lengths = np.stack([words.lengths() for words in joined])
        usable = (beads.confidence >= _LEARNT_FROM) & lengths.all(0) & (lengths.max(0) <= _LONGEST)
        count = int(np.clip(_BEADS_FOR_ALL_FOLDS // max(usable.sum(), 1), 2, _MOST_FOLDS))
        folds = np.arange(len(usable)) // np.clip(len(usable) // count, 1, _STRETCH) % count
        for fold in range(count):
            near = np.convolve(folds == fold, np.ones(2 * _GUARD + 1))[_GUARD : _GUARD + len(folds)] > 0
            others = np.flatnonzero(usable & ~near)
            others = others[:: 1 + len(others) * count // (_BEADS_FOR_ALL_FOLDS + 1)]
            pairs = [concatenate([words.take(others), known]) for words, known in zip(joined, self._known, strict=True)]
            yield [
                (self._lexicon(side, pairs), np.flatnonzero(np.repeat(folds == fold, beads.sizes[:, side])))
                for side in (0, 1)
            ]

    def best_translations(self, lexicon: Lexicon) -> Array:
        """For each source word, the target word that has more than half of its probability; or NULL."""
        table, best = lexicon.table, np.full(self._words, NULL)
        sure = table.probs * self.counts[1][table.words] > 0.5 * _TRANSLATED * self.counts[1].sum()
        best[owners(table.offsets)[sure]] = table.words[sure]
        return best

    def evidence(self, side: int, folds: Sequence[tuple[Lexicon, Array]], windows: Windows) -> Array:
        """See `beads.SentenceSpans`."""
        out, backend = np.zeros((windows.offsets[-1], MOST), np.float32), self._backend
        words = self._sides[side].words, self._sides[1 - side].words
        fill, threads = cpu.evidence, backend.resources.threads
        if backend.ops.on_device:
            from mwegpu_kernels.beads import tensor

            fill, threads = partial(tensor.evidence, device=backend.device), 1
        tasks = [(lexicon, rows[block]) for lexicon, rows in folds for block in blocks(len(rows), 2048)]
        run_all(lambda task: fill(*words, task[0], windows, task[1], out), tasks, threads)
        return out
