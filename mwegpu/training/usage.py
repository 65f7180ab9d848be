"""How a corpus uses each form and each ending: the evidence by which a form is chosen. None of it knows a language.

A *use* is a fact about a token, such as that it opens a label, or that it is linked to a plural. A form's evidence is
the lift of each use: for the form itself, for its last letters, and for its affix.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import NULL, Array, Ragged, offsets_of, owners
from mwegpu_kernels.forms import LETTERS, SCALE
from mwegpu_kernels.groups import paired, per_group, unpaired
from mwegpu_kernels.host.links import unpack

from ..corpus.codes import form_of
from ..corpus.numbering import Ids
from ..language import morphology as m
from ..language.affixes import Affixes
from ..language.function_words import CONTENT, PUNCTUATION
from ..language.general import general_frequency
from ..language.stems import shared_letters
from ..words.citing.kin import ORIGINS, OWN, SAME_LEMMA, TRANSLATED_ALIKE, Family
from ..words.senses import SAMPLED_TOKENS
from ..words.text import Text

_FIRM = 0.5  # a link's lesser posterior
_LABEL = 3  # words, at most
_TRANSITIVE = 0.03  # of a verb's tokens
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


class FirmLinks(NamedTuple):
    """As one side sees them."""

    here: Array  # positions of tokens
    other: Array

    @classmethod
    def of(cls, texts: Sequence[Text], links: Ragged) -> FirmLinks:
        cells = unpack(links.values)
        firm = np.minimum(cells.forward, cells.reverse) > _FIRM
        pairs, places = owners(links.offsets)[firm], (cells.source, cells.target)
        return cls(*(text.side.offsets[pairs] + 1 + at[firm] for text, at in zip(texts, places, strict=True)))

    def turned(self) -> FirmLinks:
        return FirmLinks(self.other, self.here)


def pairs_looked_at(texts: Sequence[Text]) -> int:
    return min(int(np.searchsorted(text.side.offsets[:-1], SAMPLED_TOKENS)) for text in texts)


class Tokens:
    """Those of a text's first pairs. Each array has an item for each."""

    def __init__(self, corpus: Text, pairs: int) -> None:
        self.corpus, offsets = corpus, corpus.side.offsets[: pairs + 1]
        self.words = corpus.side.tokens[: offsets[-1]]
        self.forms = form_of(corpus.spellings.codes[: offsets[-1]])
        self.exact, self.roles = corpus.forms.exact[self.forms], corpus.forms.roles[self.forms]
        classes, self._sentence = corpus.classes[self.words], owners(offsets)
        self.is_word = (self.words > NULL) & (classes != PUNCTUATION)
        self.is_content = (self.words > NULL) & (classes == CONTENT)
        self._offsets = offsets
        self.is_first = self._so_far(self.is_word) == 1

    def _so_far(self, marked: Array) -> Array:
        """How many of its sentence are marked, down to each token."""
        running = offsets_of(marked)
        return running[1:] - running[self._offsets[:-1]][self._sentence]

    def _in_sentence(self, marked: Array) -> Array:
        return np.diff(offsets_of(marked)[self._offsets])[self._sentence]

    def _run_follows(self, marked: Array, head: str) -> Array:
        """Whether its run of content words follows a marked token; or precedes one, where the head comes last."""
        step = -1 if head == "end" else 1
        ends_run = (~self.is_content & (self.roles & m.ARTICLE == 0)) | (self.words == NULL) | marked
        last_end = np.maximum.accumulate(np.arange(len(marked)) * ends_run[::step])
        return marked[::step][np.append(0, last_end[:-1])][::step]

    def governed(self, head: str) -> Array:
        return self._run_follows(self.roles & m.LINK > 0, head)

    def _takes_object(self) -> Array:
        """A verb in the infinitive or the imperative, which often has an article after it."""
        size, kinds = self.corpus.side.size, self.corpus.words.verb[self.words]
        before_article = np.bincount(self.words, np.roll(self.roles & m.ARTICLE > 0, -1), size)
        is_transitive = before_article > _TRANSITIVE * np.bincount(self.words, minlength=size)
        stands_first = self.is_first | np.roll(self.is_word & ~self.is_content & (self.roles & m.ARTICLE == 0), 1)
        return (kinds > m.NO_VERB) & (self.roles & m.INFINITIVE > 0) & is_transitive[self.words] & stands_first

    def own_uses(self) -> Features:
        is_first, words = self.is_first, self._in_sentence(self.is_word)
        is_minor = self.is_word & ~self.is_content
        return {
            "first": is_first,
            "alone": words == 1,
            "in a label": words <= _LABEL,
            "opens a label": is_first & (words <= _LABEL),
            "ends a label": (self._so_far(self.is_word) == words) & (words <= _LABEL),
            "before a mark": ~np.roll(self.is_word, -1),
            "after a function word": np.roll(is_minor, 1),
            "after a content word": np.roll(self.is_content, 1),
            "before a content word": np.roll(self.is_content, -1),
        }

    def telling_uses(self) -> Features:
        """Those that say something of a token's translation."""
        governed, is_plural = self.governed(self.corpus.grammar.head), self.roles & m.PLURAL > 0
        is_link, modifies = self.roles & m.LINK > 0, np.roll(self.is_content, -1)
        is_verb = self._takes_object()
        is_bare = (self._in_sentence(self.is_word) <= _LABEL) & (self._in_sentence(is_link | is_verb) == 0)
        opens = self._so_far(self.is_word & ~self.is_content & (self.roles & m.ARTICLE == 0)) == 0
        return {
            "plural": is_plural,
            "inflected": self.roles & m.PLAIN == 0,
            "governed": governed,
            "object": self._run_follows(is_verb, self.corpus.grammar.head) & ~modifies,
            "before an auxiliary": np.roll(self.corpus.words.verb[self.words] == m.LIGHT_VERB, -1) & ~governed,
            "modifier": modifies,
            "head of a label": is_bare & ~modifies,
            "head of a subject": opens
            & ~modifies
            & (self._so_far(self.is_content) <= 2)
            & (self._so_far(is_verb) == 0),
            "plural and free": is_plural & ~governed & opens,
            "verb": self.roles & m.INFLECTED_VERB > 0,
        }

    def partners(self, other: Tokens, links: FirmLinks) -> Array:
        """For each word, the one that it is most often linked to; NULL if there is none."""
        keys, counts = np.unique(paired(self.words[links.here], other.words[links.other]), return_counts=True)
        words, linked = unpaired(keys[np.argsort(counts, kind="stable")])
        partners = np.zeros(self.corpus.side.size, np.int64)
        partners[words] = linked
        return partners


