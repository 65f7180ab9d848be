"""Term translations from documents that are paired, but are not translations (Rapp and Sharoff 2014).

`wintian` is the paper's network over keyterms. `combined` weighs, for the terms that share most documents
with a source term: Dice over documents, EM over the documents' term lists, and how well each side's words are
accounted for by the other's, through spelling and a table of stems.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Unpack

import numpy as np

from mwegpu_kernels.arrays import (
    NULL,
    WIDTH,
    Array,
    Candidates,
    Ragged,
    Table,
    offsets_of,
    owners,
    ranges,
    slices,
)
from mwegpu_kernels.groups import falling, paired, per_group, places, softmax, unpaired
from mwegpu_kernels.host import ngrams, text, wintian
from mwegpu_kernels.lazy import cached_property
from mwegpu_kernels.tables import cpu as tables

from ..expressions.association import dice
from ..expressions.focus import Direction, LoadedDirection
from ..expressions.ranking import Ranked
from ..expressions.results import WITHOUT_FORMS, RankedColumns, Results, Translation, languages_of, tabulate
from ..formats.read.corpora.comparable import read_documents
from ..formats.read.corpora.object_lists import Strings
from ..formats.read.corpora.pairs import Corpus, corpus_name
from ..formats.read.settings import Input
from ..formats.write.results import Layout, Nested
from ..language.function_words import CONTENT
from ..language.settings import Tagging
from ..language.tags import Tagger
from ..runtime import keyword_types
from ..runtime.devices import Runtime
from ..runtime.keywords import public
from ..runtime.store import FORMAT_VERSION
from ..words.matching.search import Searcher
from .documents import Documents, both_ways, translation_tables
from .settings import Comparing
from .terms import KEYNESS, Terms, find_terms, keyness, located

WEIGHTS = {"dice": 2.0, "em": 0.3, "source": 3.0, "target": 2.0, "form": 0.5}
_SHORTLIST = 60
_CELLS = 2**22


class Comparer:
    def __init__(self, documents: Documents, settings: Comparing, taggers: Sequence[Tagger]) -> None:
        self._documents, self._settings, (self._source, self._target) = documents, settings, documents.texts
        self.texts = documents.texts
        least, names = 2 if documents.report.kept >= 20 else 1, settings.method != "wintian"
        self._terms = [
            find_terms(text, tagger, settings.max_length, least, names)
            for text, tagger in zip(documents.texts, taggers, strict=True)
        ]
        self._targets_in = self._terms[1].by_document(documents.size)
        hashes = self._hashes(self._terms[0].patterns)
        self._known = dict(zip(hashes.tolist(), range(1, len(hashes) + 1), strict=True))

    @staticmethod
    def _hashes(patterns: Ragged) -> Array:
        return ngrams.span_hashes(patterns.values, patterns.offsets[:-1], patterns.lengths())

    @cached_property
    def _term_tables(self) -> list[Table]:
        """Over the terms of two documents or more; one of a single document can only add noise."""
        lists = [
            term.by_document(self._documents.size, np.repeat(term.documents.lengths() > 1, term.documents.lengths()))
            for term in self._terms
        ]
        return translation_tables(lists, [term.patterns.rows + 1 for term in self._terms], self._documents.backend)

    @cached_property
    def _network(self) -> Table:
        lists = [
            term.by_document(self._documents.size, keyness(corpus, term) >= KEYNESS)
            for term, corpus in zip(self._terms, self._documents.texts, strict=True)
        ]
        sources, targets, activity = wintian.connections(*lists)
        order = np.lexsort((targets, sources))
        return Table(
            np.searchsorted(sources[order], np.arange(self._terms[0].patterns.rows + 2)),
            targets[order].astype(np.int32),
            activity[order].astype(np.float32),
        )

    def default_terms(self) -> list[str]:
        """The source terms that are key to some document, by falling number of documents."""
        terms = self._terms[0]
        key = per_group(np.maximum, keyness(self._source, terms), terms.documents.offsets) >= (
            KEYNESS if self._documents.report.kept >= 20 else -np.inf
        )
        chosen = np.flatnonzero(key & (terms.documents.lengths() >= self._settings.min_documents))
        return text.decode(
            self._source.spell(
                terms.patterns.take(chosen[np.argsort(-terms.documents.lengths()[chosen], kind="stable")])
            )
        )

    def _explained(self, term_words: Ragged, others: Ragged, side: int) -> Array:
        """Per row, the mean over its content words of the best similarity to a word of the other row."""
        rows = owners(term_words.offsets)
        sizes = others.lengths()[rows]
        pair = (np.repeat(term_words.values, sizes), others.values[ranges(others.offsets[rows], sizes)])
        best = per_group(np.maximum, self._documents.similarity(*(pair[::-1] if side else pair)), offsets_of(sizes))
        weights = np.where(self._documents.texts[side].classes[term_words.values] == CONTENT, 1, 0.1)
        return per_group(np.add, best * weights, term_words.offsets) / per_group(np.add, weights, term_words.offsets)

    def _scores(self, sources: Ragged, numbers: Array, targets: Array, overlap: Array, offsets: Array) -> Array:
        """numbers, targets: each candidate's two terms, counted from 1; a source term that is not listed has 0."""
        ours, theirs = sources.take(owners(offsets)), self._terms[1].patterns.take(targets - 1)
        inflected = [
            per_group(np.logical_or, corpus.inflected[words.values], words.offsets)
            for corpus, words in ((self._source, ours), (self._target, theirs))
        ]
        features = {
            "dice": np.log(overlap),
            "em": np.log(both_ways(self._term_tables, numbers, targets) * (numbers > 0) + 1e-3),
            "source": np.log(self._explained(ours, theirs, 0) + 0.2),
            "target": np.log(self._explained(theirs, ours, 1) + 0.2),
            "form": -1.0 * (inflected[1] & ~inflected[0]),
        }
        return softmax(np.sum([WEIGHTS[name] * values for name, values in features.items()], axis=0), offsets)

    def _rank(self, terms: Terms) -> Ranked:
        method, target_documents = self._settings.method, self._terms[1].documents.lengths()
        met = self._targets_in.take(terms.documents.values)
        keys, joint = np.unique(
            paired(owners(terms.documents.offsets)[owners(met.offsets)], met.values), return_counts=True
        )
        rows, targets = unpaired(keys)
        numbers = np.array([self._known.get(key, 0) for key in self._hashes(terms.patterns).tolist()], np.int64)[rows]
        score = dice(joint, terms.documents.lengths()[rows], target_documents[targets - 1])
        if method == "wintian":
            score = tables.lookup(self._network, numbers, targets)
        bounds = np.searchsorted(rows, np.arange(terms.patterns.rows + 1))
        chosen = falling(bounds, score)[places(bounds) < max(_SHORTLIST, self._settings.top)]
        chosen = chosen[score[chosen] > 0]
        offsets, targets, score = (
            np.searchsorted(rows[chosen], np.arange(len(bounds))),
            targets[chosen],
            score[chosen],
        )
        if method == "combined":
            score = self._scores(terms.patterns, numbers[chosen], targets, score, offsets)
        elif method == "wintian":
            score = score / per_group(np.add, score, offsets)[owners(offsets)]
        phrases, words = (
            self._terms[1].patterns.take(targets - 1),
            np.full((len(targets), WIDTH), NULL, np.int32),
        )
        words[owners(phrases.offsets), places(phrases.offsets)] = phrases.values
        ranked = (
            Ranked(Candidates(offsets, words), score, joint[chosen], target_documents[targets - 1])
            .best_first()
            .top(self._settings.top)
        )
        return ranked.keep(ranked.score >= self._settings.min_score)

    def translate(self, terms: Iterable[str] | None) -> Iterator[Results]:
        """The counts in the results are documents."""
        host = Runtime("cpu").open()
        names, searcher = self.default_terms() if terms is None else list(terms), Searcher(self._source, 8, host)
        patterns = searcher.patterns(names)
        focus = searcher.find(patterns, searcher.count(patterns))[0]
        first = focus.offsets[:-1][np.diff(focus.offsets) > 0]
        words = Ragged(self._source.side.tokens[focus.positions], focus.position_offsets).take(first)
        found = located(
            Ragged(words.values, words.offsets[offsets_of(np.diff(focus.offsets) > 0)]),
            focus.offsets,
            focus.pairs,
        )
        word_tables = self._documents.word_tables
        direction = Direction(
            self._source,
            self._target,
            word_tables[0],
            np.empty(0),
            word_tables[1],
            None,
            reverse=False,
            model="ibm1",
            trained_as=FORMAT_VERSION,
        )
        for start, stop in slices(
            per_group(np.add, self._targets_in.lengths()[found.documents.values], found.documents.offsets)
            + 50 * _SHORTLIST,
            _CELLS,
        ):
            part = Terms(found.patterns.slice(start, stop), found.documents.slice(start, stop), found.counts[:0])
            finished = RankedColumns.of(
                LoadedDirection(direction, host), part.patterns, part.documents.lengths(), self._rank(part)
            )
            yield tabulate(names[start:stop], self._target, finished)


@public(Input, Runtime, Comparing, Tagging)
def comparable(
    source: Corpus,
    target: Corpus | None = None,
    *,
    terms: Iterable[str] | None = None,
    **options: Unpack[keyword_types.Comparable],
) -> Nested[Translation]:
    """The translations of each term; by default of the documents' keyterms.

    The documents are a file of records, two folders, or pairs of texts.
    """
    settings, tagging, reading = Comparing.of(options), Tagging.of(options), Input.of(options).reading()
    language = reading.languages.wanted[settings.reverse]
    names = None if terms is None else list(Strings(terms, "the terms", language))
    units, backend = read_documents(source, target, reading), Runtime.of(options).open()
    documents = Documents(corpus_name(source), units, reading, backend, settings.reverse)
    taggers = [Tagger(tagging.src_conllu), Tagger(tagging.tgt_conllu)]
    comparer = Comparer(documents, settings, taggers[::-1] if settings.reverse else taggers)
    found = (answer for results in comparer.translate(names) for answer in results.answers())
    return Nested(found, Layout(WITHOUT_FORMS, languages_of(*comparer.texts)))
