"""Knowledge from outside, as made-up pairs that EM counts with the corpus: a Dirichlet prior on the word tables.

They hold only words of the corpus. A link joins only words of one pair, so the corpus keeps its own terms.
"""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from mwegpu_kernels.arrays import NULL, Array, Ragged, Side, concatenate, owners, ranges
from mwegpu_kernels.resources import Resources

from ..alignment.word_links import WordLinks
from ..corpus.encoder import as_side
from ..formats.read.glossaries.records import Termbase, translations_of
from ..formats.read.glossaries.termbases import read_termbase
from ..formats.read.languages import english_name, primary
from ..runtime import store
from ..runtime.errors import InputError, ModelError
from ..runtime.messages import counted, log
from ..runtime.store import section
from ..words.codecs import texts_of
from ..words.text import Text
from .settings import Knowledge

ENTRY_WEIGHT = 3  # pairs that a dictionary's entry is worth
PRIOR_WEIGHT = 200.0  # and, at most, all that a prior knows of a word
_ALIGNING_WEIGHT = 12.0  # the same, when sentences are aligned
_LONGEST_ENTRY = 8  # words
_LEAST_KNOWN = 0.3  # of the corpus's tokens, that a prior of its languages has
_FEW_ENTRIES = 0.01  # of a dictionary, that stand in the corpus


def _known_entries(texts: Sequence[Text], sides: Sequence[list[str]]) -> list[Ragged]:
    """Those whose every word the corpus has."""
    encoded = [text.encode(lines) for text, lines in zip(texts, sides, strict=True)]
    kept = np.ones(len(sides[0]), np.bool_)
    for text, words in zip(texts, encoded, strict=True):
        kept &= (words.lengths() > 0) & (words.lengths() <= _LONGEST_ENTRY)
        kept[owners(words.offsets)[words.values >= text.side.size]] = False
    return [side.take(np.flatnonzero(kept)) for side in encoded]


def from_dictionary(
    name: str, entries: Mapping[str, list[str]], texts: Sequence[Text], needed: bool = True
) -> list[Ragged]:
    """needed: it is a fault if none stands in the corpus."""
    pairs = [(source, target) for source, targets in entries.items() for target in targets]
    sides = [[pair[side].replace("...", " ") for pair in pairs] for side in (0, 1)]
    if all(text.is_verbatim and "".join(text.vocabulary[:2000]).islower() for text in texts):
        sides = [[line.lower() for line in side] for side in sides]
    straight, turned = _known_entries(texts, sides), _known_entries(texts, sides[::-1])
    if turned[0].rows > 1.5 * straight[0].rows:
        log.warning("%s goes from the target language to the source language, so it is read the other way round", name)
        straight = turned
    if needed and not straight[0].rows:
        raise InputError(name, "none of its entries stands in the corpus; check that it is of the same two languages")
    used = f"{straight[0].rows:,} of {counted(len(pairs), 'translation')} stand in the corpus"
    if straight[0].rows < _FEW_ENTRIES * len(pairs):
        log.warning("%s: only %s; check that it is of the same two languages", name, used)
    else:
        log.info("%s: %s", name, used)
    copies = np.repeat(np.arange(straight[0].rows), ENTRY_WEIGHT)
    return [side.take(copies) for side in straight]


def as_words_of(corpus: Text, other: Text) -> Array:
    """Each of the first text's words as one of the second's; NULL if that lacks it."""
    words = corpus.spell_words() if corpus.has_lemmas and not other.has_lemmas else corpus.vocabulary
    found = (
        other.ids.get(word) or max(other.find(word), NULL) or other.ids.get(word.lower(), NULL) for word in words[1:]
    )
    return np.array([NULL, *found])


def _share_known(texts: Sequence[Text], maps: Sequence[Array]) -> float:
    """Of the tokens that are words, on the side where it is lower."""
    weights = [text.counts * [word[:1].isalpha() for word in text.vocabulary] for text in texts]
    return min(
        float(weight[found > NULL].sum() / max(weight.sum(), 1)) for weight, found in zip(weights, maps, strict=True)
    )


def _linked_words(theirs: Sequence[Text], arrays: Mapping[str, Array]) -> tuple[Array, Array, Array]:
    """The pairs of a model's words, each with how often it is linked."""
    if counted_already := section(arrays, "linked"):
        return WordLinks(**counted_already)
    if links := section(arrays, "links"):
        return WordLinks.of([corpus.side for corpus in theirs], Ragged(**links))
    side = 0 if section(arrays, "forward.table") else 1
    table = section(arrays, f"{('forward', 'reverse')[side]}.table")
    given = owners(table["offsets"])
    source, target = (given, table["words"])[:: 1 - 2 * side]
    return source, target, table["probs"] * theirs[side].counts[given] * (given > NULL)


