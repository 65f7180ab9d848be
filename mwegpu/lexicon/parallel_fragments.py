"""Parallel sentences and fragments in comparable documents.

Pal, Pakray and Naskar 2014 pair sentences by textual entailment over machine translations. Here the word
tables do that work. Two sentences score the lesser of their two coverages: the weighted share of one's words
that have a translation in the other. Each is paired at most once, best first. A pair that is not parallel as
a whole gives the stretches whose words are covered, if they cover each other.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple, Unpack

import numpy as np

from mwegpu_kernels.arrays import Array, Ragged

from ..formats.read.corpora.comparable import read_documents
from ..formats.read.corpora.pairs import Corpus, corpus_name
from ..formats.read.settings import Input
from ..formats.read.units import Reading
from ..formats.write.results import Layout, Listed
from ..language.function_words import CONTENT, FUNCTION, NUMBER, PUNCTUATION
from ..language.sentences import split_sentences
from ..model import BaseModel, ModelCore, core_of
from ..runtime import keyword_types
from ..runtime.devices import Runtime
from ..runtime.errors import SettingError
from ..runtime.keywords import public
from ..runtime.messages import log, progress
from ..words.text import Text
from .documents import Documents, both_ways
from .settings import Pairing

Similarity = Callable[[Array, Array], Array]

_WEIGHTS = {CONTENT: 1.0, NUMBER: 1.0, FUNCTION: 0.15, PUNCTUATION: 0.05}
_FLAT = 0.6
_CANDIDATE = 0.2  # the least score of two sentences that may share a fragment
_COVERED = 0.4  # the similarity at which a word neither helps nor harms a stretch
_FRAGMENT_WORDS = 3  # content words on each side


class Fragment(NamedTuple):
    source: str
    target: str
    score: float
    kind: str  # sentence or fragment


class _Sentences:
    """Those of one document, as places in its list of distinct words."""

    def __init__(self, corpus: Text, document: str) -> None:
        lines = split_sentences(document, corpus.language)
        encoded = corpus.encode(lines)
        filled = np.flatnonzero(encoded.lengths())
        self.corpus, self.lines, encoded = corpus, [lines[k] for k in filled], encoded.take(filled)
        self.words, places = np.unique(encoded.values.clip(max=corpus.side.size - 1), return_inverse=True)
        self.places, self.weights = (
            Ragged(places, encoded.offsets),
            np.array([_WEIGHTS[kind] for kind in corpus.classes[self.words]]),
        )

    def coverage(self, similar: Array, other: _Sentences) -> Array:
        """[own sentences, other sentences]. similar: [own words, other words]."""
        best = (
            np.stack([similar[:, other.places.row(k)].max(1) for k in range(other.places.rows)], 1)
            * self.weights[:, None]
        )
        return np.stack(
            [
                best[places].sum(0) / self.weights[places].sum()
                for places in map(self.places.row, range(self.places.rows))
            ]
        )

    def stretch(self, places: Array, covered: Array) -> slice:
        """The run of words whose weighted coverage is highest, from one content word to another."""
        gains = np.append(0, np.cumsum((covered - _COVERED) * self.weights[places]))
        stop = int((gains - np.minimum.accumulate(gains)).argmax())
        start = int(gains[: stop + 1].argmin())
        content = start + np.flatnonzero(self.weights[places[start:stop]] == 1)
        return slice(content[0], content[-1] + 1) if len(content) >= _FRAGMENT_WORDS else slice(0, 0)

    def spell(self, number: int, span: slice) -> str:
        tokens = self.corpus.split_spaced(self.lines[number])
        return "".join(" " * spaced + token for token, spaced in tokens[span]).strip()


def _in_pair(sides: list[_Sentences], similarity: Similarity, min_score: float) -> Iterator[Fragment]:
    source, target = sides
    rows = max(1, 2**19 // len(target.words))
    parts = np.split(source.words, range(rows, len(source.words), rows))
    similar = np.concatenate(
        [
            similarity(np.repeat(part, len(target.words)), np.tile(target.words, len(part))).reshape(len(part), -1)
            for part in parts
        ]
    )
    scores, pairs = np.minimum(source.coverage(similar, target), target.coverage(similar.T, source).T), []
    while (score := float(scores.max())) >= min(_CANDIDATE, min_score) and score > 0:
        i, j = divmod(int(scores.argmax()), scores.shape[1])
        scores[i], scores[:, j] = 0, 0
        pairs.append((i, j, score))
    for i, j, score in sorted(pairs):
        if score >= min_score:
            if any(map(str.isalpha, source.lines[i])):
                yield Fragment(source.lines[i], target.lines[j], score, "sentence")
            continue
        first, second = source.places.row(i), target.places.row(j)
        cells = similar[np.ix_(first, second)]
        down = source.stretch(first, cells.max(1))
        across = target.stretch(second, cells[down].max(0, initial=0))
        down = source.stretch(first, cells[:, across].max(1, initial=0))
        if (inside := cells[down, across]).size:
            score = min(
                np.average(inside.max(1), weights=source.weights[first[down]]),
                np.average(inside.max(0), weights=target.weights[second[across]]),
            )
            if score >= (1 + min_score) / 2:
                yield Fragment(source.spell(i, down), target.spell(j, across), float(score), "fragment")


def _boosted(documents: Documents) -> Similarity:
    """Tables from few documents are flat, so middling values count for more."""
    return lambda first, second: documents.similarity(first, second) ** _FLAT


def _with_model(documents: Documents, model: ModelCore) -> Similarity:
    """The better of what the documents show and what the model's tables say."""
    direction = model.direction()
    if direction.back_table is None:
        raise SettingError("--model needs both directions; train it with --direction both")
    pair = [direction.table, direction.back_table]
    ids = [
        np.array([max(known.find(word), 0) for word in text.vocabulary], np.int32)
        for text, known in zip(documents.texts, model.texts(), strict=True)
    ]

    def similarity(first: Array, second: Array) -> Array:
        known = both_ways(pair, ids[0][first], ids[1][second])
        return np.maximum(np.minimum(1.6 * np.sqrt(known), 1) * (known > 0.01), documents.similarity(first, second))

    return similarity


