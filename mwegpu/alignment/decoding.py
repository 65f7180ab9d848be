"""Links for the training corpus, which the model has stored, and for new text."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from mwegpu_kernels.aligning import DIAGONAL, HMM, UNIFORM, Parameters
from mwegpu_kernels.arrays import Array, Ragged, Side, concatenate
from mwegpu_kernels.backend import Aligner, Backend
from mwegpu_kernels.host.links import unpack

from ..corpus import reader
from ..corpus.encoder import as_side
from ..corpus.inspection import Inspector
from ..corpus.report import CorpusReport
from ..corpus.text import Text
from ..formats.read.units import Reading, Unit
from ..formats.write.results import Layout, Listed
from ..runtime.memory import within_memory
from ..runtime.store import section
from .aligner import first_parameters, model1_tables
from .settings import Linking
from .support import Support, from_model1
from .symmetrization import symmetrize

_PAIRS = 50_000  # of the training corpus at once
_SAMPLE = 100  # pairs of new text, by which its sides are told
_BEST = {"ibm1": "grow-diag-final-and", "diagonal": "grow-diag-final-and", "hmm": "posterior"}  # docs/benchmarks.md


@dataclass(frozen=True)
class Alignment:
    """One pair's links, as (source, target) positions from 0. A skipped pair has none, and NaN for a score."""

    links: list[tuple[int, int]]
    posteriors: list[float]  # of each link, the mean over the trained directions
    score: float  # log-likelihood per generated word, the mean over the trained directions

    def __str__(self) -> str:
        return " ".join(f"{i}-{j}" for i, j in self.links)


class Alignments(Listed[Alignment]):
    """Saved as a line of links for each pair, or with their scores under the name of a table."""

    LAYOUT = Layout(("links", "score"), line=str)

    def rows(self, format: str) -> Iterable[tuple[str, float]]:
        return ((str(own), own.score) for own in self)


class Aligned(NamedTuple):
    """A block of pairs."""

    links: Ragged  # see `mwegpu_kernels.host.links`
    posteriors: Array
    scores: Array

    def alignments(self) -> Iterator[Alignment]:
        cells = unpack(self.links.values)
        links, posteriors = (
            list(zip(cells.source.tolist(), cells.target.tolist(), strict=True)),
            self.posteriors.tolist(),
        )
        for (start, stop), score in zip(pairwise(self.links.offsets.tolist()), self.scores.tolist(), strict=True):
            yield Alignment(links[start:stop], posteriors[start:stop], score)


class NewText(NamedTuple):
    name: str
    units: Iterable[Unit]
    reading: Reading


