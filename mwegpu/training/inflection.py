"""What a parallel corpus shows of a language's inflection. It fills in what `grammar.toml` does not say.

    case        an affix whose words stand for words after a preposition, and seldom beside a mark. A word is cited in
                the form that has the least of that: the one that stands where the other side is bare
    number      an affix makes a plural if its words are mostly linked to plurals. Where neither language's are known,
                the affix that most dominates one of them counts as such, and the other language mirrors it
    the head    the edge of a recurring phrase at which its forms vary
    gender      a noun has that of the nouns whose modifiers end as its own do

Only forms that the corpus has are ever cited.
"""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mwegpu_kernels.arrays import NULL, Array, Ragged
from mwegpu_kernels.groups import distinct, paired
from mwegpu_kernels.host import text
from mwegpu_kernels.lazy import cached_property
from mwegpu_kernels.ops import HOST

from ..corpus.codes import is_spaced
from ..corpus.numbering import Ids
from ..language import morphology as m
from ..language.affixes import Affixes
from ..language.function_words import CONTENT, FUNCTION, PUNCTUATION
from ..language.lemmas import LEARNT, LISTS, STEMS
from ..language.segmenters import ICU
from ..words.text import Text
from .uses import FirmLinks, Tokens, pairs_looked_at

_AFFIX_PRIOR = 4  # forms, that count as the mean of all
_TOKENS_OF_A_FORM = 3  # the most that it counts for, so that no frequent word speaks for its affix
_MOSTLY_PLURAL = 0.6
_COST_OF_CASE, _COST_OF_LETTER = 8.0, 0.3  # the latter for each of an ending; beside -ln count
_VARIES_MORE, _FEWEST_VARIANTS = 2.0, 20
_SURE_GENDER = 2.0  # ln of the odds


