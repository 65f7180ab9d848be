"""Any corpus as passages, with its documents paired and aligned."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..formats.read.corpora.pairs import Corpus, corpus_name
from ..formats.read.documents.blocks import Document, on_one_line
from ..formats.read.passages import passages
from ..formats.read.units import DOUBTFUL, OMITTED, UNRELATED, UNTRANSLATED, Passage, Reading, Unit
from ..language.sentences import SentenceSplitter, learn_abbreviations
from ..runtime.devices import Runtime
from ..runtime.errors import SettingError
from ..runtime.messages import counted, listed, log
from .models import read_with_models
from .pairing import Named, pair_documents
from .sides import RUNS_ON, Beads, Sentence

_CONFIDENT = 0.5  # a bead that is trained on
_FEWEST = 20  # sentences of a side, to tell whether two documents belong together
_GOOD_SCORES = (-np.inf, 1.0, 3.0)  # of a confident bead: three grades
_BY_CHANCE, _MOST_BY_CHANCE = 0.28, 0.46  # their mean share of a long document that is no translation; of a short one


class Bead(NamedTuple):
    document: str  # the source's path
    source: Sequence[int]  # the numbers of its sentences
    target: Sequence[int]
    confidence: float

    def __str__(self) -> str:
        return "\t".join([self.document, *(",".join(map(str, numbers)) for numbers in (self.source, self.target))])


@dataclass
class Aligning:
    """What helps to align documents; and afterwards, what came of it."""

    runtime: Runtime = field(default_factory=Runtime)
    known: Callable[[Sequence[str | None]], Sequence[list[str]]] = lambda languages: ([], [])  # phrases of each side
    encoder: str | None = None
    keeps_beads: bool = False
    beads: list[Bead] = field(default_factory=list)
    of_units: dict[tuple[str, int], Bead] = field(default_factory=dict)  # by name and line


def _sentences(file: Named, language: str | None, presplit: bool) -> list[Sentence]:
    """With the empty lines of a text that is split already."""
    blocks = file.document.blocks
    if presplit:
        ends = [RUNS_ON if following.text else block.kind for block, following in pairwise(blocks)] + [0]
        return [Sentence(block.text, end, number) for number, (block, end) in enumerate(zip(blocks, ends, strict=True))]
    splitter = SentenceSplitter(
        file.language or language or file.detected, learn_abbreviations(block.text for block in blocks)
    )
    sentences: list[Sentence] = []
    for block in blocks:
        *first, last = splitter.split(block.text)
        sentences += [Sentence(text, RUNS_ON, number) for number, text in enumerate(first, len(sentences))]
        sentences.append(Sentence(last, block.kind, len(sentences)))
    return sentences


def _are_related(beads: Beads) -> bool:
    """Some sentences of any two texts agree in length, and the fewer there are, the more may do so."""
    sentences, confident = beads.sizes.sum(0), beads.matched & (beads.confidence >= _CONFIDENT)
    graded = (confident & (beads.scores * beads.confidence >= score) for score in _GOOD_SCORES)
    share = np.mean([(beads.sizes[is_chosen].sum(0) / sentences).max() for is_chosen in graded])
    return bool(sentences.min() < _FEWEST or share >= min(_BY_CHANCE + sentences.min() ** -0.5, _MOST_BY_CHANCE))


def _units(pair: Sequence[Named], sides: Sequence[list[Sentence]], beads: Beads, aligning: Aligning) -> Iterator[Unit]:
    """A sentence's number, from 1, stands for its line."""
    names, related = [file.document.name for file in pair], _are_related(beads)
    if not related:
        log.warning(
            "%s and %s seem to be no translation of each other, so they are left out; if they are one, add --prior, "
            "--dictionary, --encoder or more documents",
            *names,
        )
    for starts, sizes, confidence in zip(
        beads.starts.tolist(), beads.sizes.tolist(), beads.confidence.tolist(), strict=True
    ):
        source, target = (side[start : start + size] for side, start, size in zip(sides, starts, sizes, strict=True))
        place = (names[0], source[0].number + 1) if source else (names[1], target[0].number + 1)
        if aligning.keeps_beads:
            bead = Bead(
                pair[0].document.path,
                [sentence.number for sentence in source],
                [sentence.number for sentence in target],
                confidence,
            )
            aligning.beads.append(aligning.of_units.setdefault(place, bead) if source else bead)
        if related and source and target and confidence >= _CONFIDENT:
            yield Unit(
                *place, *(on_one_line("\n".join(sentence.text for sentence in side)) for side in (source, target))
            )
        else:
            yield Unit(*place, skipped=UNRELATED if not related else DOUBTFUL if source and target else OMITTED)