class Decoder:
    def __init__(
        self,
        texts: tuple[Text, Text],
        arrays: Mapping[str, Array],
        model: str,
        directions: tuple[bool, bool],
        backend: Backend,
    ) -> None:
        self.texts, self._arrays, self._backend = texts, arrays, backend
        self._model, self._directions = model, directions

    @cached_property
    def parameters(self) -> tuple[Support, Parameters]:
        sizes = (self.texts[0].side.size, self.texts[1].side.size)
        if self._model == "ibm1":
            support, probs = from_model1(model1_tables(self._arrays), sizes, 0)
            return support, first_parameters(UNIFORM, self._directions, probs, 1)
        stored: dict[str, Any] = section(self._arrays, "aligner")
        support = Support(Ragged(stored.pop("values"), stored.pop("offsets")), sizes[1])
        return support, Parameters(HMM if self._model == "hmm" else DIAGONAL, self._directions, **stored)

    @cached_property
    def _aligner(self) -> Aligner:
        return self._backend.aligner(self.parameters[0].pairs)

    def cells(self, start: int, stop: int) -> tuple[Ragged, Array]:
        """Both directions' links and log-likelihoods for a range of the training corpus."""
        if "scores" in self._arrays:
            return Ragged(**section(self._arrays, "links")).slice(start, stop), self._arrays["scores"][start:stop]
        source, target = (text.side.slice(start, stop) for text in self.texts)
        return self._decode(source, target)

    def _decode(self, source: Side, target: Side) -> tuple[Ragged, Array]:
        with within_memory():
            return self._aligner.decode(source, target, self.parameters[1])

    @property
    def best_method(self) -> str:
        return _BEST[self._model] if all(self._directions) else "forward" if self._directions[0] else "reverse"

    def _choose(
        self, sides: list[Side], cells: Ragged, likelihoods: Array, method: str | None, threshold: float
    ) -> Aligned:
        directions = self._directions
        links = symmetrize(cells, method or self.best_method, directions, threshold)
        kept, lengths = unpack(links.values), np.stack([sides[1].lengths(), sides[0].lengths()], 1)
        scores = (likelihoods.astype(np.float32) / np.where(lengths, lengths, math.nan)).sum(1) / sum(directions)
        return Aligned(links, (kept.forward + kept.reverse) / sum(directions), scores)

    def training_corpus(self, method: str | None = None, threshold: float = Linking.threshold) -> Iterator[Aligned]:
        total = len(self.texts[0].side.offsets) - 1
        for start in range(0, total, _PAIRS):
            stop = min(start + _PAIRS, total)
            yield self._choose(
                [text.side.slice(start, stop) for text in self.texts],
                *self.cells(start, stop),
                method,
                threshold,
            )

    def blocks(self, new: NewText | None, linking: Linking) -> Iterator[tuple[list[Unit] | None, Aligned]]:
        """Of new text, or without it of the training corpus."""
        if new is None:
            return ((None, aligned) for aligned in self.training_corpus(linking.symmetrize, linking.threshold))
        return self.new_text(new.units, linking.symmetrize, linking.threshold, new)

    def links(self, method: str | None = None) -> Ragged:
        """Of the whole training corpus."""
        return concatenate([block.links for block in self.training_corpus(method)])

    def new_text(
        self,
        units: Iterable[Unit],
        method: str | None = None,
        threshold: float = Linking.threshold,
        given: NewText | None = None,
    ) -> Iterator[tuple[list[Unit], Aligned]]:
        """given: where the units are the user's, which are cleaned and inspected."""
        raw, known = self.texts[0].tokenizer is not None, np.zeros(2)
        report, inspector = CorpusReport(), Inspector(given.reading if given else None, not raw)
        for block in reader.blocks(units):
            sources, targets, cleaned = reader.cleaned_sides(block, bool(given and given.reading.clean and raw))
            encoded = [text.encode(lines) for text, lines in zip(self.texts, (sources, targets), strict=True)]
            report.cleaned += cleaned
            inspector.see(block, np.stack([own.lengths() for own in encoded]), reader.copies(sources, targets))
            known = known if known.any() else self._known_words(sources[:_SAMPLE], targets[:_SAMPLE])
            kept = reader.screen(block, encoded[0].lengths(), encoded[1].lengths(), report)
            sides = [
                as_side(sentences, kept, text.side.size) for sentences, text in zip(encoded, self.texts, strict=True)
            ]
            yield (
                block,
                self._choose(sides, *self._decode(*sides), method, threshold),
            )
        report.warnings = inspector.warnings() if given else []
        if given and not report.warnings and known[1] > 2 * known[0] + 2:
            report.warnings = [
                "the two sides look swapped: each has the words of the model's other side; exchange them"
            ]
        if report.skipped or report.cleaned or report.warnings:
            report.say(given.name if given else "the pairs")

    def _known_words(self, *sides: list[str]) -> Array:
        """How many words the model has, of the sides as they are and of the sides exchanged."""
        texts = self.texts
        counts = [
            [(own.encode(lines).values < own.side.size).sum() for own, lines in zip(texts, order, strict=True)]
            for order in (sides, sides[::-1])
        ]
        return np.sum(counts, 1)
