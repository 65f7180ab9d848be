"""From the spellings of a corpus to its words: which forms are one word, and how each is cited."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeVar

from mwegpu_kernels.lazy import cached_property

from ..runtime.workers import map_shared
from .folding import fold
from .function_words import stop_words
from .general import general_frequency
from .grammar import Grammar, Rules, fits, grammar_of, rewritten
from .lemmas import LISTS, WORTH_A_PROCESS, Lemmatiser
from .spelling import Spelling
from .stems import shared_letters

R = TypeVar("R")

# What a form is, as bits.
PLAIN, PLURAL, INFINITIVE, INFLECTED_VERB, DERIVED = (1 << bit for bit in range(5))
MODIFIER, ARTICLE, MARKER, REFLEXIVE, SUBJECT, LINK, AGREES_AS_PLURAL = (1 << bit for bit in range(5, 12))
# The forms that may take its place. The last is followed by three more; see `grammar.modifiers`.
AS_CITED, AS_JOINED, AS_PLURAL, AS_AGREEING = range(4)
STAND_INS = AS_AGREEING + 4
SEVERAL, NO_GENDER = 3, 4
# How much of a verb a word is.
NO_VERB, MAY_BE_VERB, MOSTLY_VERB, LIGHT_VERB = range(4)

LEANING = "-"  # before the key of a particle, which is another word than the same letters after a space

_LISTED = {"articles": ARTICLE, "marker": MARKER, "reflexives": REFLEXIVE, "subjects": SUBJECT, "links": LINK}
_ANY_I = str.maketrans("İı", "ii")
_LONGEST_LINK = 4  # letters, in a language without a list of them
_SHORT = 3  # letters; a listed function word as short as that stays as it is
_OWN_FORMS = 0.15  # of a form's count: with that many forms of its own it is a lemma too (meeting, meetings)
_VERBAL = 0.3  # of a word's tokens
_RARE_SINGULAR, _PLURAL_ONLY = 0.02, 10  # its share of a noun that is cited in the plural, and that noun's least count


class Forms(NamedTuple):
    """Each has an item per spelling."""

    roles: Sequence[int]
    genders: Sequence[int]
    stand_ins: Sequence[list[str]]  # empty ones are not known


def roles_of(grammar: Grammar, lemma: str, key: str, plain: bool) -> int:
    """key: the form's exact one."""
    roles = PLAIN * plain | sum(role for name, role in _LISTED.items() if key in grammar.words[name])
    if plain:
        return roles | INFINITIVE * fits(grammar.infinitive, lemma, key)
    roles |= DERIVED * fits(grammar.derived, lemma, key)
    if fits(grammar.verb_form, lemma, key) and not rewritten(grammar.dictionary, lemma, key):
        agrees = grammar.modifiers_follow and fits(grammar.plural, lemma, key)  # a participle beside a plural
        return roles | INFLECTED_VERB | AGREES_AS_PLURAL * agrees
    return roles | PLURAL * fits(grammar.plural, lemma, key)


def _added_up(keys: Iterable[str], counts: Iterable[int]) -> dict[str, int]:
    totals: dict[str, int] = {}
    for key, count in zip(keys, counts, strict=True):
        totals[key] = totals.get(key, 0) + count
    return totals


def cased_like(spelling: str, word: str) -> str:
    """`word` with the capitals of `spelling`, as far as the two agree."""
    shared = shared_letters(*(form.translate(_ANY_I).lower() for form in (spelling, word)))
    if not shared and spelling[:1].isupper():
        return word[:1].upper() + word[1:]
    return spelling[:shared] + (word[shared:].upper() if spelling.isupper() and len(spelling) > 1 else word[shared:])


