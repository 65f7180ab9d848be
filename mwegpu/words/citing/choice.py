"""The form in which a phrase is cited. The rules propose one, and a fitted network then chooses each word's."""

from __future__ import annotations

from typing import NamedTuple

from mwegpu_kernels.arrays import NULL
from mwegpu_kernels.forms import STAYS, Phrases
from mwegpu_kernels.ops import BackendArray, Ops

from ...corpus.codes import code_of, form_of, is_spaced
from ...language.morphology import DERIVED, INFLECTED_VERB
from ..heads import first, is_content, last
from ..matching import variants as q
from ..text import Text
from .options import StoredOptions
from .rules import AskedForms, Attested, Proposal, propose, widened

DOUBTFUL = 0.7  # the probability of a form, below which a glossary flags it

_TO_MAKE_UP = 0.5  # and below which it must be made of words that the corpus has
_OFTEN = 8  # occurrences


class CitedForms(NamedTuple):
    codes: BackendArray  # [phrases, columns]
    probability: BackendArray  # that the form is the wanted one; 1 where nothing was to be chosen
    used: BackendArray  # the codes of each attested form, with the particles of separated verbs


def describe(
    xp: Ops, target: Text, has_capital: BackendArray, forms: Attested, asked: AskedForms, proposal: Proposal
) -> Phrases:
    words = xp.cast(xp.rows_of(forms.words, proposal.based_on), "int64")
    proposed, wanted = form_of(proposal.codes[:, : words.shape[1]].clip(0)), asked.form[proposal.based_on]
    exact, used = xp.resident(target.forms.exact), words > NULL
    roles = xp.resident(target.forms.roles)[form_of(xp.rows_of(forms.codes, proposal.based_on).clip(0))]
    content = is_content(roles, xp.resident(target.classes)[words.clip(0)]) & used
    seen = xp.reduce("sum", forms.counts, forms.offsets)
    situations = (  # as `network.SITUATIONS` names them
        (wanted & q.PLURAL > 0)[:, None],
        (wanted & q.VERB > 0)[:, None],
        asked.spelled_alike[proposal.based_on][:, None],
        first(content),
        last(content),
        proposal.head,
        (proposal.head.cumsum(1) > 0) & ~proposal.head,
        (used.sum(1) == 1)[:, None],
        (used & ~content).cumsum(1) > 0,
        has_capital[proposed],
        proposal.was_as_wanted[:, None],
        proposal.is_as_wanted[:, None],
        proposal.is_verb[:, None],
        (seen > 1)[:, None],
        (seen >= _OFTEN)[:, None],
    )
    bits = sum(xp.cast(holds, "int64") << bit for bit, holds in enumerate(situations))
    is_verb = proposal.is_verb & ((wanted & q.SURELY_VERB > 0) | (used.sum(1) > 1) & target.grammar.verb_last)
    is_nominal = (wanted & (q.SINGULAR | q.PLURAL) > 0) & ~is_verb
    attested = exact[form_of(forms.codes.clip(0))]
    counts = xp.concatenate([forms.counts[:, None], forms.telling], 1)
    # Where a verb's forms are nouns and adjectives too, `planning` is no form of `plan`.
    own_words = DERIVED | INFLECTED_VERB * target.grammar.verbs_look_like_nouns
    may_change = content & (roles & own_words == 0) & is_nominal[:, None]
    may_change = may_change & (proposal.run if target.grammar.head else content)
    return Phrases(words * may_change, exact[proposed], bits, forms.offsets, attested, counts)


def cited_forms(xp: Ops, target: Text, classes: BackendArray, forms: Attested, asked: AskedForms) -> CitedForms:
    """A text without options, such as one of format 2 or 3, goes by the rules alone."""
    proposal = propose(xp, target, classes, forms, asked)
    if not StoredOptions.is_in(target.arrays):
        return CitedForms(proposal.codes, xp.zeros(len(proposal.codes), "float32") + 1, proposal.used)
    stored = StoredOptions.of(target.arrays)
    has_capital = xp.resident(stored.has_capital)
    phrases = describe(xp, target, has_capital, forms, asked, proposal)
    options, probability = xp.choose_forms(stored.table, stored.weights, phrases)

    columns, chosen = options.shape[1], options.clip(0)
    proposed = proposal.codes[:, :columns]
    changes = (options != STAYS) & (xp.resident(stored.exact)[chosen] != phrases.proposed)
    cased = xp.where(
        has_capital[form_of(proposed.clip(0))],
        *(xp.resident(table)[chosen] for table in (stored.capital, stored.plain)),
    )
    codes = xp.where(changes, code_of(xp.cast(cased, "int64"), is_spaced(proposed)), proposed)
    codes = xp.concatenate([codes, proposal.codes[:, columns:]], 1)
    is_made_up = (xp.resident(target.forms.exact)[form_of(codes.clip(0))] >= target.exact.side.size).any(1)
    as_used = widened(xp, xp.rows_of(proposal.used, proposal.based_on))
    yields = is_made_up & (probability < _TO_MAKE_UP)
    return CitedForms(xp.where(yields[:, None], as_used, codes), probability, proposal.used)