def _weighed_links(theirs: Sequence[Text], arrays: Mapping[str, Array], weight: float) -> tuple[list[Array], Array]:
    """The pairs of a model's words, and how many made-up pairs each is worth. weight: the most for one word."""
    *words, links = _linked_words(theirs, arrays)
    shares = sum(links / corpus.counts[word].clip(1) for corpus, word in zip(theirs, words, strict=True)) / 2
    return words, np.rint(np.minimum(links, weight * shares)).astype(np.int64)


def from_prior(name: str, meta: Mapping[str, Any], arrays: Mapping[str, Array], texts: Sequence[Text]) -> list[Ragged]:
    theirs = texts_of(meta, arrays)
    maps, turned = ([*map(as_words_of, texts, sides)] for sides in (theirs, theirs[::-1]))
    step = -1 if _share_known(texts, turned) > _share_known(texts, maps) else 1
    maps = turned if step < 0 else maps
    codes = [[side.language and primary(side.language) for side in sides] for sides in (texts, theirs[::step])]
    if _share_known(texts, maps) < _LEAST_KNOWN or any(a and b and a != b for a, b in zip(*codes, strict=True)):
        named = " and ".join(
            english_name(corpus.language) if corpus.language else "an unknown language" for corpus in theirs
        )
        raise ModelError(f"--prior {name} is a model of {named}, which are not the corpus's languages; name another")
    if step < 0:
        log.warning(
            "--prior %s goes from the target language to the source language, so it is read the other way round", name
        )
    words, copies = _weighed_links(theirs, arrays, PRIOR_WEIGHT)
    columns = [np.repeat(word, copies) for word in words[::step]]
    for side, found in enumerate(maps):  # several of the corpus's words may be one of the prior's
        order = np.argsort(found, kind="stable")
        low, high = (np.searchsorted(found[order], columns[side], end) for end in ("left", "right"))
        sizes = (high - low) * (columns[side] > NULL)
        columns = [np.repeat(column, sizes) for column in columns]
        columns[side] = order[ranges(low, sizes)]
    log.info("--prior %s knows %s of the source's words", name, f"{len(np.unique(columns[0])):,}")
    return [Ragged(column.astype(np.int32), np.arange(len(column) + 1)) for column in columns]


class Outside:
    """Its files are opened at once, so that a fault in them shows before the corpus is read."""

    def __init__(self, settings: Knowledge, encoding: str | None) -> None:
        self._settings, self._encoding = settings, encoding
        self._read: Termbase | None = None
        self._prior = None if settings.prior is None else store.load(settings.prior, "parallel", verify=False)
        if settings.dictionary is not None and settings.dictionary != "-" and not os.path.exists(settings.dictionary):
            raise InputError(os.fspath(settings.dictionary), "no such file; check the path")

    def phrases(self, languages: Sequence[str | None]) -> list[list[str]]:
        """What it knows, as text of each side, for the sentence aligner. A surer pair stands more often."""
        pairs: list[tuple[str, str]] = []
        if self._settings.dictionary is not None:
            entries = translations_of(self._termbase(languages))
            pairs += [(source, target) for source, targets in entries.items() for target in targets] * ENTRY_WEIGHT
        if self._prior is not None:
            theirs = texts_of(*self._prior)
            words, copies = _weighed_links(theirs, self._prior[1], _ALIGNING_WEIGHT)
            sources, targets = (
                np.array(corpus.spell_words(), object)[np.repeat(ids, copies)]
                for corpus, ids in zip(theirs, words, strict=True)
            )
            pairs += zip(sources, targets, strict=True)
        return [[pair[side] for pair in pairs] for side in (0, 1)]

    def _termbase(self, languages: Sequence[str | None]) -> Termbase:
        """It may be a pipe, so it is read once."""
        self._read = self._read or read_termbase(self._settings.dictionary or "", self._encoding, languages)
        return self._read

    def pairs(self, texts: Sequence[Text]) -> list[Side]:
        """No sides, if there is no knowledge."""
        parts = []
        if self._settings.dictionary is not None:
            termbase = self._termbase([text.language for text in texts])
            parts.append(from_dictionary(termbase.name, translations_of(termbase), texts))
        if self._prior is not None:
            parts.append(from_prior(str(self._settings.prior), *self._prior, texts))
        joined = [concatenate(of_side) for of_side in zip(*parts, strict=True)]
        return [
            as_side(sentences, np.ones(sentences.rows, np.bool_), corpus.side.size)
            for sentences, corpus in zip(joined, texts, strict=False)
        ]


def followed_by(side: Side, more: Side, resources: Resources) -> Side:
    tokens = resources.joined([side.tokens[:-1], more.tokens])
    return Side(tokens, resources.joined([side.offsets[:-1], more.offsets + side.offsets[-1]]), side.size)
