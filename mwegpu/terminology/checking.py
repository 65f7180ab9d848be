"""The pairs whose source holds a glossary's term, and whose target has none of its translations, or a forbidden one."""

from __future__ import annotations

import logging
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import Array, Focus, Ragged, Side, offsets_of, owners, ragged, ranges
from mwegpu_kernels.backend import Backend
from mwegpu_kernels.host import text

from ..alignment import aligner, model1
from ..corpus.encoder import as_side
from ..evaluation.references import letters
from ..expressions.concordance import linked_positions
from ..language.function_words import CONTENT, PUNCTUATION
from ..language.grammar import fits
from ..language.tokenizers import is_code
from ..runtime.journal import Journal
from ..runtime.messages import counted, hushed, log
from ..runtime.store import section
from ..training.priors import followed_by, from_dictionary
from ..words.matching.loose import CheckedSentence, CheckedWord, Literal, bare, parts_of
from ..words.matching.uses import Use, find_uses
from ..words.text import Text

_LEARNT_FROM = 20_000  # pairs, beside those with a finding, from which the words used instead are told
_ITERATIONS = 3

Glossary = Mapping[str, list[str]]  # the translations of each term


class Finding(NamedTuple):
    pair: int  # from 1, counting the skipped ones
    source: str  # the term
    expected: str  # its translations, parted by ` | `
    found: str  # the words that were used instead; empty if it seems to be left out; a forbidden one says so
    source_text: str
    target_text: str


class _Target:
    def __init__(self, corpus: Text) -> None:
        self._corpus, self._grammar = corpus, corpus.grammar
        self._spellings, self._lemmas = (
            ["" if is_code(word) else bare(word) for word in version.vocabulary] for version in (corpus.exact, corpus)
        )
        self._parts = [" ".join(parts_of(key)) for key in corpus.exact.vocabulary]
        self._ways = cache(self._ways_of)

    def sentence(self, pair: int) -> CheckedSentence:
        start, stop = self._corpus.side.offsets[pair : pair + 2].tolist()
        spellings, lemmas = (
            version.side.tokens[start + 1 : stop].tolist() for version in (self._corpus.exact, self._corpus)
        )
        return CheckedSentence.of(
            [self._spellings[spelling] for spelling in spellings],
            [self._lemmas[lemma] for lemma in lemmas],
            [self._parts[spelling] for spelling in spellings],
        )

    def first_in(self, sentence: CheckedSentence, translations: Iterable[str]) -> str | None:
        """The first of them that the sentence holds in some form."""
        for translation in translations:
            if any(all(word.stands_in(sentence) for word in way) for way in self._ways(translation)):
                return translation
        return None

    def _ways_of(self, translation: str) -> list[Sequence[CheckedWord | Literal]]:
        """Each is words that must all be there. A hyphenated word may stand in parts, and so may a separable verb."""
        grammar, keys = self._grammar, list(map(self._corpus.key, self._corpus.split(translation)))
        ways: list[Sequence[CheckedWord | Literal]] = [self._words(translation), [Literal(keys)]]
        if "-" in translation:
            ways.append(self._words(translation.replace("-", " "), only_weighty=False))
        for particle in grammar.words["separable"] if fits(grammar.infinitive, translation, "") else ():
            if translation.startswith(particle) and len(verb := translation.removeprefix(particle)) > 3:
                ways.append([CheckedWord(bare(word), bare(word), grammar) for word in (particle, *verb.split())])
        return ways

    def _words(self, phrase: str, only_weighty: bool = True) -> list[CheckedWord]:
        """Articles and prepositions come and go with inflection, so they count only where there is nothing else."""
        corpus, listed = self._corpus, self._grammar.words
        words = list(zip(map(corpus.key, corpus.split(phrase)), corpus.keys(phrase), strict=True))
        words = [(key, lemma) for key, lemma in words if any(map(str.isalnum, key))] or words
        minor = listed["links"] | listed["articles"] | listed["reflexives"] | listed["light_verbs"]
        minor -= listed["closed"] | listed["phrasal"]
        weighty = [(key, lemma) for key, lemma in words if key not in minor and not self._grammar.is_particle(key)]
        return [
            CheckedWord(bare(key), bare(lemma), self._grammar) for key, lemma in (only_weighty and weighty) or words
        ]

    def holds_forbidden(self, sentence: CheckedSentence, forbidden: str, allowed: str | None) -> bool:
        """Beside an allowed translation it must stand letter for letter, and be no part of that."""
        if allowed is None:
            return self.first_in(sentence, [forbidden]) is not None
        return letters(forbidden) not in letters(allowed) and self._ways(forbidden)[1][0].stands_in(sentence)