def as_bytes(values: Array) -> Array:
    return np.rint(values * SCALE).clip(-127, 127).astype(np.int8)


def _lifts(counts: Array, chances: Array) -> Array:
    return np.log((counts + 0.5) / (chances + 0.5)).astype(np.float32)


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

    def _use_lifts(self, at: Array, uses: Features) -> Features:
        """at: the tokens that the uses are of. A share is smoothed toward that of the next shorter ending."""
        exact, size, features = self._tokens.exact[at], len(self._keys), Features()
        counts = np.bincount(exact, minlength=size)
        weights = counts.clip(max=_TOKENS_OF_A_FORM) / counts.clip(1)
        for name, used in uses.items():
            hits = np.bincount(exact, used, size)
            usual = (hits @ weights + 1e-3) / (counts @ weights + 1)

            def share_in(groups: Array, prior: Array | float, hits: Array = hits) -> Array:
                of_groups, totals = (np.bincount(groups, values * weights) for values in (hits, counts))
                return (of_groups[groups] + _PRIOR * prior) / (totals[groups] + _PRIOR)

            two = share_in(self._endings[1], share_in(self._endings[0], usual))
            three = share_in(self._endings[2], two)
            of_form = (hits + _PRIOR * three) / (counts + _PRIOR)
            shares = (two, three, share_in(self._affixes, usual), share_in(self._cells, two), of_form)
            for level, share in zip(LEVELS, shares, strict=True):
                features[f"{name}: {level}"] = np.log(share[self._key_of] / usual + 0.02)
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
        own, linked = np.flatnonzero(tokens.is_content), tokens.is_content[links.here]
        telling = {f"for {name}": used[links.other[linked]] for name, used in other.telling_uses().items()}
        features = self._of_spelling()
        features |= self._use_lifts(own, {name: used[own] for name, used in tokens.own_uses().items()})
        features |= self._use_lifts(links.here[linked], telling)
        return {name: values.astype(np.float32) for name, values in features.items()}

    def _classes(self, endings: Array, most: int) -> Array:
        """Over keys: the commonest endings from 1, and 0 for all others."""
        counts = np.bincount(endings[self._tokens.exact[self._tokens.is_word]], minlength=endings.max() + 1)
        commonest = np.argsort(-counts, kind="stable")[: min(most - 1, np.count_nonzero(counts))]
        classes = np.zeros(len(counts), np.uint8)
        classes[commonest] = np.arange(1, len(commonest) + 1)
        return classes[endings]

    def neighbours(self) -> Neighbours:
        tokens = self._tokens
        firsts = np.flatnonzero(tokens.is_word[:-1] & tokens.is_word[1:])
        left, right = tokens.exact[firsts], tokens.exact[firsts + 1]
        letter = self._classes(self._endings[0], LETTERS)
        ending, affix = (self._classes(kinds, _ENDINGS) for kinds in (self._endings[1], self._affixes))

        def lifts(rows: Array, columns: Array, shape: tuple[int, int]) -> Array:
            cells = np.bincount(rows.astype(np.int64) * shape[1] + columns, minlength=shape[0] * shape[1]).reshape(
                shape
            )
            return _lifts(cells, np.outer(cells.sum(1), cells.sum(0)) / max(len(rows), 1))

        def among_different(classes: Array, counted: Array) -> Array:
            """Two content words count once, however often they stand side by side."""
            first, second = unpaired(np.unique(paired(left, right)[counted & tokens.is_content[firsts + 1]]))
            return lifts(classes[first], classes[second], (size, size))

        size, anywhere = int(max(letter.max(), ending.max(), affix.max())) + 1, tokens.is_content[firsts]
        ways = ((letter, anywhere), (ending, anywhere), (affix, anywhere), (affix, anywhere & tokens.is_first[firsts]))
        return Neighbours(
            np.stack([classes[self._key_of] for classes, _ in ways], 1),
            as_bytes(lifts(right, letter[left], (len(self._keys), LETTERS))[self._key_of]),
            as_bytes(lifts(left, letter[right], (len(self._keys), LETTERS))[self._key_of]),
            np.stack([among_different(*way) for way in ways]),
        )
