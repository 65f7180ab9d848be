"""Links for the training corpus, which the model has stored, and for new text."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

import numpy as np

from mwegpu_kernels.arrays import Array, Ragged, Side
from mwegpu_kernels.backend import Aligner, Backend
from mwegpu_kernels.hmm import DIAGONAL, HMM, UNIFORM, Parameters
from mwegpu_kernels.host.links import unpack
from mwegpu_kernels.lazy import cached_property
from mwegpu_kernels.ops import Ops
from mwegpu_kernels.resources import spooled
from mwegpu_kernels.threads import blocks

from ..corpus import reader
from ..corpus.encoder import as_side
from ..corpus.inspection import Glance, Inspector
from ..corpus.report import CorpusReport
from ..formats.read.units import Passage, Reading, Unit
from ..formats.read.units import sides as sides_of
from ..runtime import workers
from ..runtime.errors import SettingError
from ..runtime.memory import within_memory
from ..runtime.store import section
from ..words.text import Text
from .aligner import first_parameters, model1_tables
from .habits import LinkHabits
from .link_model import WORKER_BYTES
from .settings import FITTED, Linking
from .support import Support, from_model1
from .symmetrization import symmetrize

R = TypeVar("R")

_PAIRS, _DEVICE_PAIRS = 2**11, 50_000  # of the training corpus at once
_SAMPLE = 100  # pairs of new text, by which its sides are told
_ENCODED_PAIRS = 1000  # the same with an encoder, which is slow
_BEST = {"ibm1": "grow-diag-final-and", "diagonal": "grow-diag-final-and", "hmm": "posterior"}  # docs/accuracy.md


@dataclass(frozen=True)
class Alignment:
    """One pair's links, as (source, target) positions from 0. A skipped pair has none, and NaN for a score."""

    links: list[tuple[int, int]]
    posteriors: list[float]  # of each link, the mean over the trained directions
    score: float  # log-likelihood per generated word, the mean over the trained directions
    tokens: tuple[list[str], list[str]] | None = None  # of each side, which the positions count; with tokens=True

    def __str__(self) -> str:
        return " ".join(f"{i}-{j}" for i, j in self.links)


Chooser = Callable[[list[Side], Ragged, Callable[[], Sequence[Sequence[str]]]], Ragged]  # see `FittedLinks`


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


Place = slice | list[Unit]  # a block of pairs: of the training corpus, or new ones


class NewText(NamedTuple):
    name: str
    passages: Iterable[Passage]
    reading: Reading


