"""The form in which a translation is given: one that mirrors the expression.

Each attested form is put into the wanted one, if that changes only its head and the words that agree with the head.
The commonest wins, but one that was as wanted already counts for more, and one that could not be made so for less.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from mwegpu_kernels.arrays import GAP, NULL, WIDTH
from mwegpu_kernels.ops import BackendArray, Ops

from ...corpus.codes import code_of, form_of, is_spaced
from ...language import morphology as m
from ..heads import find_heads, first, is_content, last
from ..matching import variants as q
from ..text import Text

_AS_WANTED, _MADE_SO = math.log(8), math.log(2)
_PLAIN_WORDS = 0.5  # for a form that has only such


class Attested(NamedTuple):
    """Each candidate's commonest forms, in that order. Those that differ only in case are one."""

    offsets: BackendArray
    words: BackendArray  # [forms, columns]: the candidate's
    codes: BackendArray  # as they are spelled; see `corpus.codes`
    counts: BackendArray
    telling: BackendArray  # [forms, 3]: those of the other kinds that `mwegpu_kernels.forms.COUNTS` names


class AskedForms(NamedTuple):
    """For each attested form."""

    form: BackendArray  # see `variants`
    spelled_alike: BackendArray  # whether its expression was found only as it is spelled


class Proposal(NamedTuple):
    """All but `used` have an item for each phrase."""

    codes: BackendArray
    based_on: BackendArray  # the attested form
    head: BackendArray  # a mask of its columns, as the next
    run: BackendArray  # see `Heads`
    is_verb: BackendArray
    was_as_wanted: BackendArray
    is_as_wanted: BackendArray
    used: BackendArray  # the codes of each attested form, with the particles of separated verbs


