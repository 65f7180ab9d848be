"""The other ways to write an expression's words: joined, split, in another case, or without its asides."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import chain, islice, product

import numpy as np

from mwegpu_kernels.arrays import GAP, NULL, UNKNOWN, Array, owners
from mwegpu_kernels.groups import paired, places, unpaired
from mwegpu_kernels.lazy import cached_property

from ...language.function_words import CONTENT, FUNCTION
from ..codecs.lemmas import FoundWord, LemmaText
from .tokens import REMEMBERED, Analysed

_SHORTEST_PART, _LONGEST_WHOLE = 3, 100  # letters, of a word that is written as two
_MOST_CASINGS = 8  # of one expression


class Respeller:
    def __init__(self, corpus: LemmaText, find: Callable[[str], FoundWord]) -> None:
        self._corpus, self._grammar, self._find, remembered = corpus, corpus.grammar, find, lru_cache(REMEMBERED)
        self._parts, self._casings = remembered(self._ways_to_split), remembered(self._casings_of)
        self._bare = remembered(corpus.bare_key)

    def variants(self, block: Analysed) -> Iterator[tuple[int, list[int]]]:
        """Each with its expression's number."""
        return chain(self._respelled(block), self._recased(block))

    def _ways_to_split(self, spelling: str) -> list[list[int]]:
        """The ways to write a word as several."""
        corpus = self._corpus
        key = self._bare(spelling)
        written = [spelling, corpus.usual(corpus.ids[key])] if key in corpus.ids else [spelling]
        ways = [parts for word in written if len(parts := word.replace("\u200c", "-").split("-")) > 1 and all(parts)][
            :1
        ]
        for at in range(_SHORTEST_PART, 0 if ways or len(key) > _LONGEST_WHOLE else len(key) - _SHORTEST_PART + 1):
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

    def _respelled(self, block: Analysed) -> Iterator[tuple[int, list[int]]]:
        """Expressions with the words of a variant: one word split, two joined, or all joined."""
        numbers, rows, columns = block.numbers.values, owners(block.numbers.offsets), places(block.numbers.offsets)
        parts = [*map(self._parts, block.spellings), []]
        for at in np.flatnonzero(np.array([*map(bool, parts)])[numbers]).tolist():
            words, column = block.patterns.row(rows[at]).tolist(), columns[at]
            yield from ((rows[at], [*words[:column], *way, *words[column + 1 :]]) for way in parts[numbers[at]])
        seconds = np.flatnonzero((columns > 0) & (numbers != GAP) & (np.roll(numbers, 1) != GAP))
        pairs, kinds = np.unique(paired(numbers[seconds - 1], numbers[seconds]), return_inverse=True)
        both = zip(*(side.tolist() for side in unpaired(pairs)), strict=True)
        spellings, keys, ids = block.spellings, [*map(self._bare, block.spellings)], self._corpus.ids
        words_of_pairs = [
            self._joined([spellings[a], spellings[b]]) if keys[a] + keys[b] in ids else NULL for a, b in both
        ]
        joined = np.array(words_of_pairs, np.int64)[kinds]
        for at, word in zip(seconds[joined > 0].tolist(), joined[joined > 0].tolist(), strict=True):
            words, column = block.patterns.row(rows[at]).tolist(), columns[at]
            yield rows[at], [*words[: column - 1], word, *words[column + 1 :]]
        for row in self._joinable(block).tolist():
            if word := self._joined([block.spellings[number] for number in block.numbers.row(row)]):
                yield row, [word]

    def _casings_of(self, spelling: str) -> tuple[list[int], list[int]]:
        """The words that it may be in another case: anywhere, and before a noun."""
        corpus, lower, endings = self._corpus, spelling.lower(), self._grammar.words["declined"]
        stems = [lower.removesuffix(ending) for ending in endings if lower.endswith(ending)]
        declined = [stem + ending for stem in stems for ending in sorted(endings) if stem + ending in corpus.exact.ids]
        anywhere = [self._find(spelling).word, self._find(lower).word]
        as_adjective = [self._find(case(form)).word for form in declined for case in (str.lower, str.capitalize)]
        known = (
            [word for word in dict.fromkeys(words) if word > NULL] for words in (anywhere, anywhere + as_adjective)
        )
        return next(known), next(known)

    def _recased(self, block: Analysed) -> Iterator[tuple[int, list[int]]]:
        """A capital can make another word, but inside a longer expression it may be only a label's or a name's:
        `Vereinigtes Königreich`. A token by itself keeps its case, if the corpus has that word.
        """
        casings = [*map(self._casings, block.spellings), ([GAP], [GAP])]
        given = [*(self._find(spelling).word for spelling in block.spellings), GAP]
        has_others = np.array([words not in ([], [word]) for (_, words), word in zip(casings, given, strict=True)])
        for row in np.unique(owners(block.numbers.offsets)[has_others[block.numbers.values]]).tolist():
            words, (*before, last) = block.patterns.row(row).tolist(), block.numbers.row(row).tolist()
            if before or words == [UNKNOWN]:
                ways = product(*(casings[number][1] for number in before), casings[last][0])
                yield from ((row, list(way)) for way in islice(ways, _MOST_CASINGS) if list(way) != words)

    @cached_property
    def _hyphenated_starts(self) -> set[tuple[str, ...]]:
        return {tuple(word.split("-")[:2]) for word in self._corpus.exact.vocabulary if word.count("-") > 1}

    def _joinable(self, block: Analysed) -> Array:
        """The expressions of three words or more that begin as a word with two hyphens does."""
        keys, rows = [*map(self._corpus.key, block.spellings), ""], np.flatnonzero(block.numbers.lengths() > 2)
        firsts = (block.numbers.values[block.numbers.offsets[rows] + at].tolist() for at in (0, 1))
        return rows[[(keys[a], keys[b]) in self._hyphenated_starts for a, b in zip(*firsts, strict=True)]]


def without_asides(block: Analysed) -> Iterator[tuple[int, list[int]]]:
    """Expressions as a dictionary writes them, each with its number: `write (somebody) off` becomes `write ... off`."""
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
            yield row, words[:-1] if words[-1] == GAP else words
