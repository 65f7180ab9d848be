"""Linking an acronym to its long form, where the text has one of them in brackets after the other."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from mwegpu_kernels.arrays import NULL, Ragged
from mwegpu_kernels.host import text
from mwegpu_kernels.threads import blocks

from ..corpus.codes import form_of
from ..language.spelling import is_acronym
from .concepts import ACRONYM, Concept, word_key
from .wording import CLOSED, OPEN, Wording

_MOST_WORDS = 12  # of a long form
_MOST_BRACKETS = 100_000  # that are looked at, spread over the text
_INITIALS = 3  # letters, from which initials alone are enough
_INITIALS_COUNT = 3  # of the long form then


def _spells(letters: str, words: Sequence[str]) -> bool:
    """The letters stand in the words in their order, and the first begins them (Schwartz and Hearst 2003)."""
    rest = iter("".join(words)[1:])
    return words[0].startswith(letters[0]) and all(letter in rest for letter in letters[1:])


def _fit(letters: str, words: Sequence[str]) -> int:
    """Words that begin with one of the letters speak for a long form, and the others against it."""
    return sum(1 if word[0] in letters else -1 for word in words)


def _defined(wording: Wording) -> Iterator[tuple[str, range]]:
    """Each acronym with the positions of a long form."""
    corpus, spellings = wording.corpus, wording.casing.spellings
    tokens, forms = corpus.side.tokens, corpus.spellings.codes
    allowed, closers, opener = (wording.among(marks) for marks in (",/'", ");,", "("))
    barred, closers[NULL] = (wording.kinds >= CLOSED) & ~allowed, True

    def best(acronym: str, spans: list[range]) -> Iterator[tuple[str, range]]:
        letters, fits = "".join(filter(str.isalnum, acronym.removesuffix("s").lower())), {}
        for span in spans:
            kinds = wording.around[span.start : span.stop]
            if len(span) and kinds[0] == OPEN == kinds[-1] and not barred[tokens[span.start : span.stop]].any():
                words = [spellings[form_of(forms[at])].lower() for at in span if wording.around[at] == OPEN]
                plain = len("".join(words)) > 2 * len(letters) and acronym.lower() not in words
                if plain and len(words) <= len(letters) + 1 and _spells(letters, words):
                    fits[span] = _fit(letters, words)
        if fits:
            yield acronym, max(fits, key=fits.__getitem__)

    index, short = corpus.index, np.array([*map(is_acronym, spellings)])
    brackets = (index.order[index.starts[word] : index.starts[word + 1]] for word in np.flatnonzero(opener))
    parts = (column[block] for column in brackets for block in blocks(len(column)))
    beside_acronyms = [part[short[form_of(forms[part - 1])] | short[form_of(forms[part + 1])]] for part in parts]
    places = np.sort(np.concatenate([np.zeros(0, np.int64), *beside_acronyms]))
    for at in places[places < len(tokens) - 2][:: 1 + len(places) // _MOST_BRACKETS].tolist():
        before, inside = (spellings[form_of(forms[at + step])] for step in (-1, 1))
        if is_acronym(inside) and closers[tokens[at + 2]]:
            yield from best(inside, [range(max(at - size, 0), at) for size in range(1, _MOST_WORDS)])
        elif is_acronym(before):
            yield from best(before, [range(at + 1, at + 1 + int(closers[tokens[at + 1 : at + _MOST_WORDS]].argmax()))])


def link_acronyms(wording: Wording, concepts: list[Concept]) -> None:
    """Without brackets, the one frequent name or term with those initials is taken."""
    corpus, key, by_key = wording.corpus, word_key(wording.grammar), {concept.key: concept for concept in concepts}
    defined = defaultdict[str, Counter[tuple[str, str]]](Counter)
    for acronym, span in _defined(wording):
        codes = corpus.spellings.codes[span.start : span.stop].copy()
        spelled = text.decode(corpus.written(Ragged(codes, np.array([0, len(codes)]))))[0]
        long_key = "".join(key(corpus.vocabulary[word]) for word in corpus.side.tokens[span.start : span.stop])
        defined[acronym.removesuffix("s").casefold()][long_key, spelled] += 1
    by_initials = defaultdict[str, list[Concept]](list)
    for entry in concepts:
        if entry.logit > -1 and entry.count >= _INITIALS_COUNT and len(words := entry.source.split()) >= _INITIALS:
            by_initials["".join(word[0] for word in words).casefold()].append(entry)
    for entry in (concept for concept in concepts if concept.kind == ACRONYM):
        letters, long_form = entry.source.removesuffix("s").casefold(), None
        if letters in defined:
            long_key, entry.long_form = defined[letters].most_common(1)[0][0]
            long_form = by_key.get(long_key)
        elif len(by_initials[letters]) == 1:
            long_form = by_initials[letters][0]
        if long_form is not None:
            entry.long_form, long_form.acronym = long_form.source, long_form.acronym or entry.source