class Decoder:
    def __init__(
        self,
        texts: tuple[Text, Text],
        arrays: Mapping[str, Array],
        model: str,
        directions: tuple[bool, bool],
        backend: Backend,
        prefers_fitted: bool = True,
    ) -> None:
        self.texts, self._arrays, self._backend = texts, arrays, backend
        self._model, self._directions, self._prefers_fitted = model, directions, prefers_fitted

    @cached_property
    def parameters(self) -> tuple[Support, Parameters]:
        sizes = (self.texts[0].side.size, self.texts[1].side.size)
        if self._model == "ibm1":
            resources = self._backend.resources
            pairs, probs = from_model1(model1_tables(self._arrays), sizes, 0, Ops(resources), resources)
            return Support(pairs, sizes[1]), first_parameters(UNIFORM, self._directions, probs, 1)
        stored: dict[str, Any] = section(self._arrays, "aligner")
        support = Support(Ragged(stored.pop("values"), stored.pop("offsets")), sizes[1])
        return support, Parameters(HMM if self._model == "hmm" else DIAGONAL, self._directions, **stored)

    @cached_property
    def _aligner(self) -> Aligner:
        return self._backend.aligner(self.parameters[0].pairs)

    @cached_property
    def habits(self) -> LinkHabits:
        links = section(self._arrays, "habits") or Ragged(**section(self._arrays, "links"))
        return LinkHabits(self._backend, self.texts, links)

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
    def has_link_model(self) -> bool:
        return self._model == "hmm" and all(self._directions)

    @property
    def best_method(self) -> str:
        """Of those that need only the two directions' links."""
        return _BEST[self._model] if all(self._directions) else "forward" if self._directions[0] else "reverse"

    def _chooser(self, linking: Linking) -> Chooser:
        """Fails before any work if the model or the encoder does not suit."""
        if linking.symmetrize != FITTED and linking.encoder is None:
            method = linking.symmetrize or self.best_method
            return lambda _sides, cells, _lines: symmetrize(cells, method, self._directions, linking.threshold)
        if linking.symmetrize not in (None, FITTED):
            raise SettingError(f"--encoder serves the fitted links; leave out --symmetrize {linking.symmetrize}")
        if not self.has_link_model:
            raise SettingError(
                "fitted links and --encoder need the default model; train with --model hmm --direction both"
            )
        from .encoders import Encoder
        from .fitted_links import FittedLinks

        encoder = None if linking.encoder is None else Encoder(os.fspath(linking.encoder), self._backend)
        fitted = FittedLinks(self.texts, self.habits, self._backend, encoder)
        return lambda *arguments: symmetrize(fitted(*arguments), "posterior", threshold=linking.threshold)

    def _aligned(self, sides: list[Side], links: Ragged, likelihoods: Array) -> Aligned:
        directions = self._directions
        kept, lengths = unpack(links.values), np.stack([sides[1].lengths(), sides[0].lengths()], 1)
        scores = (likelihoods.astype(np.float32) / np.where(lengths, lengths, math.nan)).sum(1) / sum(directions)
        return Aligned(links, (kept.forward + kept.reverse) / sum(directions), scores)

    def _sentences(self, pairs: slice) -> list[list[str]]:
        return [text.sentences(np.arange(pairs.start, pairs.stop)) for text in self.texts]

    def _of_training_corpus(self, choose: Chooser, pairs: slice) -> Aligned:
        sides = [text.side.slice(pairs.start, pairs.stop) for text in self.texts]
        cells, likelihoods = self.cells(pairs.start, pairs.stop)
        with within_memory():
            return self._aligned(sides, choose(sides, cells, partial(self._sentences, pairs)), likelihoods)

    def _of_new_text(self, choose: Chooser, units: list[Unit], clean: bool) -> tuple[Aligned, CorpusReport, Glance]:
        report = CorpusReport()
        *lines, report.cleaned = reader.cleaned_sides(units, clean)
        encoded = [text.encode(sentences) for text, sentences in zip(self.texts, lines, strict=True)]
        lengths = np.stack([sentences.lengths() for sentences in encoded])
        kept = reader.screen(units, lengths[0], lengths[1], report)
        sides = [as_side(sentences, kept, text.side.size) for sentences, text in zip(encoded, self.texts, strict=True)]
        cells, likelihoods = self._decode(*sides)
        with within_memory():
            aligned = self._aligned(sides, choose(sides, cells, lambda: lines), likelihoods)
        return aligned, report, Glance.of(units, lengths, reader.copies(*lines))

    def blocks(self, new: NewText | None, linking: Linking, then: Callable[[Place, Aligned], R]) -> Iterator[R]:
        """Of new text, or without it of the training corpus. By default, the fitted links where the model has them.

        then: more work on each block, which the workers share as well.
        """
        if linking.symmetrize is None and self.has_link_model and self._prefers_fitted:
            linking = replace(linking, symmetrize=FITTED)
        choose, by_torch = self._chooser(linking), linking.encoder is not None or self._backend.ops.on_device
        if new is not None:
            return self._new_text(new, choose, then, by_torch)
        size = _ENCODED_PAIRS if linking.encoder else _DEVICE_PAIRS if by_torch else _PAIRS
        self._of_training_corpus(choose, slice(0, 1))  # the workers then find the kernels and the tables loaded
        return workers.process_map(
            lambda pairs: then(pairs, self._of_training_corpus(choose, pairs)),
            blocks(self.texts[0].side.pairs, size),
            1 if by_torch else workers.affordable(self._backend.resources, WORKER_BYTES),
        )

    def links(self, method: str | None = None) -> Ragged:
        """Of the whole training corpus."""
        found = self.blocks(None, Linking(symmetrize=method or self.best_method), lambda _, aligned: aligned.links)
        return spooled(found, self._backend.resources, np.int64)

    def _new_text(
        self, new: NewText, choose: Chooser, then: Callable[[Place, Aligned], R], by_torch: bool
    ) -> Iterator[R]:
        raw = not self.texts[0].is_verbatim
        report, inspector = CorpusReport(), Inspector(new.reading, self.texts[0].is_cut_already)

        def align(passage: Passage) -> tuple[R, CorpusReport, Glance]:
            aligned, *seen = self._of_new_text(choose, units := passage.units(), new.reading.clean and raw)
            return then(units, aligned), *seen  # type: ignore[return-value]

        if not by_torch:  # the workers then find the kernels and the tables loaded
            self._of_new_text(choose, [Unit("", 1, *(text.vocabulary[1] for text in self.texts))], clean=False)
        processes = 1 if by_torch else workers.affordable(self._backend.resources, WORKER_BYTES)
        for made, more, glance in workers.process_map(align, new.passages, processes):
            report.add(more)
            inspector.see(glance)
            yield made
        report.warnings = inspector.warnings()
        straight, exchanged = self._known_words(*sides_of(inspector.findings().sample[:_SAMPLE]))
        if not report.warnings and exchanged > 2 * straight + 2:
            report.warnings = [
                "the two sides look swapped: each has the words of the model's other side; exchange them"
            ]
        if report.skipped or report.cleaned or report.warnings:
            report.say(new.name)

    def _known_words(self, *sides: list[str]) -> Array:
        """How many words the model has, of the sides as they are and of the sides exchanged."""
        texts = self.texts
        counts = [
            [(text.encode(lines).values < text.side.size).sum() for text, lines in zip(texts, order, strict=True)]
            for order in (sides, sides[::-1])
        ]
        return np.sum(counts, 1)
