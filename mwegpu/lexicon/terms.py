"""The terms of comparable documents (Rapp and Sharoff 2014, 2.1 and 2.2)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import NULL, Array, Ragged, offsets_of, owners
from mwegpu_kernels.groups import paired, unpaired
from mwegpu_kernels.host import ngrams
from mwegpu_kernels.search import suffixes

from ..expressions.association import log_likelihood_ratio
from ..language.tags import FUNCTION_TAGS, Tagger
from ..words.sequences import recurring, word_roles
from ..words.text import Text

KEYNESS = 6.63  # significant at 1%
_CONTAINED = 0.8  # of a multiword term's occurrences inside one longer term


class Terms(NamedTuple):
    patterns: Ragged
    documents: Ragged  # per term, the distinct documents that hold it
    counts: Array  # its occurrences in each of those

    def by_document(self, size: int, kept: Array | None = None) -> Ragged:
        """Each document's terms, counted from 1. kept: a flag for each of `documents.values`."""
        documents = self.documents if kept is None else self.documents.keep(kept)
        order = np.argsort(documents.values, kind="stable")
        return Ragged(
            owners(documents.offsets)[order].astype(np.int32) + 1,
            offsets_of(np.bincount(documents.values, minlength=size)),
        )


def located(patterns: Ragged, groups: Array, documents: Array) -> Terms:
    """groups, documents: each term's occurrences, as offsets into their documents."""
    keys, counts = np.unique(paired(owners(groups), documents), return_counts=True)
    terms, holders = unpaired(keys)
    return Terms(patterns, Ragged(holders, np.searchsorted(terms, np.arange(patterns.rows + 1))), counts)


def _roles(corpus: Text, tagger: Tagger, proper_nouns: bool) -> Array:
    """The negative filter: by tags where a word has one, else by the stop words."""
    roles = word_roles(corpus)
    for number, word in enumerate(corpus.vocabulary if tagger else ()):
        tag = tagger(word).upos
        if tag and tag not in ("PUNCT", "SYM", "X") and number != NULL:
            roles[number] = (
                ngrams.BARRED
                if tag == "NUM" or (tag == "PROPN" and not proper_nouns)
                else ngrams.INNER
                if tag in FUNCTION_TAGS
                else ngrams.EDGE
            )
    return roles


def find_terms(corpus: Text, tagger: Tagger, longest: int, least: int, proper_nouns: bool = True) -> Terms:
    """Words and sequences that pass the negative filter and the containment filter, and occur `least` times."""
    found = recurring(corpus, _roles(corpus, tagger, proper_nouns), range(1, longest + 1), least)
    kept = (found.lengths == 1) | (found.nested <= _CONTAINED * found.counts) | (found.nested < 4)
    patterns = corpus.spans(found.positions[kept], found.lengths[kept])
    places = suffixes.locate(corpus.index, patterns, found.counts[kept], 1)
    return located(patterns, places.offsets, corpus.pair_of(places.values))


def keyness(corpus: Text, terms: Terms) -> Array:
    """Per term and document, the log-likelihood ratio of its count there against the whole collection."""
    totals, lengths = (
        np.bincount(owners(terms.documents.offsets), terms.counts, terms.patterns.rows),
        corpus.side.lengths(),
    )
    return log_likelihood_ratio(
        terms.counts,
        totals[owners(terms.documents.offsets)],
        lengths[terms.documents.values],
        float(lengths.sum()),
    )
