"""One phrase at a time, and only the options that its words really have. The fused kernel runs the same code."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..arrays import Array
from ..jit import inner, leaf
from . import (
    ATTESTED,
    CLASSES,
    COUNTS,
    OF_JOINT,
    OF_OPTION,
    OF_PLACE,
    OPTIONS,
    SCALE,
    STAYS,
    Chosen,
    Options,
    Phrases,
    Weights,
)

if TYPE_CHECKING:
    from ..device.launch import Reads, Writes

_OF_OPTION, _OF_PLACE, _OF_JOINT = len(OF_OPTION), len(OF_PLACE), len(OF_JOINT)
_COUNTS, _CLASSES = len(COUNTS), len(CLASSES)
_OF_ENDINGS = _CLASSES + 1  # items of a joint's evidence, which ends with these for its options and for the commonest
_PROPOSED = 1 << ATTESTED  # in an option's marks; the bits below it are the attested phrases that have it
_PLACE, _OPTION, _JOINTS, _JOINT, _SUMS = range(5)  # whose hidden sums; _JOINTS is what all of two columns share
_PER_BYTE = np.float32(1 / SCALE)
_ONE = np.float32(1)


class Choosing(NamedTuple):
    """The fields of `Options`, `Weights` and `Phrases`; then room for each lane, a phrase that is being worked on."""

    bounds: Reads
    exact: Reads
    sums: Reads
    classes: Reads
    before: Reads
    after: Reads
    lifts: Reads
    local: Reads
    out: Reads
    joint: Reads
    joint_out: Reads
    words: Reads
    proposed: Reads
    situations: Reads
    offsets: Reads
    attested: Reads
    counts: Reads
    marks: Writes  # [lanes, columns, OPTIONS], as the next three, which are of the paths that end in each option
    pointers: Writes  # to the slot before it, on the best
    best: Writes  # the highest score
    mass: Writes  # the sum of exp(score), over exp(that)
    sizes: Writes  # [lanes, columns + 1]: the options of an open word, and else 0
    units: Writes  # [lanes, _SUMS, units]
    chosen: Writes
    probability: Writes

    @classmethod
    def of(
        cls,
        table: Options,
        weights: Weights,
        phrases: Phrases,
        lanes: int,
        zeros: Callable[[tuple[int, ...], str], Any],
    ) -> Choosing:
        size, columns = phrases.words.shape
        paths = (zeros((lanes, columns, OPTIONS), kind) for kind in ("int8", "int8", "float32", "float32"))
        units = zeros((lanes, _SUMS, max(len(weights.out), len(weights.joint_out))), "float32")
        results = (zeros((size, columns), "int64"), zeros((size,), "float32"))
        return cls._make([*table, *weights, *phrases, *paths, zeros((lanes, columns + 1), "int8"), units, *results])


def choose(table: Options, weights: Weights, phrases: Phrases) -> Chosen:
    given = Phrases._make(np.ascontiguousarray(column, np.int64) for column in phrases)
    table, weights = Options(*map(_read_only, table)), Weights(*map(_read_only, weights))
    job = Choosing.of(table, weights, given, 1, np.zeros)
    _choose(job)
    return Chosen(job.chosen, job.probability)


def _read_only(array: Array) -> Array:
    """As a mapped one is, so that there is one kernel for both."""
    view = np.asarray(array).view()
    view.flags.writeable = False
    return view


@inner
def _mark(job: Choosing, row: int, lane: int, at: int) -> int:
    """Fills that column's marks. Returns its number of options, or 0 if it is not open."""
    word = max(job.words[row, at], 0)
    first, size, start = job.bounds[word], job.bounds[word + 1] - job.bounds[word], job.offsets[row]
    stop, found = min(job.offsets[row + 1], start + ATTESTED), 0
    for slot in range(size):
        exact = job.exact[first + slot]
        mark = _PROPOSED * (exact == job.proposed[row, at])
        for form in range(start, stop):
            mark |= (job.attested[form, at] == exact) << form - start
        job.marks[lane, at, slot], found = mark, found | mark
    return size if found & _PROPOSED and found & 1 else 0


@inner
def _varies(job: Choosing, lane: int, at: int) -> bool:
    attested = 0
    for slot in range(job.sizes[lane, at]):
        attested += job.marks[lane, at, slot] & _PROPOSED - 1 > 0
    return attested > 1


@inner
def _slot_with(job: Choosing, lane: int, at: int, bit: int) -> int:
    slot = 0
    while not job.marks[lane, at, slot] & bit:
        slot += 1
    return slot


@inner
def _share(job: Choosing, row: int, mark: int, kind: int) -> Any:
    start, own, total = job.offsets[row], 0, 0
    for form in range(min(job.offsets[row + 1] - start, ATTESTED)):
        count = job.counts[start + form, kind]
        own, total = own + count * (mark >> form & 1), total + count
    return np.float32(own) / np.float32(max(total, 1))


@inner
def _add(units: Array, weights: Array, row: int, value: Any) -> None:
    if value:
        for unit in range(weights.shape[1]):
            units[unit] += np.float32(value) * weights[row, unit]


@inner
def _through(units: Array, out: Array) -> Any:
    total = np.float32(0)
    for unit in range(len(out)):
        total += out[unit] * max(units[unit], np.float32(0))
    return total


