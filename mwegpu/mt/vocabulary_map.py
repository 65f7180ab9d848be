"""CTranslate2's vocabulary map: `source tokens<TAB>target tokens` lines, and one without a source for every sentence.

A word's line has its likeliest translations. A piece such as `ing` has too many of those, so the corpus is read once
more: where a target token is still not allowed, and that happens again and again beside one source n-gram, the n-gram
gets a line.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from mwegpu_kernels.arrays import NULL, Array, Ragged, Side, Table, owners, ranges
from mwegpu_kernels.groups import as_sets, distinct, falling, paired, places, unpaired
from mwegpu_kernels.host import text
from mwegpu_kernels.host.shortlists import allowed

from ..formats.write.rows import lines
from ..formats.write.settings import Pruning
from ..words.text import Text

TOP = 100  # translations of a word
_LONGEST = 3  # tokens of an n-gram
_LEAST_MISSES, _LEAST_SHARE = (
    2,
    0.03,
)  # for an n-gram's entry: how often it would have helped; of the n-gram's occurrences
_MOST_PAIRS = 300_000  # that are read
_MOST_TRIES = 2**25  # of a missed token beside an n-gram


def _likeliest(table: Table, always: Array, top: int, min_prob: float) -> Ragged:
    """For each source word, its best target words that are not allowed anyway."""
    useful = (table.probs >= max(min_prob, 1e-30)) & ~always[table.words] & (owners(table.offsets) != NULL)
    words, offsets = Ragged(table.words, table.offsets).keep(useful)
    return Ragged(words[falling(offsets, table.probs[useful])], offsets).keep(places(offsets) < top)


def _ngram_numbers(source: Side, shorter: Array, length: int) -> Array:
    """At each position, a number for the n-gram that starts there; 0 where none does. shorter: the same for n - 1."""
    last = np.append(source.tokens[length - 1 :], np.zeros(length - 1, np.int32))[: len(shorter)]
    return np.unique(paired(shorter, last) * ((shorter > 0) & (last != NULL)), return_inverse=True)[1]


def _helpful(source: Side, target: Side, ngrams: Array, missed: Array) -> Ragged:
    """For each n-gram, the target words that it should allow. missed: positions of target tokens."""
    pairs, words = unpaired(distinct(paired(np.searchsorted(target.offsets, missed) - 1, target.tokens[missed])))
    lengths = np.diff(source.offsets)[pairs]
    tried = np.cumsum(lengths) <= _MOST_TRIES
    beside = ngrams[ranges(source.offsets[pairs[tried]], lengths[tried])]
    counts = np.bincount(ngrams)
    keys = paired(beside, np.repeat(words[tried], lengths[tried]))[(beside > 0) & (counts[beside] >= _LEAST_MISSES)]
    keys, misses = np.unique(keys, return_counts=True)
    # One miss is left out of the count: it is the one by which the entry was found.
    return as_sets(keys[(misses >= _LEAST_MISSES) & (misses - 1 >= _LEAST_SHARE * counts[keys >> 32])], len(counts))


def _joined(spellings: Ragged, rows: Ragged) -> Ragged:
    return text.join(text.take(spellings, rows.values), rows.offsets, " ")


def _ngram_lines(source: Side, target: Side, lists: Ragged, always: Array, spellings: list[Ragged]) -> Iterator[bytes]:
    ngrams, missed = source.tokens, ~allowed(lists, Ragged(source.tokens, source.offsets), always, target)[0]
    for length in range(2, _LONGEST + 1):
        ngrams = _ngram_numbers(source, ngrams, length)
        lists = _helpful(source, target, ngrams, np.flatnonzero(missed))
        missed &= ~allowed(lists, Ragged(ngrams, source.offsets), always, target)[0]
        listed, starts = np.flatnonzero(lists.lengths()), np.zeros(lists.rows, np.int64)
        starts[ngrams] = np.arange(len(ngrams))
        keys = text.spans(source.tokens, starts[listed], np.full(len(listed), length))
        yield lines([_joined(spellings[0], keys), _joined(spellings[1], lists.take(listed))], "\t")


def _copies(source: Text, target: Text) -> set[str]:
    """The tokens that may be copied, as names and numbers are."""
    return set(source.possible_words()).intersection(target.possible_words()) - {""}


def vocabulary_map(source: Text, target: Text, table: Table, settings: Pruning) -> Iterator[bytes]:
    words, translations = source.spell_words(), target.spell_words()
    always = np.arange(target.side.size) <= settings.frequent  # words are numbered by falling count
    lists, spellings = _likeliest(table, always, settings.top or TOP, settings.min_prob), text.encode(translations)
    yield f"\t{' '.join(translations[1 : settings.frequent + 1])}\n".encode()

    entries = dict(zip(words, text.decode(_joined(spellings, lists)), strict=True))
    for token in sorted(_copies(source, target)):
        if token not in (listed := entries.get(token, "").split(" ")):
            entries[token] = " ".join(filter(None, [*listed, token]))
    yield "".join(f"{word}\t{listed}\n" for word, listed in entries.items() if word and listed).encode()

    if settings.ngrams:
        sample = np.arange(0, source.side.pairs, 1 + source.side.pairs // _MOST_PAIRS)
        sides = (corpus.side.take(sample) for corpus in (source, target))
        yield from _ngram_lines(next(sides), next(sides), lists, always, [text.encode(words), spellings])
