"""What is asked of a pooled text: each expression's patterns of words, and the form in which it wants its answer."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from itertools import starmap
from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import GAP, NULL, UNKNOWN, WIDTH, Array, Ragged, concatenate, offsets_of, owners, ragged
from mwegpu_kernels.groups import paired, places, unpaired
from mwegpu_kernels.lazy import cached_property
from mwegpu_kernels.ops import HOST

from ...language import morphology as m
from ...language.function_words import CONTENT, FUNCTION, PUNCTUATION
from ..codecs.lemmas import LemmaText
from ..heads import find_heads, is_content
from ..text import Token, UnspacedRun
from .moving import ANY_WIDTH, Variant, Verbal, moved
from .tokens import REMEMBERED, Tokens

# The form of the answer. VERB is a bit beside them: if the answer has a verb, it is in the infinitive. With
# SURELY_VERB the expression cannot be a noun, and with LIGHT its verb is an auxiliary or the like.
AS_USED, SINGULAR, PLURAL, VERB, SURELY_VERB, LIGHT = 0, 1, 2, 4, 8, 16

_LONGEST_WORD = 12  # characters, of a script without spaces
_SHORTEST_PART = 3  # of a word that is written as two
_AS_A_PART = 0.2  # of a word's count, that a hyphenated word must have to stand for it


class Variants(NamedTuple):
    offsets: Array  # of each expression's variants; the first is the expression as it was given
    patterns: Ragged
    anchors: Array
    reaches: Array
    forms: Array  # per expression
    last_resort: Array  # per expression, whether its last variant counts only where the others stand nowhere
    surplus: Array  # and if that variant has a hyphenated word in place of a part of it, the rest of that word

    def slice(self, start: int, stop: int) -> Variants:
        low, high = self.offsets[start], self.offsets[stop]
        variants = (self.patterns.slice(low, high), self.anchors[low:high], self.reaches[low:high])
        of_expressions = (column[start:stop] for column in (self.forms, self.last_resort, self.surplus))
        return Variants._make([self.offsets[start : stop + 1] - low, *variants, *of_expressions])


class _Tokens(NamedTuple):
    """Of a block of expressions. The arrays are [expressions, WIDTH], and hold the first tokens."""

    numbers: Ragged  # into `spellings`
    spellings: list[str]
    patterns: Ragged
    used: Array
    roles: Array
    content: Array
    verbs: Array


class VariantMaker:
    def __init__(self, corpus: LemmaText) -> None:
        self._corpus, self._grammar = corpus, corpus.grammar
        remembered = lru_cache(REMEMBERED)
        self._find, self._parts = remembered(corpus.analyse), remembered(self._ways_to_split)
        self._bare, self._compound = remembered(corpus.bare_key), remembered(self._compound_of)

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

    def _tokens(self, tokens: Tokens) -> _Tokens:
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
        return _Tokens(
            numbers, spellings, patterns, used, roles[table], is_content(roles, classes)[table], verbs[table]
        )

    def patterns(self, tokens: Tokens) -> Ragged:
        """The words as they were given, without variants."""
        return self._tokens(tokens).patterns

    def _verbs(self, block: _Tokens) -> Array:
        """The column of the verb that each expression is built on; -1 if it is not verbal."""
        rows, sizes = np.arange(len(block.used)), block.used.sum(1)
        end = (sizes - 1).clip(0)
        start = ((block.roles[:, 0] & (m.MARKER | m.REFLEXIVE) > 0) & (sizes > 1)).astype(np.int64)
        sure = (block.verbs[rows, start] >= m.MOSTLY_VERB) | (start > 0) | (sizes == 1)
        sure |= block.roles[rows, start + 1] & (m.LINK | m.ARTICLE) > 0  # step down
        leading = (block.verbs[rows, start] > 0) & sure & (block.roles[rows, end] & m.ARTICLE == 0)
        end = end - ((block.roles[rows, end] & m.LINK > 0) & (sizes > 2))  # Einspruch erheben gegen
        trailing = (block.verbs[rows, end] > 0) & self._grammar.verb_last
        return np.where(sizes >= WIDTH, -1, np.where(trailing, end, np.where(leading, start, -1)))

    def _forms(self, block: _Tokens, verbs: Array) -> Array:
        rows, content = np.arange(len(verbs)), block.content
        grammar, end = self._grammar, (block.used.sum(1) - 1).clip(0)
        heads = find_heads(HOST, grammar, block.used, content, block.roles)
        roles = (block.roles * heads.head).sum(1)
        if not grammar.head:
            roles = np.where(end == 0, roles, m.PLAIN * ((block.roles & m.PLAIN > 0) | ~block.used).all(1))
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

    def _moving(self, block: _Tokens, row: int, verb: int) -> Iterator[Variant]:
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

    def _ways_to_split(self, spelling: str) -> list[list[int]]:
        """The ways to write a word as several."""
        corpus = self._corpus
        key = self._bare(spelling)
        written = [spelling, corpus.usual(corpus.ids[key])] if key in corpus.ids else [spelling]
        ways = [parts for word in written if len(parts := word.replace("\u200c", "-").split("-")) > 1 and all(parts)][
            :1
        ]
        for at in range(_SHORTEST_PART, 0 if ways else len(key) - _SHORTEST_PART + 1):
            halves = [corpus.ids.get(half, NULL) for half in (key[:at], key[at:])]
            if all(halves) and (self._corpus.classes[halves] == CONTENT).all():
                return [halves]
        return [[corpus.find(part) for part in parts] for parts in ways]

    def _joined(self, spellings: list[str]) -> int:
        """The word that several may be written as; NULL if there is none. Function words need a hyphen to show it."""
        corpus = self._corpus
        keys = list(map(self._bare, spellings))
        word = corpus.ids.get("".join(keys), NULL) if all(key[:1].isalnum() for key in keys) else NULL
        if not word or any(joint in corpus.usual(word) for joint in "-\u200c"):
            return word
        return word * all(self._corpus.classes[corpus.ids.get(key, NULL)] != FUNCTION or len(key) == 1 for key in keys)

    def _respelled(self, block: _Tokens) -> Iterator[tuple[int, list[int]]]:
        """Expressions with the words of a variant: one word split, two joined, or all joined."""
        numbers, rows, columns = block.numbers.values, owners(block.numbers.offsets), places(block.numbers.offsets)
        parts = [*map(self._parts, block.spellings), []]
        for at in np.flatnonzero(np.array([*map(bool, parts)])[numbers]).tolist():
            words, column = block.patterns.row(rows[at]).tolist(), columns[at]
            yield from ((rows[at], [*words[:column], *way, *words[column + 1 :]]) for way in parts[numbers[at]])
        seconds = np.flatnonzero((columns > 0) & (numbers != GAP) & (np.roll(numbers, 1) != GAP))
        pairs, kinds = np.unique(paired(numbers[seconds - 1], numbers[seconds]), return_inverse=True)
        both = zip(*(side.tolist() for side in unpaired(pairs)), strict=True)
        joined = np.array([self._joined([block.spellings[a], block.spellings[b]]) for a, b in both], np.int64)[kinds]
        for at, word in zip(seconds[joined > 0].tolist(), joined[joined > 0].tolist(), strict=True):
            words, column = block.patterns.row(rows[at]).tolist(), columns[at]
            yield rows[at], [*words[: column - 1], word, *words[column + 1 :]]
        for row in self._joinable(block).tolist():
            if word := self._joined([block.spellings[number] for number in block.numbers.row(row)]):
                yield row, [word]

    @cached_property
    def _hyphenated_starts(self) -> set[tuple[str, ...]]:
        return {tuple(word.split("-")[:2]) for word in self._corpus.exact.vocabulary if word.count("-") > 1}

    def _joinable(self, block: _Tokens) -> Array:
        """The expressions of three words or more that begin as a word with two hyphens does."""
        keys, rows = [*map(self._corpus.key, block.spellings), ""], np.flatnonzero(block.numbers.lengths() > 2)
        firsts = (block.numbers.values[block.numbers.offsets[rows] + at].tolist() for at in (0, 1))
        return rows[[(keys[a], keys[b]) in self._hyphenated_starts for a, b in zip(*firsts, strict=True)]]

    @cached_property
    def _compounds(self) -> dict[str, tuple[int, str]]:
        """By the key of a part: the commonest hyphenated word that begins or ends with it, and the rest of that."""
        corpus, found = self._corpus, dict[str, tuple[int, str]]()
        for compound in reversed([word for word in corpus.exact.vocabulary if "-" in word[1:-1]]):
            word = corpus.find(compound)
            for at in (at for at, letter in enumerate(compound) if letter == "-"):
                found[compound[:at]], found[compound[at + 1 :]] = (word, compound[at:]), (word, compound[: at + 1])
        return found

    def _compound_of(self, spelling: str) -> tuple[int, str]:
        """NULL for a word that mostly stands alone."""
        key, counts = self._corpus.key(spelling), self._corpus.counts
        compound, rest = self._compounds.get(key, (NULL, ""))
        if len(key) < _SHORTEST_PART or not compound:
            return NULL, ""
        alone = self._find(spelling).word
        return (compound, rest) if alone <= NULL or counts[compound] >= _AS_A_PART * counts[alone] else (NULL, "")

    def _inside_compounds(self, block: _Tokens) -> dict[int, tuple[list[int], str]]:
        """By expression: its words with one replaced by a hyphenated word that holds it, and the rest of that."""
        compounds = [*map(self._compound, block.spellings), (NULL, "")]
        numbers, rows, columns = block.numbers.values, owners(block.numbers.offsets), places(block.numbers.offsets)
        found: dict[int, tuple[list[int], str]] = {}
        for at in np.flatnonzero(np.array([word for word, _ in compounds])[numbers]).tolist():
            words = block.patterns.row(rows[at]).tolist()
            words[columns[at]], rest = compounds[numbers[at]]
            if UNKNOWN not in words:
                found.setdefault(int(rows[at]), (words, rest))
        return found

    def _without_asides(self, block: _Tokens) -> dict[int, tuple[list[int], str]]:
        """The same for expressions as a dictionary writes them: `write (somebody) off` becomes `write ... off`."""
        found: dict[int, tuple[list[int], str]] = {}
        opens = np.array([*(spelling == "(" for spelling in block.spellings), False])[block.numbers.values]
        for row in np.unique(owners(block.numbers.offsets)[opens]).tolist():
            words, depth = list[int](), 0
            for number, word in zip(block.numbers.row(row).tolist(), block.patterns.row(row).tolist(), strict=True):
                spelling = "" if number == GAP else block.spellings[number]
                depth += spelling == "("
                if not (depth or word == GAP):
                    words.append(word)
                elif words and words[-1] != GAP:
                    words.append(GAP)
                depth -= spelling == ")" and depth > 0
            if words and UNKNOWN not in words:
                found[row] = words[:-1] if words[-1] == GAP else words, ""
        return found

    def read(self, tokens: Tokens) -> Variants:
        block = self._tokens(tokens)
        verbs, size = self._verbs(block), tokens.numbers.rows
        # A verbal expression is anchored at the last of its other words.
        lengths = block.patterns.lengths()
        anchors = np.where((verbs < 0) | (lengths == 1), 0, np.where(verbs == lengths - 1, -2, -1))
        anchors[(verbs == 1) & (lengths == 2) & (block.roles[:, 0] & (m.MARKER | m.REFLEXIVE) > 0)] = -1
        more = [(row, Variant(words, int(anchors[row]))) for row, words in self._respelled(block)]
        for row in np.flatnonzero((verbs >= 0) & (lengths > 1)).tolist():
            more += [(row, variant) for variant in self._moving(block, row, verbs[row])]
        more = [(row, variant) for row, variant in more if UNKNOWN not in variant.words]
        last_resort, surplus = np.zeros(size, np.bool_), np.full(size, "", object)
        for row, (words, rest) in (self._inside_compounds(block) | self._without_asides(block)).items():
            last_resort[row], surplus[row] = True, rest
            more.append((row, Variant(words, int(anchors[row]))))
        rows = np.append(np.arange(size), np.array([row for row, _ in more], np.int64))
        order = np.argsort(rows, kind="stable")
        return Variants(
            offsets_of(np.bincount(rows, minlength=size)),
            concatenate([block.patterns, ragged(variant.words for _, variant in more)]).take(order),
            np.append(anchors, np.array([variant.anchor for _, variant in more], np.int64))[order],
            np.array([*[ANY_WIDTH] * size, *(variant.reach for _, variant in more)], np.int64)[order],
            self._forms(block, verbs),
            last_resort,
            surplus,
        )