@inner
def _add_endings(job: Choosing, units: Array, first: int, left: int, right: int) -> None:
    """first: the row of `joint` where their weights begin."""
    for kind in range(_CLASSES):
        _add(units, job.joint, first + kind, job.lifts[kind, job.classes[left, kind], job.classes[right, kind]])
    letter = job.classes[left, 0]
    _add(units, job.joint, first + _CLASSES, letter == job.classes[right, 0] and letter > 0)


@inner
def _fit(job: Choosing, lane: int, left: int, right: int, left_mark: int, right_mark: int) -> Any:
    units, both = job.units[lane, _JOINT], left_mark & right_mark
    for unit in range(len(job.joint_out)):
        units[unit] = job.units[lane, _JOINTS, unit]
    _add(units, job.joint, 1, np.float32(job.after[left, job.classes[right, 0]]) * _PER_BYTE)
    _add(units, job.joint, 2, np.float32(job.before[right, job.classes[left, 0]]) * _PER_BYTE)
    _add(units, job.joint, 3, both & _PROPOSED - 1 > 0)
    _add(units, job.joint, 4, both >= _PROPOSED)
    _add(units, job.joint, 5, both & 1 > 0)
    _add(units, job.joint, 6, left_mark & ~right_mark & 1 > 0)
    _add(units, job.joint, 7, right_mark & ~left_mark & 1 > 0)
    _add_endings(job, units, _OF_JOINT - 2 * _OF_ENDINGS, left, right)
    return _through(units, job.joint_out)


@inner
def _merit(job: Choosing, row: int, lane: int, option: int, mark: int) -> Any:
    units = job.units[lane, _OPTION]
    for unit in range(len(job.out)):
        units[unit] = job.units[lane, _PLACE, unit] + np.float32(job.sums[option, unit]) * _PER_BYTE
    _add(units, job.local, 0, mark >= _PROPOSED)
    _add(units, job.local, 1, mark & _PROPOSED - 1 > 0)
    _add(units, job.local, 2, mark & 1 > 0)
    for kind in range(_COUNTS if mark & _PROPOSED - 1 else 0):
        _add(units, job.local, _OF_OPTION - _COUNTS + kind, _share(job, row, mark, kind))
    return _through(units, job.out)


@inner
def _weigh_place(job: Choosing, row: int, lane: int, at: int, varying: int) -> None:
    """varying: the number of the phrase's words that do."""
    units, varies = job.units[lane, _PLACE], _varies(job, lane, at)
    is_new = job.marks[lane, at, _slot_with(job, lane, at, _PROPOSED)] == _PROPOSED
    bits = varies | (varying > varies) << 1 | is_new << 2 | job.situations[row, at] << _OF_PLACE
    for unit in range(len(job.out)):
        units[unit] = 0
    for bit in range(len(job.local) - _OF_OPTION):
        _add(units, job.local, _OF_OPTION + bit, bits >> bit & 1 > 0)


@inner
def _step(job: Choosing, row: int, lane: int, at: int) -> None:
    """Leads the best paths on to each option of that column."""
    first, before = job.bounds[job.words[row, at]], job.sizes[lane, at - 1] if at else 0
    previous = job.bounds[job.words[row, at - 1]] if before else 0
    if before:
        for unit in range(len(job.joint_out)):
            job.units[lane, _JOINTS, unit] = job.joint[0, unit]
        left, right = previous + _slot_with(job, lane, at - 1, 1), first + _slot_with(job, lane, at, 1)
        _add_endings(job, job.units[lane, _JOINTS], _OF_JOINT - _OF_ENDINGS, left, right)
    for slot in range(job.sizes[lane, at]):
        mark, pointer, highest, mass = job.marks[lane, at, slot], 0, np.float32(0), _ONE
        for other in range(before):
            fit = _fit(job, lane, previous + other, first + slot, job.marks[lane, at - 1, other], mark)
            score, more = job.best[lane, at - 1, other] + fit, job.mass[lane, at - 1, other]
            if not other:
                highest, mass = score, more
            elif score > highest:
                pointer, highest, mass = other, score, mass * math.exp(highest - score) + more
            else:
                mass += more * math.exp(score - highest)
        job.best[lane, at, slot] = highest + _merit(job, row, lane, first + slot, mark)
        job.mass[lane, at, slot], job.pointers[lane, at, slot] = mass, pointer


@inner
def _trace_back(job: Choosing, row: int, lane: int) -> None:
    slot, probability = 0, _ONE
    for at in range(job.words.shape[1] - 1, -1, -1):
        size = job.sizes[lane, at]
        if size and not job.sizes[lane, at + 1]:  # a run of open words ends here
            slot, total = 0, np.float32(0)
            for other in range(size):
                slot = other if job.best[lane, at, other] > job.best[lane, at, slot] else slot
            for other in range(size):
                total += job.mass[lane, at, other] * math.exp(job.best[lane, at, other] - job.best[lane, at, slot])
            probability /= total
        job.chosen[row, at] = job.bounds[job.words[row, at]] + slot if size else STAYS
        slot = job.pointers[lane, at, slot] if size else 0
    job.probability[row] = probability


@inner
def choose_row(job: Choosing, row: int, lane: int) -> None:
    varying = 0
    for at in range(job.words.shape[1]):
        job.sizes[lane, at] = _mark(job, row, lane, at)
        varying += _varies(job, lane, at)
    for at in range(job.words.shape[1]):
        if job.sizes[lane, at]:
            _weigh_place(job, row, lane, at, varying)
            _step(job, row, lane, at)
    _trace_back(job, row, lane)


@leaf
def _choose(job: Choosing) -> None:
    for row in range(len(job.words)):
        choose_row(job, row, 0)