class _Side:
    """The first pairs of a text, by forms."""

    def __init__(self, corpus: Text, pairs: int) -> None:
        assert corpus.analysis is not None
        self.corpus, self.grammar, self.analysis, forms = corpus, corpus.grammar, corpus.analysis, corpus.forms
        self._tokens = tokens = Tokens(HOST, corpus, pairs)
        self.words, self.forms, self.word_of = tokens.words, tokens.forms, forms.word
        self.roles, self.stand_ins, self.genders = forms.roles.copy(), forms.stand_ins.copy(), forms.gender.copy()
        self.facts: dict[str, Any] = {}

    @cached_property
    def _spellings(self) -> list[str]:
        return self.corpus.spellings.strings[: len(self.roles)]

    @cached_property
    def _affixes(self) -> list[Affixes]:
        stems = self.corpus.vocabulary
        both = zip(self._spellings, self.word_of.tolist(), strict=True)
        return [Affixes.of(form.lower(), stems[word]) if word else Affixes("", "") for form, word in both]

    @cached_property
    def _affix_of(self) -> Array:
        numbers: dict[Affixes, int] = {}
        return np.array([numbers.setdefault(affixes, len(numbers)) for affixes in self._affixes], np.int64)

    def _by_affix(self, forms: Array, values: Array) -> Array:
        """For each form, the mean value of the forms with its affixes. forms, values: of some tokens."""
        size = len(self.roles)
        counts = np.bincount(forms, minlength=size)
        weights = counts.clip(max=_TOKENS_OF_A_FORM) / _TOKENS_OF_A_FORM
        weighted = weights * np.bincount(forms, values, size) / counts.clip(1)
        overall = weighted.sum() / max(weights.sum(), 1)
        sums, totals = (np.bincount(self._affix_of, values, size) for values in (weighted, weights))
        return ((sums + _AFFIX_PRIOR * overall) / (totals + _AFFIX_PRIOR))[self._affix_of]

    @cached_property
    def governed(self) -> Array:
        return self._tokens.governed(self.facts.get("head", self.grammar.head))

    def _case(self, other: _Side, links: FirmLinks) -> Array:
        """For each form, how far its affixes show a case: from -1 to 1."""
        classes = self.corpus.classes[self.words]
        is_mark = np.append((classes == PUNCTUATION) | (self.words == NULL), True)
        at = np.flatnonzero((classes == CONTENT) & (self.words > NULL))
        prefixing = sum(bool(affixes.prefix) - bool(affixes.ending) for affixes in self._affixes) > 0
        beside_mark = self._by_affix(self.forms[at], is_mark[at - 1 if prefixing else at + 1])
        return self._by_affix(self.forms[links.here], other.governed[links.other]) - beside_mark

    def plurals(self, other: _Side, links: FirmLinks) -> Array:
        """For each form, whether it is one. Words of the other side that have no plural say nothing."""
        partners = other.forms[links.other]
        tells = other.stand_ins[partners, m.AS_PLURAL] > 0
        return (
            self._by_affix(self.forms[links.here[tells]], other.roles[partners[tells]] & m.PLURAL > 0) >= _MOSTLY_PLURAL
        )

    @cached_property
    def commonest_affix(self) -> tuple[float, Array]:
        """Its share of the inflected content forms; and for each form, whether it has it."""
        is_inflected = np.array([*map(any, self._affixes)]) & (self.corpus.classes[self.word_of] == CONTENT)
        has_it = is_inflected & (self._affix_of == np.bincount(self._affix_of, is_inflected).argmax())
        return has_it.sum() / max(is_inflected.sum(), 1), has_it

    def cite(self, other: _Side, links: FirmLinks, is_plural: Array | None) -> None:
        """is_plural: None where that is known already, or cannot be told."""
        has_lemmas = self.analysis.lemmatiser.name not in (STEMS, LEARNT)
        if has_lemmas and is_plural is None:
            return
        exact, affixes = self.corpus.forms.exact[: len(self.roles)], self._affixes
        counts = np.bincount(exact[self.forms], minlength=exact.max() + 1)[exact]
        letters = np.array([len(of_form.ending) for of_form in affixes])
        costs = (_COST_OF_CASE * self._case(other, links) + _COST_OF_LETTER * letters - np.log(counts + 0.5)).tolist()
        plural = (self.roles & m.PLURAL > 0 if is_plural is None else is_plural).tolist()
        capitals, by_word = [spelling[:1].isupper() for spelling in self._spellings], defaultdict[int, list[int]](list)
        for form in np.flatnonzero(self.corpus.classes[self.word_of] == CONTENT)[1:].tolist():
            by_word[int(self.word_of[form])].append(form)

        def cheapest(form: int, among: list[int]) -> int:
            return min(
                among, key=lambda other: (costs[other], other != form, capitals[other] != capitals[form]), default=0
            )

        for forms in by_word.values():
            for form in forms:
                shorter = [other for other in forms if affixes[form].ending.startswith(affixes[other].ending)]
                several = cheapest(form, [other for other in (shorter if plural[form] else forms) if plural[other]])
                if is_plural is not None:
                    self.stand_ins[form, m.AS_PLURAL] = several
                if not has_lemmas:
                    cited = cheapest(form, [other for other in shorter if not plural[other]]) or several
                    self.stand_ins[form, [m.AS_CITED, m.AS_JOINED]] = cited
                    self.roles[form] = self.roles[form] & ~m.PLAIN | m.PLAIN * (cited == form)
        if is_plural is not None:
            self.roles[is_plural] = self.roles[is_plural] & ~m.PLAIN | m.PLURAL
            self.facts |= {"plural_is_learnt": True}

    def find_head(self) -> None:
        """Where both edges vary, the words agree, and none can be changed alone."""
        content, exact = self.corpus.classes[self.words] == CONTENT, self.corpus.forms.exact
        firsts = np.flatnonzero(content[:-1] & content[1:] & (self.words[:-1] > 0) & (self.words[1:] > 0))
        phrases, numbers = np.unique(paired(self.words[firsts], self.words[firsts + 1]), return_inverse=True)
        first, last = (
            len(distinct(paired(numbers, exact[self.forms[firsts + step]]))) - len(phrases) for step in (0, 1)
        )
        if max(first, last) >= max(_VARIES_MORE * min(first, last), _FEWEST_VARIANTS):
            self.facts["head"] = "first" if first > last else "end" if self._has_postpositions() else "last"

    def _has_postpositions(self) -> bool:
        """Those end a clause more often than they begin one."""
        links, is_word = np.flatnonzero(self._tokens.roles & m.LINK), np.append(self._tokens.is_word, False)
        return bool(is_word[links + 1].sum() <= is_word[links - 1].sum())

    @cached_property
    def _genders_allowed(self) -> Array:
        """[forms, genders]: those that it may be an article of."""
        allowed = np.zeros((self.corpus.exact.side.size, m.SEVERAL), np.bool_)
        for gender, articles in enumerate(self.grammar.articles_of_genders):
            ids = self.corpus.exact.ids
            allowed[[ids[article] for article in articles.split() if article in ids], gender] = True
        return allowed[self.corpus.forms.exact[: len(self.roles)]]

    def _odds_by_articles(self) -> Array:
        """[words, genders]. Each article before a noun's singular speaks against the genders that it cannot have."""
        roles, odds = self.roles[self.forms], np.zeros((self.corpus.side.size, m.SEVERAL))
        articles = np.flatnonzero(self._genders_allowed[self.forms[:-2]].any(1))
        nouns = articles + 1 + (roles[articles + 1] & m.MODIFIER > 0)
        is_singular = roles[nouns] & m.PLAIN > 0
        articles, nouns = self.forms[articles[is_singular]], self.words[nouns[is_singular]]
        uses = paired(nouns, self.corpus.forms.exact[articles])
        _, first, counts = np.unique(uses, return_index=True, return_counts=True)
        weights = _SURE_GENDER + np.log(counts)
        np.subtract.at(odds, nouns[first], ~self._genders_allowed[articles[first]] * weights[:, None])
        return odds

    def check_agreement(self) -> None:
        """The ending of a noun only suggests its gender, and that it has a plural."""
        step = -1 if self.grammar.modifiers_follow else 1
        is_modifier = self.roles[self.forms] & m.MODIFIER > 0
        at = np.flatnonzero(is_modifier[1:-1]) + 1
        at = at[
            ~is_modifier[at + step]
            & (self.corpus.classes[self.words[at + step]] == CONTENT)
            & (self.words[at + step] > 0)
        ]
        at = at[~self._genders_allowed[self.forms[at - 1]].any(1)]
        modifiers, nouns = self.forms[at], self.forms[at + step]
        as_plural = self.stand_ins[modifiers, m.AS_AGREEING + m.SEVERAL] == modifiers
        endings = Ids().of([spelling[-2:].lower() for spelling in self._spellings])[modifiers]
        guessed = self.genders[nouns].astype(np.int64)
        known = guessed < m.SEVERAL
        counts = np.full((endings.max(initial=0) + 1, m.SEVERAL), 0.5)
        np.add.at(counts, (endings[known], guessed[known]), 1)
        odds, seen = np.zeros((self.corpus.side.size, m.SEVERAL)), distinct(paired(self.word_of[nouns], endings))
        np.add.at(odds, seen >> 32, np.log(counts / counts.sum(0))[seen & 0xFFFFFFFF])
        odds = (odds + self._odds_by_articles())[self.word_of]
        odds[np.flatnonzero(self.genders < m.SEVERAL), self.genders[self.genders < m.SEVERAL]] += _SURE_GENDER / 2
        second, best = np.sort(odds, 1)[:, -2:].T
        contradicted = (self.genders != m.SEVERAL) & (odds.argmax(1) != self.genders) & (best > second)
        self.genders[contradicted] = np.where(best - second >= _SURE_GENDER / 2, odds.argmax(1), m.NO_GENDER)[
            contradicted
        ]
        if not self.grammar.plural_is_plain:
            uses, as_such = (np.bincount(nouns, weights, len(self.stand_ins)) for weights in (None, as_plural))
            plurals = self.stand_ins[:, m.AS_PLURAL].clip(max=len(uses) - 1)
            self.stand_ins[(uses[plurals] > 2) & (as_such[plurals] == 0), m.AS_PLURAL] = 0

    def _shares(self, marked: Array) -> Array:
        """For each word, the share of its tokens that are marked."""
        size = self.corpus.side.size
        return (np.bincount(self.words, marked, size) / np.bincount(self.words, minlength=size).clip(1)).astype(
            np.float32
        )

    def arrays(self) -> dict[str, Array]:
        """Two are shares of a word's tokens. `glued`: those that go on from another word, where the segmenter has only
        a word list, and cuts an unknown word into syllables. `oblique`: those in no form that a dictionary would give.
        """
        is_letters = (self.corpus.classes[self.words] <= FUNCTION) & (self.analysis.segmenter == ICU)
        unspaced = ~is_spaced(self.corpus.spellings.codes[: len(self.words)])
        forms = replace(self.corpus.forms, roles=self.roles, stand_ins=self.stand_ins, gender=self.genders)
        words = replace(
            self.corpus.words,
            glued=self._shares(unspaced & is_letters & np.roll(is_letters & (self.words > NULL), 1)),
            oblique=self._shares(self.roles[self.forms] & (m.PLAIN | m.PLURAL) == 0),
        )
        return forms.arrays() | words.arrays() | {"learnt": text.encode([json.dumps(self.facts)]).values}


