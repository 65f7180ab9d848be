"""The forms in which translations stand in their focused corpora."""

from __future__ import annotations

from mwegpu_kernels.arrays import GAP, HASH_BASE, NULL, Candidates
from mwegpu_kernels.ops import BackendArray, Ops

from ..corpus.codes import form_of, with_space
from ..language import morphology as m
from ..words.citing.rules import Attested
from ..words.matching import variants as q
from .focus import FocusedCorpora

MOST = 6  # forms of a translation


def hashed(values: BackendArray) -> BackendArray:
    """Of each row of numbers, leaving out the zeros."""
    mixed = (values + (values != 0).cumsum(1) * 0x51ED27 + 1) * HASH_BASE
    return (((mixed ^ (mixed >> 29)) * HASH_BASE >> 2 & 2**61 - 1) * (values != 0)).sum(1) & 2**61 - 1


def _runs(xp: Ops, keys: BackendArray) -> tuple[BackendArray, BackendArray]:
    """For each of the sorted keys, where its value first stands and how often."""
    first = xp.searchsorted(keys, keys)
    return first, xp.searchsorted(keys, keys, "right") - first


def _telling(focused: FocusedCorpora, visits: BackendArray, opens: BackendArray) -> list[BackendArray]:
    """For each find, whether it is of the kinds that `Attested.telling` counts. visits: their occurrences."""
    xp, source, seen = focused.xp, focused.direction.source, focused.seen
    starts = xp.resident(source.side.offsets)[seen.pairs]
    source_opens = seen.positions[seen.position_offsets[:-1]] == starts + 1
    roles = xp.resident(source.forms.roles)[form_of(xp.resident(source.spellings.codes)[seen.positions])]
    has_plural = xp.reduce("max", xp.cast(roles & m.PLURAL, "int64"), seen.position_offsets) > 0
    wants_plural = xp.put(focused.found.forms & q.PLURAL > 0)[xp.owners(seen.offsets, len(seen.pairs))]
    return [opens, source_opens[visits], (has_plural == wants_plural)[visits]]


def attested_forms(focused: FocusedCorpora, candidates: Candidates) -> Attested:
    xp, target, size = focused.xp, focused.direction.target, len(candidates.words)
    forms, exact, commonest = map(
        xp.resident, (target.spellings.codes, target.forms.exact, target.exact.spellings.commonest)
    )
    found = focused.kernels.places(candidates, focused.max_gap)
    rows, cells = xp.owners(found.offsets, len(found.good)), focused.occurrences.target.offsets
    visits = xp.searchsorted(cells, found.starts + 1) - 1
    inside = found.starts - cells[visits]
    starts = xp.resident(target.side.offsets)[focused.seen.pairs[visits]] + inside

    words, columns = xp.rows_of(candidates.words[:, : max(found.width, 1)], rows), xp.arange(max(found.width, 1))
    beyond = (words == GAP).cumsum(1) > 0
    positions = (starts[:, None] + columns + beyond * (found.gaps[:, None] - 1)).clip(None, len(forms) - 1)
    codes = xp.cast(forms[positions], "int64") * (words > NULL)
    # A capital that begins a sentence says nothing of the word.
    codes[:, 0] = with_space(xp.where(inside == 1, commonest[exact[form_of(codes[:, 0])]], codes[:, 0]))
    codes = with_space(codes, beyond & (beyond.cumsum(1) == 2))

    bits = (61 - size.bit_length()) // 3
    kinds = (2 * rows + ~found.good) << 2 * bits | hashed(xp.cast(exact[form_of(codes)], "int64")) >> 61 - 2 * bits
    keys = kinds << bits | hashed(codes) >> 61 - bits
    order = xp.lexsort([keys])
    (first, counts), spellings = _runs(xp, kinds[order]), _runs(xp, keys[order])[1]
    telling = _telling(focused, visits, inside == 1)
    running = [xp.offsets_of(tells[order]) for tells in telling]
    told = xp.stack([sums[first + counts] - sums[first] for sums in running], 1)
    # Of a form's tries, the first with its commonest spelling speaks for it.
    best = xp.lexsort([first << 20 | 2**20 - 1 - spellings])
    speaks = (xp.arange(len(first)) == first) & found.good[order]
    order, counts = order[best], counts * speaks
    ranked = xp.falling(found.offsets, xp.floats(counts))
    listed = speaks[ranked] & (xp.arange(len(ranked)) - found.offsets[rows] < MOST)
    chosen = ranked[xp.chosen(listed, MOST * size)]
    rows_chosen = order[chosen]
    words = xp.rows_of(words, rows_chosen)
    return Attested(
        xp.offsets_of(listed)[found.offsets],
        words,
        xp.where(words == GAP, GAP, xp.rows_of(codes, rows_chosen)),
        counts[chosen],
        xp.rows_of(told, chosen),
    )