def _find_fragments(
    source: Corpus,
    target: Corpus | None,
    reading: Reading,
    model: ModelCore | None,
    min_score: float,
    runtime: Runtime,
) -> Iterator[Fragment]:
    units = list(read_documents(source, target, reading))
    documents, found = (
        Documents(corpus_name(source), units, reading, runtime.open()),
        {"sentence": 0, "fragment": 0},
    )
    similarity = _boosted(documents) if model is None else _with_model(documents, model)
    with progress("pairing", len(units), "documents") as advance:
        for unit, length in zip(units, documents.texts[0].side.lengths(), strict=True):
            sides = zip(documents.texts, (unit.source, unit.target), strict=True)
            for fragment in _in_pair([_Sentences(*side) for side in sides], similarity, min_score) if length else ():
                found[fragment.kind] += 1
                yield fragment
            advance(1)
    log.info("%d parallel sentences and %d fragments", *found.values())


def _line(fragment: Fragment) -> str:
    return " ||| ".join(side.replace("|||", "| | |") for side in fragment[:2])


@public(Input, Runtime)
def fragments(
    source: Corpus,
    target: Corpus | None = None,
    *,
    model: BaseModel | None = None,
    min_score: float = Pairing.min_score,
    **options: Unpack[keyword_types.Reading],
) -> Listed[Fragment]:
    """The documents are as for `comparable`. model: one for the same languages, whose tables then help.

    The result is saved as `source ||| target` lines, or with its scores under the name of a table.
    """
    least, reading = Pairing(min_score=min_score).min_score, Input.of(options).reading()
    core = None if model is None else core_of(model)
    found = _find_fragments(source, target, reading, core, least, Runtime.of(options))
    return Listed(found, Layout(Fragment._fields, line=_line))