def learn_inflection(texts: Sequence[Text], links: Ragged | None) -> list[dict[str, Array]]:
    """The arrays of each pooled text that change. links: None for a model that has none."""
    pairs = pairs_looked_at(texts)
    first = Ragged(np.zeros(0, np.int64), np.zeros(1, np.int64)) if links is None else links.slice(0, pairs)
    sides = [_Side(text, pairs) for text in texts]
    for side in sides:
        if not side.grammar.head:
            side.find_head()
        if side.grammar.genders:
            side.check_agreement()
    firm = FirmLinks.of(HOST, texts, first)
    views = [(sides[0], sides[1], firm), (sides[1], sides[0], firm.turned())]
    inflecting = [view for view in views if view[0].analysis.lemmatiser.name in (STEMS, LEARNT, LISTS)]
    # The side that knows its plurals best goes first, and tells the other.
    inflecting.sort(key=lambda view: 2 if view[0].grammar.plural else view[0].commonest_affix[0], reverse=True)
    for turn, (side, other, seen) in enumerate(inflecting):
        if side.grammar.plural or len(inflecting) < 2:
            side.cite(other, seen, None)
        else:
            side.cite(other, seen, side.plurals(other, seen) if turn else side.commonest_affix[1])
    return [side.arrays() for side in sides]