def _links(texts: Sequence[Text], pairs: Array, glossary: Glossary, backend: Backend) -> Ragged:
    """A row for every pair of the corpus, which is empty but for those of `pairs` and some others to learn from."""
    size = len(texts[0].side.offsets) - 1
    chosen = np.union1d(pairs, np.arange(0, size, 1 + size // _LEARNT_FROM))
    share: list[Side] = []
    for corpus in texts:
        sentences = corpus.spans(corpus.side.offsets[chosen] + 1, corpus.side.lengths()[chosen])
        share.append(as_side(sentences, np.ones(len(chosen), np.bool_), corpus.side.size))
    with hushed(logging.ERROR):
        journal, known = Journal(), from_dictionary("the glossary", glossary, texts, needed=False)
        made_up = [
            as_side(sentences, np.ones(sentences.rows, np.bool_), side.size)
            for sentences, side in zip(known, share, strict=True)
            if sentences.rows
        ]
        sides = list(map(partial(followed_by, resources=backend.resources), share, made_up)) or share
        for direction, (given, generated) in (("forward", sides), ("reverse", sides[::-1])):
            model1.train(direction, given, generated, _ITERATIONS, backend, journal)
        aligner.train(list(texts), share, "hmm", (True, True), _ITERATIONS, backend, journal, made_up)
    links, lengths = Ragged(**section(journal.arrays, "links")), np.zeros(size, np.int64)
    lengths[chosen] = links.lengths()
    return Ragged(links.values, offsets_of(lengths))


def _used_instead(texts: Sequence[Text], uses: Sequence[Use], links: Ragged) -> list[str]:
    """From the first linked content word to the last."""
    target, positions = texts[1], ragged((use.positions for use in uses), np.int64)
    pairs = np.array([use.pair for use in uses])
    linked = linked_positions(links, (texts[0], target), Focus(np.zeros(0), pairs, pairs * 0, *positions))
    kinds, rows = target.classes[target.side.tokens[linked.values]], owners(linked.offsets)
    has_content = np.bincount(rows, kinds == CONTENT, len(uses)) > 0
    linked = linked.keep(np.where(has_content[rows], kinds == CONTENT, kinds != PUNCTUATION))
    values, filled = np.append(linked.values, 0), linked.lengths() > 0
    first = values[linked.offsets[:-1]]
    lengths = (values[linked.offsets[1:] - 1] - first + 1) * filled
    offsets = offsets_of(lengths)
    return text.decode(text.join(target.spelled(ranges(first, lengths), offsets), offsets))


def find_faults(
    texts: Sequence[Text], glossary: Glossary, forbidden: Glossary, host: Backend, backend: Backend
) -> list[Finding]:
    """texts: searchable ones. backend: for the little training that tells what was used instead."""
    target, faults, total = _Target(texts[1]), dict[tuple[int, str], tuple[Use, str]](), 0
    pair, sentence = -1, CheckedSentence("", "", "")

    def listed(translations: Glossary, use: Use) -> list[str]:
        return list(dict.fromkeys(translation for term in use.terms for translation in translations.get(term, ())))

    for use in find_uses(texts[0], list({**glossary, **forbidden}), host):
        if use.pair != pair:
            pair, sentence = use.pair, target.sentence(use.pair)
        total, expected = total + 1, listed(glossary, use)
        allowed = target.first_in(sentence, expected)
        barred = next((term for term in listed(forbidden, use) if target.holds_forbidden(sentence, term, allowed)), "")
        if barred or (expected and allowed is None):
            faults.setdefault((use.pair, use.terms[0]), (use, barred))
    if not total:
        log.warning(
            "no term of the glossary stands in the source; check that it goes from the source language to the target"
        )
    log.info(
        "%s checked: %s",
        counted(total, "use") + f" of {counted(len(glossary), 'term')}",
        counted(len(faults), "finding"),
    )
    if not faults:
        return []
    uses, barred_ones = zip(*faults.values(), strict=True)
    pairs = np.array([use.pair for use in uses])
    instead = _used_instead(texts, uses, _links(texts, pairs, glossary, backend))
    found = (f"{barred} (forbidden)" if barred else words for barred, words in zip(barred_ones, instead, strict=True))
    columns = zip(uses, found, *(side.sentences(pairs) for side in texts), strict=True)
    return [Finding(use.pair + 1, use.terms[0], " | ".join(listed(glossary, use)), *rest) for use, *rest in columns]
