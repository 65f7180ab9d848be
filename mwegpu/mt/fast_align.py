"""What the fast_align program does: one direction of the diagonal model from a uniform start, on its files."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from mwegpu_kernels.arrays import NULL, Array, Ragged, Side, Table, owners, ragged
from mwegpu_kernels.backend import Backend
from mwegpu_kernels.groups import paired, per_group
from mwegpu_kernels.hmm import COUNT, DIAGONAL, DISTANCE, UNIFORM, Parameters
from mwegpu_kernels.host import text
from mwegpu_kernels.host.links import flags_of, unpack

from ..alignment.aligner import first_parameters, iterate, updating
from ..alignment.diagonal import TENSIONS, Diagonal, Shapes, prior_distance
from ..alignment.support import Support
from ..corpus import reader
from ..corpus.encoder import as_side
from ..corpus.report import CorpusReport
from ..formats.read.corpora.plain import split_joined
from ..formats.read.passages import passages
from ..formats.read.text import line_blocks, lines_of
from ..formats.read.units import Unit
from ..formats.read.units import sides as sides_of
from ..formats.write.links import link_text
from ..formats.write.rows import lines
from ..formats.write.word_table import WordTable
from ..runtime.errors import InputError
from ..runtime.journal import Journal
from ..runtime.messages import log
from ..runtime.paths import StrPath
from ..words.assembly import read_texts
from ..words.vocabulary import EXACT
from .settings import FastAlign

_TENSION = 4.0
_FLOOR = 1e-9  # fast_align's probability of an unlisted pair


def _parameters(flags: FastAlign, probs: Array) -> Parameters:
    null = 0 if flags.no_null_word else flags.p0 if flags.diagonal else 1
    tension = _TENSION if flags.diagonal_tension is None else flags.diagonal_tension
    kind = DIAGONAL if flags.diagonal else UNIFORM
    return first_parameters(kind, (True, False), probs, null, tension)._replace(lag=1.0)


@dataclass
class _AsFastAlign(Diagonal):
    """With fast_align's own rule for the tension, so that the links are the same: from the second update, eight
    gradient steps, on distances that count generated words from 0 and are averaged over all words."""

    fits: bool = False

    def next_tension(self, tension: float, sums: Array, _side: int, iteration: int) -> float:
        if self.fits and iteration:
            prior, observed = (
                prior_distance(self.shapes[0], swapped=True),
                sums[DISTANCE] / COUNT / (self.shapes[0].generated @ self.shapes[0].counts),
            )
            for _ in range(8):
                tension = float(np.clip(tension + 20 * (prior(tension) - observed), *TENSIONS))
        return tension


def _links(cells: Ragged, reverse: bool) -> Ragged:
    """The likeliest link of each generated word, in the order of those words."""
    links = cells.keep(flags_of(cells.values)[0])
    found = unpack(links.values)
    order = np.argsort(paired(owners(links.offsets), found.target), kind="stable")
    first, second = (found.target, found.source) if reverse else (found.source, found.target)
    return link_text(first[order], second[order], links.offsets)


def _scores(given: Side, generated: Side, likelihoods: Array, multiplier: float, flags: FastAlign) -> Array:
    """With a Poisson model of the generated length. Under -d, fast_align sets p0 aside even if there is no NULL."""
    lengths, rate = generated.lengths(), 0.05 + given.lengths() * multiplier
    factorials = np.cumsum(np.log(np.arange(lengths.max(initial=0) + 1).clip(1)))
    per_word = np.log(rate) + math.log1p(-flags.p0) * (flags.diagonal and flags.no_null_word)
    return np.where(lengths, likelihoods[:, 0] + lengths * per_word - rate - factorials[lengths], math.nan)


def train(name: str, units: Iterable[Unit], flags: FastAlign, backend: Backend) -> bytes:
    """The links. `-I N` makes N - 1 updates and a last pass. The two log lines are those that scripts read."""
    texts, _ = read_texts(name, passages(units), reader.PRETOKENIZED, EXACT, backend.resources)
    texts = texts[::-1] if flags.reverse else texts
    given, generated = sides = [text.side for text in texts]
    filled = given.lengths() > 0
    multiplier = float(np.mean(generated.lengths()[filled] / given.lengths()[filled]))
    log.info("expected target length = source length * %g", multiplier)

    meeting = backend.model1(given, generated).table(0)
    aligner = backend.aligner(Ragged(meeting.words, meeting.offsets))
    backend = updating(backend, aligner)
    support = Support(Ragged(meeting.words, meeting.offsets), generated.size, backend.ops)
    parameters = _parameters(flags, np.full((len(meeting.words) + 1, 2), _FLOOR, np.float32))
    del meeting
    fits = flags.diagonal and flags.optimize_tension
    method = _AsFastAlign(
        support,
        backend,
        [Shapes.of(given, generated)],
        flags.iterations - 1,
        flags.alpha * flags.variational_bayes,
        _FLOOR,
        fits,
    )
    parameters = iterate("fast-align", method, aligner, sides, parameters, int(generated.lengths().sum()), Journal())
    if flags.diagonal:
        log.info("     final tension: %g", parameters.tension[0])

    if (table_path := flags.conditional_probabilities) is not None:
        offsets, probs = support.pairs.offsets, backend.ops.get(parameters.probs)[0][:-1, 0]
        least = np.repeat(per_group(np.maximum, probs, offsets) ** -flags.beam_threshold, np.diff(offsets))
        least *= not flags.full_table
        kept = (probs >= least * (1 - 1e-6)) & ((owners(offsets) != NULL) | (not flags.no_null_word))
        table = Table(offsets, support.pairs.values, probs * kept)
        WordTable.of(table, lambda: [text.vocabulary for text in texts]).save(table_path, "fast_align", 0)
    cells, likelihoods = aligner.decode(given, generated, parameters)
    scores = [_scores(given, generated, likelihoods, multiplier, flags)] if flags.print_scores else []
    return lines([_links(cells, flags.reverse), *scores], " ||| ")


class Forced:
    """Aligns with a table that `-p` wrote."""

    def __init__(self, path: StrPath, flags: FastAlign, backend: Backend) -> None:
        self._flags, self.report, self.total = flags, CorpusReport(), 0.0
        given, generated = self._ids = ({"<eps>": NULL}, {"": NULL})
        entries: dict[int, float] = {}
        for number, line in enumerate(lines_of(path), 1):
            try:
                if line.strip():
                    first, second, value = filter(None, line.replace("\t", " ").split(" "))
                    entries[
                        given.setdefault(first, len(given)) << 32 | generated.setdefault(second, len(generated))
                    ] = math.exp(float(value))
            except (ValueError, OverflowError):
                raise InputError(
                    os.fspath(path),
                    "it is not `word word log-probability`; name a table that -p wrote",
                    number,
                ) from None
        keys = np.fromiter(entries, np.int64, len(entries))
        order, probs = np.argsort(keys), np.full((len(keys) + 1, 2), _FLOOR, np.float32)
        probs[:-1, 0] = np.fromiter(entries.values(), np.float64, len(keys))[order].clip(1e-20)
        self._aligner = backend.aligner(
            Ragged(keys[order].astype(np.int32), np.searchsorted(keys[order], np.arange(len(given) + 1) << 32))
        )
        self._parameters = _parameters(flags, probs)

    def align(self, block: list[Unit]) -> bytes:
        """`source ||| target ||| links ||| score` lines."""
        tokens = [
            [[word for word in line.replace("\t", " ").split(" ") if word] for line in lines]
            for lines in sides_of(block)
        ]
        ordered = tokens[::-1] if self._flags.reverse else tokens
        encoded = [
            ragged([ids.get(word) or len(ids) for word in line] for line in lines)
            for ids, lines in zip(self._ids, ordered, strict=True)
        ]
        kept = reader.screen(block, encoded[0].lengths(), encoded[1].lengths(), self.report)
        given, generated = (
            as_side(sentences, kept, len(ids)) for sentences, ids in zip(encoded, self._ids, strict=True)
        )
        cells, likelihoods = self._aligner.decode(given, generated, self._parameters)
        scores = _scores(given, generated, likelihoods, self._flags.mean_srclen_multiplier, self._flags)
        self.total += float(np.nansum(scores))
        return lines(
            [
                *(text.encode([" ".join(line) for line in token]) for token in tokens),
                _links(cells, self._flags.reverse),
                scores,
            ],
            " ||| ",
        )


def run(corpus: StrPath, flags: FastAlign, backend: Backend) -> Iterator[bytes]:
    name, done = os.fspath(corpus), 0
    if flags.force_align is None:
        yield train(name, split_joined(name, lines_of(name), first_only=True), flags, backend)
        return
    forced = Forced(flags.force_align, flags, backend)
    for block in line_blocks(name):
        yield forced.align(list(split_joined(name, block, done + 1, first_only=True)))
        done += len(block)
    if forced.report.skipped:
        log.warning("%s", forced.report)
    log.info("TOTAL LOG PROB %g", forced.total)
