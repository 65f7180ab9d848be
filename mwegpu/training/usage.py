"""How a corpus uses each form and each ending: the evidence by which a form is chosen. None of it knows a language.

A form's evidence is the lift of each of the `uses`: for the form itself, for its last letters, and for its affix.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import Array, offsets_of, owners
from mwegpu_kernels.forms import LETTERS, SCALE
from mwegpu_kernels.groups import per_group
from mwegpu_kernels.ops import BackendArray

from ..corpus.numbering import Ids
from ..language import morphology as m
from ..language.affixes import Affixes
from ..language.general import general_frequency
from ..language.stems import shared_letters
from ..words.citing.kin import ORIGINS, OWN, SAME_LEMMA, TRANSLATED_ALIKE, Family
from .uses import FirmLinks, Tokens, Uses

_PRIOR = 4.0  # tokens, that the share of a shorter ending counts for
_TOKENS_OF_A_FORM = 8  # the most that it counts for among those with its ending
_ENDINGS = 200  # classes of last two letters
_ROLES = {
    "plain": m.PLAIN,
    "plural": m.PLURAL,
    "conjugated": m.INFLECTED_VERB,
    "modifier": m.MODIFIER,
    "infinitive": m.INFINITIVE,
}

# The feature of how far the rules count: 1 if `grammar.toml` knows the plurals, and more if the text shows little.
TRUST, MOST_TRUST, _SCANT = "trust in rules", 3, 5000  # the last in tokens
LEVELS = ("2", "3", "affix", "cell", "form")  # at which a use is counted; the first two are numbers of last letters

Features = dict[str, Array]


def as_bytes(values: Array) -> Array:
    return np.rint(values * SCALE).clip(-127, 127).astype(np.int8)


def _lifts(rows: Array, columns: Array, counts: Array | None, shape: tuple[int, int]) -> Array:
    """A table of how much more often each row goes with each column than by chance."""
    cells = np.bincount(np.ravel_multi_index((rows, columns), shape), counts, shape[0] * shape[1]).reshape(shape)
    by_chance = np.outer(cells.sum(1), cells.sum(0)) / max(cells.sum(), 1)
    return np.log((cells + 0.5) / (by_chance + 0.5)).astype(np.float32)


def _cells(family: Family) -> Iterator[tuple[str, str]]:
    """Each option's cell in a paradigm, as far as spelling shows it: its last letter, and the commonest other one."""
    letters = [option.key[-1:] for option in family.options if option.origins & (OWN | SAME_LEMMA | TRANSLATED_ALIKE)]
    for option in family.options:
        yield option.key[-1:], next((letter for letter in letters if letter != option.key[-1:]), "")


class Neighbours(NamedTuple):
    """The fields of `mwegpu_kernels.forms.Options` that tell which forms go together."""

    classes: Array
    before: Array
    after: Array
    lifts: Array