class Morphology:
    """Each list has an item per spelling: `exact` keys, `lemmas` as the lemmatiser writes them, and `words`' keys."""

    def __init__(
        self, spellings: Sequence[str], counts: Sequence[int], lemmatiser: Lemmatiser, pooled: bool, processes: int = 1
    ) -> None:
        """spellings: by falling count. pooled: False if only the exact keys are wanted."""
        self.grammar, self._lemmatiser, self._processes = grammar_of(lemmatiser.language), lemmatiser, processes
        self._spelling, self.spellings, self._counts = Spelling(self.grammar), spellings, counts
        self._keys, self._known_plurals = dict[str, str](), set[int]()
        self.exact, self._listed = self._exact_keys(), stop_words(lemmatiser.language)
        self.lemmas, self.words = list(spellings), self.exact
        if pooled:
            self._pool()

    def _exact_keys(self) -> list[str]:
        keys = self._each(self._spelling.exact, self.spellings, quick=True)
        if not self.grammar.dotless_i:
            return keys
        lower = {key for key, spelling in zip(keys, self.spellings, strict=True) if "I" not in spelling}
        foreign = (
            fold(spelling) if "I" in spelling else "" for spelling in self.spellings
        )  # Internet, beside internet
        return [
            other if key not in lower and other in lower and other else key
            for key, other in zip(keys, foreign, strict=True)
        ]

    def _each(self, function: Callable[..., R], *columns: Sequence[Any], quick: bool = False) -> list[R]:
        """`map`, shared among the processes. quick: the function takes next to no time for an ASCII string."""
        slow = sum(not text.isascii() for text in columns[0]) if quick else len(columns[0])
        if min(self._processes, slow // WORTH_A_PROCESS) <= 1:
            return list(map(function, *columns))
        rows = range(len(columns[0]))
        return map_shared(
            lambda row: function(*[column[row] for column in columns]), rows, self._processes, WORTH_A_PROCESS
        )

    def key_of(self, word: str) -> str:
        if word not in self._keys:
            self._keys[word] = self._spelling.bare(self._spelling.exact(word))
        return self._keys[word]

    def _asked(self, bare: Sequence[str]) -> list[str]:
        """For each spelling, the one that is looked up: the commonest of its word, or one in lower case."""
        capitals, chosen = self.grammar.capital_nouns, dict[tuple[str, bool], str]()
        kinds = [(key, capitals and spelling[:1].isupper()) for key, spelling in zip(bare, self.spellings, strict=True)]
        for kind, spelling in zip(kinds, self.spellings, strict=True):
            if kind not in chosen or (spelling.islower() and not chosen[kind].islower()):
                chosen[kind] = spelling
        return [chosen[kind] for kind in kinds]

    def _stays(self, lemma: str, key: str) -> bool:
        short = (
            key in self._listed
            and (len(lemma) < _SHORT or max(len(lemma), len(key)) <= _SHORT)
            and lemma not in self.grammar.words["light_verbs"]
        )
        return short or " " in lemma or fits(self.grammar.unpooled, lemma, key)

    def _instead_of(self, lemma: str, forms: list[str], attested: set[str]) -> dict[str, str]:
        """A lemma that stands nowhere is only a candidate. A word that does stand, and is commoner in general use,
        takes its place: a form that is no inflection (`vacuna` for `vacuno`), or its singular (`fix` for `fixe`).
        """
        grammar, frequency = self.grammar, general_frequency(self._lemmatiser.language) or (lambda word: 0)

        def is_commoner(word: str) -> bool:
            return frequency(fold(word)) > frequency(fold(lemma))

        for form in sorted(forms, key=len) if grammar.plural_is_plain else ():  # else it may be in another case
            roles = roles_of(grammar, lemma, self._spelling.exact(form), plain=False)
            is_inflected = form.startswith(lemma) or roles & (PLURAL | INFLECTED_VERB)
            if not is_inflected and (len(form) < len(lemma) or is_commoner(form)):
                return dict.fromkeys(forms, form)
        singulars = ((form, form[:-cut]) for form in forms for cut in (1, 2) if len(form) - cut >= _SHORT)
        return {
            form: singular
            for form, singular in singulars
            if self.key_of(singular) in attested
            and rewritten(grammar.plurals, singular, "") == [form]
            and is_commoner(singular)
        }

    def _borne_out(self, lemmas: dict[str, str], attested: set[str]) -> dict[str, str]:
        forms_of = defaultdict[str, list[str]](list)
        for form, lemma in lemmas.items():
            if self._lemmatiser.name == LISTS and self.key_of(lemma) not in attested:
                forms_of[lemma].append(form)
        for lemma, forms in forms_of.items():
            lemmas |= self._instead_of(lemma, forms, attested)
        return {form: lemma for form, lemma in lemmas.items() if lemma != form}

    def _pool(self) -> None:
        bare = self._each(self._spelling.bare, self.exact, quick=True)
        asked = self._asked(bare)
        if not self.grammar.dotless_i:  # where a spelling's exact key depends on the others
            self._keys.update(zip(self.spellings, bare, strict=True))
        totals = _added_up(asked, self._counts)
        apart = self._spelling.told_apart(dict.fromkeys(self.exact))
        lemmas = {
            word: lemma
            for word, lemma in self._lemmatiser.lemmas(totals, self._processes).items()
            if lemma != word and not self._stays(lemma, self._spelling.exact(word))
        }
        lemmas = self._borne_out(lemmas, set(bare))
        # A lemma may itself be listed as a form. Either it is a lemma too, or its forms follow it.
        dependants = _added_up(lemmas.values(), map(totals.__getitem__, lemmas))
        lemmas = {
            word: lemma
            for word, lemma in lemmas.items()
            if dependants.get(word, 0) < _OWN_FORMS * totals[word] or (self.grammar.capital_nouns and word.islower())
        }
        alike = {word: group.split()[0] for group in self.grammar.alike for word in group.split()}
        keys = {word: self.key_of(lemmas.get(lemmas.get(word, word), lemmas.get(word, word))) for word in totals}
        distinct = self.grammar.words["distinct"]
        self.lemmas = [
            word if key in apart else lemmas.get(word, word) for word, key in zip(asked, self.exact, strict=True)
        ]
        self.words = [
            apart.get(key) or alike.get(key) or (key if key in distinct else keys[word])
            for word, key in zip(asked, self.exact, strict=True)
        ]

    def is_function_word(self, form: int) -> bool:
        return self.words[form] in self._listed or self.words[form] in self.grammar.words["light_verbs"]

    def is_inflected(self, form: int) -> bool:
        """As far as the lemmatiser says."""
        return self.words[form] != self.key_of(self.spellings[form])

    def is_plural(self, form: int) -> bool:
        return fits(self.grammar.plural, self.lemmas[form], self.exact[form])

    def part(self, senses: Iterable[list[int]], names: Iterable[int]) -> None:
        """Each sense's forms become a word, and so does each name. A word that loses its lemma takes another form."""
        senses, parted = list(senses), defaultdict[str, list[int]](list)
        moved, words = {form for forms in senses for form in forms}, {self.words[forms[0]] for forms in senses}
        for form, word in enumerate(self.words):
            if word in words and form not in moved:
                parted[word].append(form)
        taken = {self.words[forms[0]] for forms in senses if not all(map(self.is_inflected, forms))}
        for forms in [*senses, *(parted[word] for word in taken), *([name] for name in names)]:
            if all(map(self.is_inflected, forms)):
                self._make_word(forms)

    def _make_word(self, forms: list[int]) -> None:
        shortest = min(forms, key=lambda form: (len(self.exact[form]), not self.spellings[form].islower()))
        lemma = self.spellings[shortest]
        if self.is_plural(shortest):
            self._known_plurals.update(form for form in forms if self.exact[form] == self.exact[shortest])
        for form in forms:
            self.words[form], self.lemmas[form] = self.key_of(lemma), lemma

    def _cited(self, spelling: str, lemma: str, key: str) -> str:
        ruled = rewritten(self.grammar.dictionary, lemma, key)
        cited = ruled[0] if ruled else lemma if self._lemmatiser.gives_words else spelling
        return spelling if self.key_of(cited) == self._spelling.bare(key) else cased_like(spelling, cited)

    @cached_property
    def _attested(self) -> set[str]:
        return set(self.exact)

    def _if_a_word(self, form: str) -> str:
        """Rules and analogies make forms that do not exist. Of a compound with hyphens, only the last part changes."""
        last = form.rpartition("-")[2]
        attested = self._spelling.exact(form) in self._attested or self._spelling.exact(last) in self._attested
        return form if not form or attested or self._lemmatiser.confirms(last) else ""

    def _form(self, spelling: str, lemma: str, key: str) -> tuple[int, int, list[str]]:
        grammar, cited = self.grammar, spelling
        if lemma != spelling or grammar.dictionary:
            cited = self._cited(spelling, lemma, key)
        joined = [cased_like(spelling, form) for form in rewritten(grammar.joined, lemma, key)] or [cited]
        agreeing = [cased_like(spelling, form) for form in rewritten(grammar.modifiers, lemma, key)]
        roles, gender = roles_of(grammar, lemma, key, cited == spelling), grammar.gender(lemma, key)
        if len(agreeing) == 4:
            roles |= MODIFIER
        elif not grammar.links and key in self._listed and len(key) <= _LONGEST_LINK:
            roles |= LINK
        agreeing = agreeing if len(agreeing) == 4 else [*(agreeing or [""]) * 3, ""]
        stand_ins = [form if form == spelling else self._if_a_word(form) for form in (cited, *joined, "", *agreeing)]
        return roles, NO_GENDER if gender is None else gender, stand_ins

    def forms(self) -> Forms:
        roles_by_lemma, *others = zip(*self._each(self._form, self.spellings, self.lemmas, self.exact), strict=True)
        forms = Forms(
            [roles | PLURAL * (at in self._known_plurals) for at, roles in enumerate(roles_by_lemma)], *others
        )
        totals, plurals = _added_up(self.words, self._counts), self._plurals(forms.roles)
        plain = _added_up(
            self.words, (count * (roles & PLAIN) for count, roles in zip(self._counts, forms.roles, strict=True))
        )
        for roles, stand_ins, spelling, word in zip(
            forms.roles, forms.stand_ins, self.spellings, self.words, strict=True
        ):
            if word in plurals:
                stand_ins[AS_PLURAL] = spelling if roles & PLURAL else cased_like(spelling, plurals[word].lower())
                seldom_singular = totals[word] >= _PLURAL_ONLY and plain[word] < _RARE_SINGULAR * totals[word]
                if roles & PLURAL and seldom_singular and self.grammar.plural_is_plain:
                    stand_ins[AS_CITED] = stand_ins[AS_JOINED] = spelling
        return forms

    def _plurals(self, roles: Sequence[int]) -> dict[str, str]:
        """Of each word: the commonest in the corpus, or else one that the lemmatiser confirms."""
        plurals: dict[str, str] = {}
        for form_roles, spelling, word in zip(roles, self.spellings, self.words, strict=True):
            if form_roles & PLURAL:
                plurals.setdefault(word, spelling)
        lacking = [
            (lemma, word)
            for lemma, word in dict.fromkeys(zip(self.lemmas, self.words, strict=True))
            if word not in plurals
        ]
        made = self._each(partial(self._confirmed, self.grammar.plurals), [lemma for lemma, _ in lacking])
        for (_, word), plural in zip(lacking, made, strict=True):
            if plural:
                plurals.setdefault(word, plural)
        return plurals

    def _confirmed(self, rules: Rules, lemma: str) -> str:
        """The form that the rules make of the lemma, if the lemmatiser lists it as that."""
        made = "".join(rewritten(rules, lemma, ""))
        return made if made and self._lemmatiser.lists(made) and self._lemmatiser.lemma(made) == lemma else ""

    def _verbal(self, roles: int, lemma: str) -> bool | None:
        """Whether a form shows its word to be a verb; False if it only may be one, and None if it is none."""
        if roles & INFLECTED_VERB and fits(self.grammar.infinitive, lemma, ""):
            return True
        listed = roles & INFINITIVE and self._confirmed(self.grammar.conjugated, lemma)
        return not self.grammar.verbs_look_like_nouns if listed else None

    def verbs(self, roles: Sequence[int]) -> dict[str, tuple[int, str]]:
        """The words that the corpus or the lemmatiser shows to be verbs: how much so, and their infinitives."""
        totals, verbal, infinitives = _added_up(self.words, self._counts), Counter[str](), defaultdict[str, str](str)
        shown = self._each(self._verbal, roles, self.lemmas)
        for is_verb, lemma, word, count in zip(shown, self.lemmas, self.words, self._counts, strict=True):
            if is_verb is not None and self._if_a_word(lemma):
                verbal[word] += count * is_verb
                infinitives[word] = infinitives[word] or lemma
        light = self.grammar.words["light_verbs"]
        return {
            word: (LIGHT_VERB if word in light else MAY_BE_VERB + (count >= _VERBAL * totals[word]), infinitives[word])
            for word, count in verbal.items()
        }
