"""What is asked of a pooled text: each expression's patterns of words, and the form in which it wants its answer."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from itertools import starmap
from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import GAP, NULL, UNKNOWN, WIDTH, Array, Ragged, concatenate, offsets_of, owners, ragged
from mwegpu_kernels.groups import places
from mwegpu_kernels.ops import HOST

from ...language import morphology as m
from ...language.function_words import CONTENT, PUNCTUATION
from ..codecs.lemmas import LemmaText
from ..heads import find_heads, is_content
from ..text import Token, UnspacedRun
from .moving import ANY_WIDTH, Variant, Verbal, moved
from .respelling import Respeller, without_asides
from .tokens import REMEMBERED, Analysed, Tokens

# The form of the answer. VERB is a bit beside them: if the answer has a verb, it is in the infinitive. With
# SURELY_VERB the expression cannot be a noun, and with LIGHT its verb is an auxiliary or the like.
AS_USED, SINGULAR, PLURAL, VERB, SURELY_VERB, LIGHT = 0, 1, 2, 4, 8, 16

_LONGEST_WORD = 12  # characters, of a script without spaces


class Variants(NamedTuple):
    offsets: Array  # of each expression's variants; the first is the expression as it was given
    patterns: Ragged
    anchors: Array
    reaches: Array
    forms: Array  # per expression
    is_derived: Array  # per expression: it has a form such as `tracking`, which does not stand for its verb's others
    last_resort: Array  # per expression, whether its last variant counts only where the others stand nowhere
    widest: int  # the reach that is enough for the gaps of all

    def slice(self, start: int, stop: int) -> Variants:
        low, high = self.offsets[start], self.offsets[stop]
        variants = (self.patterns.slice(low, high), self.anchors[low:high], self.reaches[low:high])
        of_expressions = (column[start:stop] for column in (self.forms, self.is_derived, self.last_resort))
        return Variants._make([self.offsets[start : stop + 1] - low, *variants, *of_expressions, self.widest])


class VariantMaker:
    def __init__(self, corpus: LemmaText) -> None:
        self._corpus, self._grammar = corpus, corpus.grammar
        self._find = lru_cache(REMEMBERED)(corpus.analyse)
        self._respeller = Respeller(corpus, self._find)

    def _known_words(self, run: str) -> Iterator[str]:
        """A run without spaces, cut at the longest words of the corpus."""
        ids, run, at = self._corpus.ids, self._corpus.key(run), 0
        while at < len(run):
            parts = (run[at:stop] for stop in range(min(len(run), at + _LONGEST_WORD), at, -1))
            word = next(
                (part for part in parts if self._corpus.spelling.bare(part) in ids or m.LEANING + part in ids), run[at]
            )
            yield word
            at += len(word)

    def _tokens(self, tokens: Tokens) -> Analysed:
        corpus, known = self._corpus, dict[tuple[str, bool], int]()

        def numbers_of(token: Token) -> list[int]:
            words = self._known_words(token.text) if isinstance(token.text, UnspacedRun) else [token.text]
            return [known.setdefault((word, token.spaced and not at), len(known)) for at, word in enumerate(words)]

        numbers = tokens.as_units(numbers_of)
        words, roles = np.array([*starmap(self._find, known), (GAP, 0)], np.int32).T
        classes = np.where(words > NULL, corpus.classes[words.clip(0)], np.where(words == GAP, PUNCTUATION, CONTENT))
        verbs = corpus.words.verb[words.clip(0)] * (roles & (m.INFINITIVE | m.INFLECTED_VERB) > 0)
        table, columns = np.full((numbers.rows, WIDTH), GAP), places(numbers.offsets)
        table[owners(numbers.offsets)[columns < WIDTH], columns[columns < WIDTH]] = numbers.values[columns < WIDTH]
        patterns, spellings = Ragged(words[numbers.values], numbers.offsets), [words for words, _ in known]
        used = np.arange(WIDTH) < numbers.lengths()[:, None]
        return Analysed(
            numbers, spellings, patterns, used, roles[table], is_content(roles, classes)[table], verbs[table]
        )

    def patterns(self, tokens: Tokens) -> Ragged:
        """The words as they were given, without variants."""
        return self._tokens(tokens).patterns

    def _verbs(self, block: Analysed) -> Array:
        """The column of the verb that each expression is built on; -1 if it is not verbal."""
        rows, sizes = np.arange(len(block.used)), block.used.sum(1)
        end = (sizes - 1).clip(0)
        start = ((block.roles[:, 0] & (m.MARKER | m.REFLEXIVE) > 0) & (sizes > 1)).astype(np.int64)
        sure = (block.verbs[rows, start] >= m.MOSTLY_VERB) | (start > 0) | (sizes == 1)
        sure |= block.roles[rows, start + 1] & (m.LINK | m.ARTICLE) > 0
        leading = (block.verbs[rows, start] > 0) & sure & (block.roles[rows, end] & m.ARTICLE == 0)
        end = end - ((block.roles[rows, end] & m.LINK > 0) & (sizes > 2))  # Einspruch erheben gegen
        trailing = (block.verbs[rows, end] > 0) & self._grammar.verb_last
        return np.where(sizes >= WIDTH, -1, np.where(trailing, end, np.where(leading, start, -1)))

    def _forms(self, block: Analysed, verbs: Array) -> Array:
        rows, content = np.arange(len(verbs)), block.content
        grammar, end = self._grammar, (block.used.sum(1) - 1).clip(0)
        heads = find_heads(HOST, grammar, block.used, content, block.roles)
        roles = (block.roles * heads.head).sum(1)
        if not grammar.head:  # any of the first content words may be the head
            may_head = np.where(heads.run.any(1)[:, None], heads.run, block.used)
            roles = np.bitwise_or.reduce(block.roles * may_head, 1)
        if not grammar.plural:  # a glossary inflects a term for its number alone
            roles |= m.PLURAL * (heads.run.any(1) & ~(heads.run & (block.roles & m.PLAIN > 0)).any(1))
        if grammar.modifiers_follow:  # `cas` does not show its number, but `confirmés` does
            roles |= m.PLURAL * (heads.run & (block.roles & (m.PLURAL | m.AGREES_AS_PLURAL) > 0)).any(1)
        whole = (block.roles[rows, end] & (m.LINK | m.ARTICLE) == 0) | (end == 0)
        nominal = np.where(roles & m.PLURAL, PLURAL, np.where(roles & (m.PLAIN | m.DERIVED), SINGULAR, AS_USED)) * whole
        infinitive = (verbs >= 0) & (block.roles[rows, verbs] & m.INFINITIVE > 0)
        finite = (verbs >= 0) & (block.roles[rows, verbs] & (m.INFLECTED_VERB | m.DERIVED) == m.INFLECTED_VERB)
        kinds, several = block.verbs[rows, verbs], end > 0
        surely = (several & (kinds >= m.MOSTLY_VERB)) | (not grammar.verbs_look_like_nouns)
        return nominal * ~finite | infinitive * (
            VERB | SURELY_VERB * surely | LIGHT * (several & (kinds == m.LIGHT_VERB))
        )

    def _moving(self, block: Analysed, row: int, verb: int) -> Iterator[Variant]:
        words, roles = block.patterns.row(row).tolist(), block.roles[row].tolist()
        led = bool(verb == 1 and roles[0] & (m.MARKER | m.REFLEXIVE))
        rest = [at for at in range(led, len(words)) if at != verb and words[at] != GAP]
        unit = [words[0], words[verb]] if led and roles[0] & m.REFLEXIVE else [words[verb]]
        if not rest:
            yield Variant(unit, -1)
            return
        vocabulary = self._corpus.vocabulary
        if len(rest) == 1 and vocabulary[max(words[rest[0]], 0)] in self._grammar.words["separable"]:
            yield Variant([self._corpus.ids.get(vocabulary[words[rest[0]]] + vocabulary[words[verb]], UNKNOWN)], 0)
        if GAP in words:
            return
        content = block.content[row, rest].tolist()
        article = len(rest) > 1 and bool(roles[rest[0]] & m.ARTICLE)
        light, noun = block.verbs[row, verb] == m.LIGHT_VERB, content[article:] == [True]
        verbal = Verbal(unit, [words[at] for at in rest], any(content), light, article, noun)
        yield from moved(verbal, self._grammar)
        if self._grammar.verb_last and len(rest) > 1 and roles[rest[-1]] & m.LINK:  # its object may come first
            turned = verbal._replace(rest=[verbal.rest[-1], *verbal.rest[:-1]])
            yield from (
                variant._replace(anchor=variant.words.index(verbal.rest[-1]))
                for variant in moved(turned, self._grammar)
            )

    def read(self, tokens: Tokens) -> Variants:
        block = self._tokens(tokens)
        verbs, size = self._verbs(block), tokens.numbers.rows
        # A verbal expression is anchored at the last of its other words.
        lengths = block.patterns.lengths()
        anchors = np.where((verbs < 0) | (lengths == 1), 0, np.where(verbs == lengths - 1, -2, -1))
        anchors[(verbs == 1) & (lengths == 2) & (block.roles[:, 0] & (m.MARKER | m.REFLEXIVE) > 0)] = -1
        more = [(row, Variant(words, int(anchors[row]))) for row, words in self._respeller.variants(block)]
        for row in np.flatnonzero((verbs >= 0) & (lengths > 1)).tolist():
            more += [(row, variant) for variant in self._moving(block, row, verbs[row])]
        more = [(row, variant) for row, variant in more if UNKNOWN not in variant.words]
        last_resort = np.zeros(size, np.bool_)
        for row, words in without_asides(block):
            last_resort[row] = True
            more.append((row, Variant(words, int(anchors[row]))))
        is_open = last_resort.any() or GAP in block.patterns.values  # a gap was asked for
        rows = np.append(np.arange(size), np.array([row for row, _ in more], np.int64))
        order = np.argsort(rows, kind="stable")
        return Variants(
            offsets_of(np.bincount(rows, minlength=size)),
            concatenate([block.patterns, ragged(variant.words for _, variant in more)]).take(order),
            np.append(anchors, np.array([variant.anchor for _, variant in more], np.int64))[order],
            np.array([*[ANY_WIDTH] * size, *(variant.reach for _, variant in more)], np.int64)[order],
            self._forms(block, verbs),
            (block.roles & m.DERIVED > 0).any(1) & ((verbs < 0) | (lengths == 1)),
            last_resort,
            ANY_WIDTH if is_open else max([1, *(variant.reach for _, variant in more)]),
        )
