"""The forms in which candidates stand in the text, and the one that a dictionary would give."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import NULL, Array, offsets_of, owners
from mwegpu_kernels.groups import numbered, paired, per_group, places
from mwegpu_kernels.host import ngrams, text
from mwegpu_kernels.ops import HOST

from ..corpus.codes import form_of
from ..expressions.results import written
from ..language import morphology as m
from ..language.function_words import CONTENT, FUNCTION
from ..words.citing.choice import cited_forms
from ..words.citing.rules import AskedForms, Attested
from ..words.matching import variants as q
from .candidates import OfOneLength
from .wording import OPEN, Wording

_FIXED = 5  # occurrences, from which a phrase that is nearly always plural is cited so: `human rights`
_NEARLY_ALWAYS = 0.95
_OWN_WORD = 0.7  # of a verb's occurrences, from which a form is cited itself: `tracking`
_LABEL = 0.5  # of the occurrences of a name that is made of common words
_NAME = 0.9  # of the occurrences at which a capital tells


class Spelled(NamedTuple):
    """`forms` and `counts` are of each candidate's forms, commonest first."""

    cited: list[str]
    chances: Array  # that it is the right form
    is_name: Array
    offsets: Array
    forms: list[str]
    counts: Array


def _attested(wording: Wording, batch: OfOneLength) -> Attested:
    """Forms that differ only in case are one, which is written as it mostly is where a capital tells."""
    corpus, starts, length = wording.corpus, batch.occurrences.values, batch.words.shape[1]
    rows, lengths = owners(batch.occurrences.offsets), np.full(len(starts), length)
    kinds = numbered(paired(rows, numbered(ngrams.span_hashes(corpus.exact.side.tokens, starts, lengths))))
    spellings = numbered(paired(kinds, numbered(ngrams.span_hashes(corpus.spellings.codes, starts, lengths))))
    votes = np.bincount(spellings, 1 + 9 * wording.casing.telling[starts])[spellings]
    counts = np.bincount(kinds)
    opening = np.bincount(kinds, corpus.side.tokens[starts - 1] == NULL).astype(np.int64)
    speakers = np.lexsort((starts, -votes, kinds))[offsets_of(counts)[:-1]]
    order = np.lexsort((starts[speakers], -counts, rows[speakers]))
    speakers, counts = speakers[order], counts[order]
    codes = corpus.spellings.codes[starts[speakers, None] + np.arange(length)].astype(np.int64)
    offsets = offsets_of(np.bincount(rows[speakers], minlength=len(batch.words)))
    telling = np.stack([opening[order], opening[order], counts], 1)  # the text is its own source
    return Attested(offsets, batch.words[rows[speakers]], codes, counts, telling)


def _names(wording: Wording, batch: OfOneLength) -> Array:
    casing, starts, bounds = wording.casing, batch.occurrences.values, batch.occurrences.offsets[:-1]
    ends = starts + batch.words.shape[1] - 1
    telling = casing.telling[starts] | (casing.telling[ends] & (ends > starts))
    capitals = casing.capital[starts] & casing.capital[ends] & telling
    told, named = (np.add.reduceat(flags, bounds, dtype=np.int64) for flags in (telling, capitals))
    common = (casing.lower[batch.words] > 0).all(1)  # `Canvas Size` may be only a label
    enough = np.where(common, np.maximum(_LABEL * batch.counts, 2), 1)
    return (named >= enough) & (named >= _NAME * told) & casing.marks_names


def _wanted(wording: Wording, batch: OfOneLength, forms: Attested, is_name: Array) -> Array:
    grammar, words, firsts = wording.grammar, batch.words, forms.offsets[:-1]
    roles, single = wording.corpus.forms.roles[form_of(forms.codes)], words.shape[1] == 1

    def share(column: int, role: int) -> Array:
        return per_group(np.add, forms.counts * (roles[:, column] & role > 0), forms.offsets) / batch.counts

    plural = share(0 if grammar.head == "first" else -1, m.PLURAL) >= _NEARLY_ALWAYS
    fixed = plural & (batch.counts >= _FIXED) & (not single) & grammar.plural_is_plain
    edge = -1 if grammar.verb_last else 0
    verbal = wording.verb[words[:, edge]] >= (m.MAY_BE_VERB if single else m.MOSTLY_VERB)
    if grammar.verbs_look_like_nouns:
        derived = (roles[firsts, 0] & m.DERIVED > 0) & (forms.counts[firsts] >= _OWN_WORD * batch.counts)
        governs = single or wording.kinds[words[:, 1]] != OPEN
        verbal &= ~derived & governs & ((share(0, m.PLAIN) > 0) | (single & (np.diff(forms.offsets) > 1)))
    as_used = fixed | (is_name & (plural | (not single) | (not grammar.genders)))
    return np.where(as_used, q.AS_USED, q.SINGULAR | q.VERB * verbal)


def spell(wording: Wording, batch: OfOneLength) -> Spelled:
    corpus, forms, is_name = wording.corpus, _attested(wording, batch), _names(wording, batch)
    wanted = _wanted(wording, batch, forms, is_name)[owners(forms.offsets)]
    classes = np.where(wording.kinds == OPEN, CONTENT, FUNCTION)
    considered = forms._replace(counts=forms.counts * (places(forms.offsets) < 15))
    asked = AskedForms(wanted, np.zeros(len(wanted), np.bool_))
    codes, chances, used = cited_forms(HOST, corpus, classes, considered, asked)
    cited = text.decode(written(corpus, codes.astype(np.int32)))
    cited = [
        spelling if name else wording.casing.plain(spelling)
        for spelling, name in zip(cited, is_name.tolist(), strict=True)
    ]
    rows = owners(forms.offsets)
    counts = forms.counts * batch.totals[rows] // batch.counts[rows]
    return Spelled(cited, chances, is_name, forms.offsets, text.decode(written(corpus, used.astype(np.int32))), counts)
