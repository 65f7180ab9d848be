"""The forms in which the candidates of a batch are written."""

from __future__ import annotations

from typing import NamedTuple

from mwegpu_kernels.arrays import NULL, Candidates
from mwegpu_kernels.ops import BackendArray

from ..corpus.codes import form_of, with_space
from ..words.citing.choice import cited_forms
from ..words.citing.rules import AskedForms, Attested, widened
from .attested import attested_forms, hashed
from .focus import FocusedCorpora


class Cited(NamedTuple):
    codes: BackendArray  # [candidates, columns]; NULLs may stand anywhere, and count for nothing
    repeated: BackendArray  # whether an earlier one of its expression is written alike
    chances: BackendArray  # that each is in the wanted form, if its words are right
    attested: Attested  # with the particles of separated verbs


def asked_forms(focused: FocusedCorpora, candidates: Candidates, forms: Attested) -> AskedForms:
    xp, found = focused.xp, focused.found
    expressions = focused.rows(candidates)[xp.owners(forms.offsets, len(forms.counts))]
    return AskedForms(xp.put(found.forms)[expressions], xp.put(found.spelled_alike)[expressions])


def cite(focused: FocusedCorpora, candidates: Candidates) -> Cited:
    xp, target, forms = focused.xp, focused.direction.target, attested_forms(focused, candidates)
    commonest = xp.resident(target.spellings.commonest)[candidates.words.clip(0)]
    unseen = widened(xp, xp.cast(xp.where(candidates.words > NULL, with_space(commonest), candidates.words), "int64"))
    if not len(forms.counts):
        return Cited(unseen, xp.zeros(len(unseen), "bool"), xp.zeros(len(unseen), "float32") + 1, forms)
    asked = asked_forms(focused, candidates, forms)
    codes, chances, used = cited_forms(xp, target, focused.loaded.target.classes, forms, asked)
    codes = xp.where((forms.offsets[1:] > forms.offsets[:-1])[:, None], codes, unseen)
    return Cited(codes, _repeated(focused, candidates, codes), chances, forms._replace(codes=used))


def _repeated(focused: FocusedCorpora, candidates: Candidates, codes: BackendArray) -> BackendArray:
    xp, exact = focused.xp, focused.xp.resident(focused.direction.target.forms.exact)
    bits = 61 - len(candidates.offsets).bit_length()
    keys = focused.rows(candidates) << bits | hashed(xp.cast(exact[form_of(codes.clip(0))], "int64")) >> 61 - bits
    order = xp.lexsort([keys])
    return order[xp.searchsorted(keys[order], keys)] != xp.arange(len(keys))