class _Citer:
    def __init__(self, xp: Ops, target: Text, classes: BackendArray, forms: Attested, asked: AskedForms) -> None:
        self._xp, self._target, self._grammar = xp, target, target.grammar
        self._codes, self._words, self._used = forms.codes, xp.cast(forms.words.clip(0), "int64"), forms.words > NULL
        self._forms = form_of(forms.codes.clip(0))
        self._roles, self._verbs = (
            xp.resident(self._target.forms.roles)[self._forms],
            xp.resident(self._target.words.verb)[self._words],
        )
        self._leaning = xp.resident(target.words.leans)[self._words]
        self._content = is_content(self._roles, classes[self._words]) & ~self._leaning
        self._wanted, self._spelled_alike = asked
        self.heads = find_heads(xp, self._grammar, self._used, self._content, self._roles)

    def _replaced(self, mask: BackendArray, forms: BackendArray) -> BackendArray:
        return self._xp.where(mask, code_of(forms, is_spaced(self._codes)), self._codes)

    def as_used(self) -> BackendArray:
        """With the particle of a separated verb, if the candidate lacks it."""
        xp, words = self._xp, self._words
        if not self._grammar.separable:
            return self._codes
        apart = self._used & (xp.resident(self._target.forms.word_of_code)[self._codes.clip(0)] != words)
        held = (apart & self._leaning).any(1)
        particle = (xp.resident(self._target.words.particle)[words] * first(apart)).sum(1) * ~held
        return xp.concatenate([self._codes, xp.stack([GAP * (particle > 0), code_of(particle) * (particle > 0)], 1)], 1)

    def nominal(self) -> tuple[BackendArray, BackendArray, BackendArray]:
        """The codes; whether they are as wanted now, and whether they were."""
        xp, grammar, roles, stand_ins = (
            self._xp,
            self._grammar,
            self._roles,
            self._xp.resident(self._target.forms.stand_ins),
        )
        heads = self.heads
        head, head_roles = (self._forms * heads.head).sum(1), (roles * heads.head).sum(1)
        # Where the expression as it is spelled has the other number in translation, that is no accident.
        plural, is_plural = (self._wanted & q.PLURAL > 0) & grammar.has_plural, head_roles & m.PLURAL > 0
        kept = xp.where(plural, head_roles & m.PLAIN > 0, is_plural & grammar.plural_is_plain) & self._spelled_alike
        plural &= (stand_ins[head, m.AS_PLURAL] > 0) | grammar.plural_is_plain  # else it has none, as `помощь`
        singular = xp.where(self._used.sum(1) > 1, m.AS_JOINED, m.AS_CITED)
        cited = xp.where(kept, head, stand_ins[head, xp.where(plural, m.AS_PLURAL, singular)])
        several = (plural & ~kept) | (is_plural & (cited == head))
        gender = xp.where(several, m.SEVERAL, xp.cast(xp.resident(self._target.forms.gender)[head], "int64"))

        beside = heads.run & ~heads.head & ((heads.head.cumsum(1) == 0) | grammar.modifiers_follow)
        options = stand_ins[:, m.AS_AGREEING :][self._forms] * beside[:, :, None]
        agreeing = (options * (gender[:, None] == xp.arange(m.NO_GENDER))[:, None]).sum(2)
        modifiers = (options > 0).any(2) | (beside & (roles & m.MODIFIER > 0))
        if not grammar.genders:  # adjectives change only with their noun
            modifiers = modifiers & (cited != head)[:, None]
        suited = (~modifiers | (options == self._forms[:, :, None]).any(2)).all(1)  # to some gender, at least
        if not grammar.articles:  # then such a phrase shows its gender better than the noun's ending does
            agreeing = xp.where((suited & (cited == head))[:, None], self._forms, agreeing)
        unknown = (modifiers & (agreeing == 0)).any(1)
        verb = (
            (head_roles & m.INFINITIVE > 0)
            & ((self._verbs * heads.head).sum(1) > 0)
            & (not grammar.verbs_look_like_nouns)
        )
        asked = (
            (self._wanted & (q.SINGULAR | q.PLURAL) > 0) & (cited > 0) & (head_roles & m.INFLECTED_VERB == 0) & ~verb
        )
        made = asked & ~heads.articles.any(1) & ~unknown
        forms = xp.where(heads.head, cited[:, None], agreeing * modifiers) * made[:, None]
        codes = self._replaced(forms > 0, forms)
        was = asked & ~kept & (cited == head) & (codes == self._codes).all(1) & suited
        return codes, was | made, was

    def verbal(self) -> tuple[BackendArray, BackendArray, BackendArray]:
        """The same, with one more column, for those that are to be infinitives."""
        xp, roles, words, kinds = self._xp, self._roles, self._words, self._verbs
        verbs = (kinds > m.NO_VERB) & (
            roles & (m.INFINITIVE | m.INFLECTED_VERB | m.PLURAL) > 0
        )  # `takes` looks like one
        if self._grammar.verb_last:
            light = verbs & (kinds == m.LIGHT_VERB)
            verb = xp.where(light.any(1)[:, None], last(light), last(verbs))
        else:
            verb = first(verbs) & ((self._content & ~verbs).cumsum(1) == 0)
        verb = verb & (self._wanted & q.VERB > 0)[:, None]
        infinitive, made = (xp.resident(self._target.words.infinitive)[words] * verb).sum(1), verb.any(1)
        was = (verb & (roles & m.INFINITIVE > 0)).any(1)
        marker = (roles & m.MARKER > 0) & xp.concatenate([verb[:, 1:], verb[:, :1] & False], 1)
        if not self._grammar.verb_last:
            codes = self._replaced(verb, infinitive[:, None]) * ~marker
            return xp.concatenate([codes, codes[:, :1] * 0], 1), made, was
        alone = self._used.sum(1) == 1
        others = self._codes * (self._used & ~verb & ~marker & ~self._leaning & (roles & m.SUBJECT == 0))
        codes = xp.where(alone[:, None], self._replaced(verb, infinitive[:, None]), others)
        return xp.concatenate([codes, (code_of(infinitive) * ~alone)[:, None]], 1), made, was

    def plain_share(self) -> BackendArray:
        plain = (self._roles & m.PLAIN > 0) & self._used
        return self._xp.ratio(plain.sum(1), self._used.sum(1).clip(1)) * (self._wanted != q.AS_USED)


def widened(xp: Ops, codes: BackendArray) -> BackendArray:
    missing = WIDTH + 2 - codes.shape[1]
    return xp.concatenate([codes, xp.zeros(len(codes) * missing).reshape(len(codes), missing)], 1)


def propose(xp: Ops, target: Text, classes: BackendArray, forms: Attested, asked: AskedForms) -> Proposal:
    rows, citer = xp.owners(forms.offsets, len(forms.counts)), _Citer(xp, target, classes, forms, asked)
    used, (nominal, made, was), (verbal, is_verb, was_verb) = citer.as_used(), citer.nominal(), citer.verbal()
    merit = xp.where(xp.where(is_verb, was_verb, was), _AS_WANTED, (made | is_verb) * _MADE_SO)
    merit = xp.ceil(1024 * (xp.log(xp.floats(forms.counts.clip(1))) + merit + _PLAIN_WORDS * citer.plain_share()))
    place = (xp.arange(len(rows)) - forms.offsets[rows]).clip(0, 15)
    best = (forms.offsets[:-1] + 15 - xp.reduce("max", 16 * merit + 15 - place, forms.offsets) % 16).clip(
        None, len(rows) - 1
    )
    as_nominal, as_used, as_verbal = (widened(xp, xp.rows_of(forms, best)) for forms in (nominal, used, verbal))
    codes = xp.where(is_verb[best, None], as_verbal, xp.where(made[best, None], as_nominal, as_used))
    head, run = (xp.rows_of(mask, best) for mask in citer.heads[:2])
    return Proposal(codes, best, head, run, is_verb[best], was[best], made[best], used)