def _aligned(name: str, documents: list[Document], reading: Reading, aligning: Aligning) -> Iterator[Unit]:
    from .aligner import align_sentences
    from .encoder import SentenceEncoder

    pairs, left, others = pair_documents(name, documents, reading.languages)
    if others:
        log.info("%s: passed over %s, of other languages", name, listed([file.document.path for file in others]))
    if left:
        log.warning("%s: no partner was found for %s", name, listed([file.document.name for file in left], 100))
    yield from (Unit(file.document.name, 1, skipped="documents without a partner") for file in left)
    copies = [pair for pair in pairs if pair[0].document.blocks == pair[1].document.blocks]
    yield from (Unit(target.document.name, 1, skipped=f"{UNTRANSLATED} documents") for _, target in copies)
    if not (pairs := [pair for pair in pairs if pair not in copies]):
        return
    languages, backend = reading.languages.wanted, aligning.runtime.open()
    lines = [[_sentences(pair[side], languages[side], reading.presplit) for pair in pairs] for side in (0, 1)]
    sources, targets = ([[sentence for sentence in document if sentence.text] for document in side] for side in lines)
    log.info(
        "aligning %s: %s and %s sentences",
        counted(len(pairs), "document pair"),
        *(f"{sum(map(len, side)):,}" for side in (sources, targets)),
    )
    encoder = SentenceEncoder(aligning.encoder, aligning.runtime.for_encoder(backend)) if aligning.encoder else None
    known = aligning.known([code or file.detected for code, file in zip(languages, pairs[0], strict=True)])
    beads = align_sentences(sources, targets, backend, known, encoder)
    bounds = np.searchsorted(
        beads.starts.sum(1), np.cumsum([0, *(len(a) + len(b) for a, b in zip(sources, targets, strict=True))])
    )
    for number, pair in enumerate(pairs):
        of_pair = Beads(*(column[bounds[number] : bounds[number + 1]] for column in beads))
        yield from _units(pair, (sources[number], targets[number]), of_pair, aligning)
        blank = [[[line.number] for line in side[number] if not line.text] for side in lines]
        aligning.beads += [Bead(pair[0].document.path, numbers, [], 1) for numbers in blank[0]]
        aligning.beads += [Bead(pair[0].document.path, [], numbers, 1) for numbers in blank[1]]


def _with_documents_aligned(
    name: str, items: Iterable[Unit | Passage | Document], reading: Reading, aligning: Aligning
) -> Iterator[Unit | Passage]:
    """They come last: all are aligned together, so that each learns from the others."""
    documents = []
    for item in items:
        if isinstance(item, Document):
            documents.append(item)
        else:
            yield item
    if documents:
        yield from _aligned(name, documents, reading, aligning)
    elif aligning.encoder:
        raise SettingError(
            "--encoder aligns the sentences of documents, and these are aligned; leave it out, or add --unaligned"
        )


def read_passages(
    source: Corpus, target: Corpus | None, reading: Reading, aligning: Aligning | None = None
) -> Iterator[Passage]:
    items = read_with_models(source, target, reading)
    return passages(_with_documents_aligned(corpus_name(source), items, reading, aligning or Aligning()))