class Usage:
    """Its arrays over *keys* have an item for each exact word of the corpus, and then for each option that it lacks."""

    def __init__(self, tokens: Tokens, families: Sequence[Family]) -> None:
        self._tokens, self._corpus = tokens, tokens.corpus
        self._options = [option for family in families for option in family.options]
        self._offsets = offsets_of(np.array([len(family.options) for family in families]))
        keys = Ids(self._corpus.exact.ids)
        self._key_of = keys.of([option.key for option in self._options])
        self._keys = list(keys)
        self._endings = [Ids().of([key[-size:] for key in self._keys]) for size in (1, 2, 3)]
        self._affixes = self._over_keys(self._affixes_of(families))
        self._cells = self._over_keys(cell for family in families for cell in _cells(family))

    def _affixes_of(self, families: Sequence[Family]) -> Iterator[tuple[Affixes, str]]:
        """A form that has none is classed by its last letter."""
        for word, options, *_ in families:
            for option in options:
                affixes = Affixes.of(option.key, self._corpus.vocabulary[word])
                yield affixes, "" if any(affixes) else option.key[-1:]

    def _over_keys(self, kinds: Iterable[Hashable]) -> Array:
        """Numbers the options' kinds from 1. A key that several words have counts for one whose own form it is."""
        numbers, of_keys = dict[Hashable, int](), np.zeros(len(self._keys), np.int64)
        numbered = np.array([numbers.setdefault(kind, len(numbers) + 1) for kind in kinds])
        is_own = np.array([option.origins & OWN > 0 for option in self._options])
        of_keys[self._key_of] = numbered
        of_keys[self._key_of[is_own]] = numbered[is_own]
        return of_keys

    def _use_lifts(self, at: BackendArray, uses: Uses) -> Features:
        """at: the tokens that the uses are of. A share is smoothed toward that of the next shorter ending."""
        exact, size, features = self._tokens.exact[at], len(self._keys), Features()
        counts = self._tokens.count(exact, at >= 0, size)
        weights = counts.clip(max=_TOKENS_OF_A_FORM) / counts.clip(1)
        for name, used in uses.items():
            hits = self._tokens.count(exact, used, size)
            usual = (hits @ weights + 1e-3) / (counts @ weights + 1)

            def share_in(groups: Array, prior: Array | float, hits: Array = hits) -> Array:
                of_groups, totals = (np.bincount(groups, values * weights) for values in (hits, counts))
                return (of_groups[groups] + _PRIOR * prior) / (totals[groups] + _PRIOR)

            two = share_in(self._endings[1], share_in(self._endings[0], usual))
            three = share_in(self._endings[2], two)
            of_form = (hits + _PRIOR * three) / (counts + _PRIOR)
            shares = (two, three, share_in(self._affixes, usual), share_in(self._cells, two), of_form)
            for level, share in zip(LEVELS, shares, strict=True):
                features[f"{name}: {level}"] = np.log(share[self._key_of] / usual + 0.02).astype(np.float32)
        return features

    def _below_family(self, values: Array) -> Array:
        return values - per_group(np.maximum, values, self._offsets)[owners(self._offsets)]

    def _letters_lost(self) -> Array:
        """Of the stem that a word's own forms have in common."""
        lost = []
        for start, stop in pairwise(self._offsets.tolist()):
            options = self._options[start:stop]
            own = sorted(option.key for option in options if option.origins & OWN)
            stem = own[0][: shared_letters(own[0], own[-1])]
            lost += [len(stem) - shared_letters(stem, option.key) for option in options]
        return np.array(lost)

    def _of_spelling(self) -> Features:
        corpus, frequency = self._corpus, general_frequency(self._corpus.language)
        counts = np.pad(corpus.exact.counts, (0, len(self._keys) - corpus.exact.side.size))[self._key_of]
        general = np.array([frequency(option.key) if frequency else 0.0 for option in self._options])
        roles = np.zeros(len(self._keys), np.int64)
        np.bitwise_or.at(roles, corpus.forms.exact[: len(corpus.forms)], corpus.forms.roles)
        is_scant = len(self._tokens.words) < _SCANT
        origins, lengths = np.array([(option.origins, len(option.key)) for option in self._options]).T
        return {
            "count": np.log1p(counts),
            "count in family": self._below_family(np.log(counts + 0.3)),
            "unseen": counts == 0,
            "general use": self._below_family(np.log10(general + 1e-8)),
            "in no general use": (general == 0) & (frequency is not None),
            "longer": -self._below_family(-lengths).clip(-5),
            "letters lost": np.minimum(self._letters_lost(), 5),
            "family": np.log(np.diff(self._offsets))[owners(self._offsets)],
            TRUST: np.full(len(counts), bool(corpus.grammar.plural) * (MOST_TRUST if is_scant else 1)),
            **{f"origin: {name}": origins >> bit & 1 for bit, name in enumerate(ORIGINS)},
            **{f"role: {name}": roles[self._key_of] & role > 0 for name, role in _ROLES.items()},
        }

    def features(self, other: Tokens, links: FirmLinks) -> Features:
        """Of each option."""
        tokens = self._tokens
        own, linked = map(tokens.xp.nonzero, (tokens.is_content, tokens.is_content[links.here]))
        telling = {f"for {name}": used[links.other[linked]] for name, used in other.telling_uses().items()}
        features = self._of_spelling()
        features |= self._use_lifts(own, {name: used[own] for name, used in tokens.own_uses().items()})
        features |= self._use_lifts(links.here[linked], telling)
        return {name: values.astype(np.float32, copy=False) for name, values in features.items()}

    def _classes(self, endings: Array, most: int) -> Array:
        """Over keys: the commonest endings from 1, and 0 for all others."""
        counts = np.bincount(endings, self._tokens.count(self._tokens.exact, self._tokens.is_word, len(endings)))
        commonest = np.argsort(-counts, kind="stable")[: min(most - 1, np.count_nonzero(counts))]
        classes = np.zeros(len(counts), np.uint8)
        classes[commonest] = np.arange(1, len(commonest) + 1)
        return classes[endings]

    def _side_by_side(self, firsts: BackendArray, seconds: BackendArray) -> tuple[Array, Array, Array]:
        """The keys of two such tokens, and how often they stand so."""
        tokens = self._tokens
        at = tokens.xp.nonzero(firsts[:-1] & seconds[1:])
        return tokens.count_pairs(tokens.exact[at], tokens.exact[at + 1])

    def neighbours(self) -> Neighbours:
        tokens, letter = self._tokens, self._classes(self._endings[0], LETTERS)
        ending, affix = (self._classes(kinds, _ENDINGS) for kinds in (self._endings[1], self._affixes))
        size = int(max(letter.max(), ending.max(), affix.max())) + 1
        # Two content words count once, however often they stand side by side.
        anywhere = self._side_by_side(tokens.is_content, tokens.is_content)
        at_start = self._side_by_side(tokens.is_content & tokens.is_first, tokens.is_content)
        ways = ((letter, anywhere), (ending, anywhere), (affix, anywhere), (affix, at_start))
        left, right, counts = self._side_by_side(tokens.is_word, tokens.is_word)
        return Neighbours(
            np.stack([classes[self._key_of] for classes, _ in ways], 1),
            as_bytes(_lifts(right, letter[left], counts, (len(self._keys), LETTERS))[self._key_of]),
            as_bytes(_lifts(left, letter[right], counts, (len(self._keys), LETTERS))[self._key_of]),
            np.stack(
                [_lifts(classes[one], classes[next_one], None, (size, size)) for classes, (one, next_one, _) in ways]
            ),
        )
