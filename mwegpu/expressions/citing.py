"""The forms in which the candidates of a batch are written."""

from __future__ import annotations

from typing import NamedTuple

from mwegpu_kernels.arrays import NULL, Candidates
from mwegpu_kernels.ops import BackendArray

from ..corpus.codes import form_of, with_space
from ..words.citing.rules import AskedForms, Attested, best_forms, widened
from .attested import attested_forms, hashed
from .focus import FocusedCorpora


class Cited(NamedTuple):
    codes: BackendArray  # [candidates, columns]; NULLs may stand anywhere, and count for nothing
    repeated: BackendArray  # whether an earlier one of its expression is written alike
    attested: Attested  # with the particles of separated verbs


def cite(focused: FocusedCorpora, candidates: Candidates) -> Cited:
    xp, target, forms = focused.xp, focused.direction.target, attested_forms(focused, candidates)
    commonest = xp.resident(target.spellings.commonest)[candidates.words.clip(0)]
    unseen = widened(xp, xp.cast(xp.where(candidates.words > NULL, with_space(commonest), candidates.words), "int64"))
    if not len(forms.counts):
        return Cited(unseen, xp.zeros(len(candidates.words), "bool"), forms)
    expressions = focused.rows(candidates)[xp.owners(forms.offsets, len(forms.counts))]
    asked = AskedForms(*(xp.put(column)[expressions] for column in (focused.found.forms, focused.found.spelled_alike)))
    codes, used = best_forms(xp, target, focused.loaded.target.classes, forms, asked)
    codes = xp.where((forms.offsets[1:] > forms.offsets[:-1])[:, None], codes, unseen)
    return Cited(codes, _repeated(focused, candidates, codes), forms._replace(codes=used))


def _repeated(focused: FocusedCorpora, candidates: Candidates, codes: BackendArray) -> BackendArray:
    xp, exact = focused.xp, focused.xp.resident(focused.direction.target.forms.exact)
    bits = 61 - len(candidates.offsets).bit_length()
    keys = focused.rows(candidates) << bits | hashed(xp.cast(exact[form_of(codes.clip(0))], "int64")) >> 61 - bits
    order = xp.lexsort([keys])
    return order[xp.searchsorted(keys[order], keys)] != xp.arange(len(keys))
