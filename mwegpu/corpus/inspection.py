"""Signs that a corpus was misread: sides that are shifted, swapped or of one language, and parts of different ones."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import Array

from ..formats.read.languages import english_name, primary
from ..formats.read.localisation.catalogues import look_like_keys
from ..formats.read.units import SHEET, Reading, Unit
from ..language import cleaning, detection
from ..runtime.errors import InputError
from .report import find_shift, unrelated

_SAMPLE = 300  # pairs
_PARTS, _PART_SAMPLE = 12, 60
_JUDGED_TOGETHER = 64  # passages, by their lengths
_SHARED = 0.3  # of the words, from which the two sides may be of one language


class Glance(NamedTuple):
    """What the inspector needs of a passage."""

    lengths: Array  # [2, pairs]
    lines: Array
    same: int  # pairs whose sides are one text
    sample: list[Unit]
    parts: dict[str, list[Unit]]  # the first pairs of each file

    @classmethod
    def of(cls, units: list[Unit], lengths: Array, same: int) -> Glance:
        whole, parts = np.flatnonzero(lengths.all(0)), dict[str, list[Unit]]()
        for at in (whole[:_PART_SAMPLE] if units[0].name == units[-1].name else whole).tolist():
            first = parts.setdefault(units[at].name, [])
            first += [units[at]] * (len(first) < _PART_SAMPLE)
        lines = np.fromiter(map(attrgetter("line"), units), np.int64, len(units))
        return cls(lengths, lines, same, [units[at] for at in whole[:: 1 + len(whole) // _SAMPLE].tolist()], parts)


@dataclass
class Findings:
    """Of a stretch of the corpus, of any length."""

    whole: int = 0  # pairs with text on both sides
    same: int = 0
    misfit: str | None = None  # the first warning about lengths
    sample: list[Unit] = field(default_factory=list)
    parts: dict[str, list[Unit]] = field(default_factory=dict)


def _misfit(source: Array, target: Array, lines: Array) -> str | None:
    if shift := find_shift(source, target):
        return (
            f"the two sides look shifted against each other from about line {lines[shift[0]]}: the target runs "
            f"{abs(shift[1])} {'behind' if shift[1] > 0 else 'ahead'}; look there for a lost or an extra line"
        )
    both = (source > 0) & (target > 0)
    if unrelated(source[both], target[both]):
        return "the two sides' lengths do not agree, so they look shifted or unrelated; check that lines pair up"
    return None


class Inspector:
    def __init__(self, reading: Reading | None = None, untouched: bool = False) -> None:
        """untouched: the text is tokenised already, and was not cleaned."""
        self._reading, self._untouched, self._found = reading or Reading.of(), untouched, Findings()
        self._lengths, self._lines = list[Array](), list[Array]()  # of the pairs that are not judged yet

    def see(self, glance: Glance) -> None:
        self._lengths.append(glance.lengths)
        self._lines.append(glance.lines)
        self.add(Findings(int(glance.lengths.all(0).sum()), glance.same, None, glance.sample, glance.parts))
        if len(self._lines) == _JUDGED_TOGETHER:
            self.findings()

    def add(self, later: Findings) -> None:
        found = self._found
        found.whole, found.same = found.whole + later.whole, found.same + later.same
        found.misfit = found.misfit or later.misfit
        found.sample += later.sample * (len(found.sample) < _SAMPLE)
        for name, units in later.parts.items():
            if len(found.parts) < _PARTS or name in found.parts:
                found.parts[name] = [*found.parts.get(name, ()), *units][:_PART_SAMPLE]

    def findings(self) -> Findings:
        if self._lines and not self._found.misfit:
            source, target = np.concatenate(self._lengths, 1)
            self._found.misfit = _misfit(source, target, np.concatenate(self._lines))
        self._lengths, self._lines = [], []
        return self._found

    def warnings(self) -> list[str]:
        """Raises for sheets of different languages."""
        sample = self.findings().sample
        if not sample:
            return []
        sides = [unit.source for unit in sample], [unit.target for unit in sample]
        found = [*self._of_lengths()] or [*self._of_languages(*sides)]
        if look_like_keys(sides[0]) and not look_like_keys(sides[1]):
            found.append(
                "the source side looks like keys, not text; name the source language's file too, or other --columns"
            )
        if self._untouched and cleaning.are_numbered(*sides):
            found.append(
                "both sides start with the same number and a tab, which counts as word 0; cut it off with `cut -f2`"
            )
        if self._untouched and any(map(cleaning.look_escaped, sides)):
            found.append(
                "the text has escapes such as &apos;, which --pretokenized keeps; write expressions with them too"
            )
        return [*found, *self._of_parts()]

    def _of_lengths(self) -> Iterator[str]:
        if (same := self._found.same / self._found.whole) >= 0.5:
            yield f"the two sides are the same text in {same:.0%} of the pairs; check that the target is a translation"
        elif self._found.misfit:
            yield self._found.misfit

    def _of_languages(self, *sides: list[str]) -> Iterator[str]:
        known = [code and primary(code) for code in self._reading.languages.wanted]
        if known[0] and known[0] == known[1]:
            return
        words = [Counter(detection.words_of(side)) for side in sides]
        shared = min(
            sum(count for word, count in counts.items() if word in other) / max(counts.total(), 1)
            for counts, other in (words, words[::-1])
        )
        if shared >= _SHARED and (code := detection.surely(sides[0])) and code == detection.surely(sides[1]):
            yield f"both sides look like {english_name(code)}; check that the target is a translation"
        elif any(known) and all(
            detection.suits_better(sides[1 - at], sides[at], code) for at, code in enumerate(known) if code
        ):
            said = " and ".join(
                f"the {side} is not {english_name(code)}"
                for side, code in zip(("source", "target"), known, strict=True)
                if code
            )
            remedy = "exchange the files, the columns or the language flags"
            yield f"the two sides look swapped: {said}, but the other side is; {remedy}"

    def _of_parts(self) -> Iterator[str]:
        for side in ("source", "target") if len(self._found.parts) > 1 else ():
            codes = {
                name: detection.surely([getattr(unit, side) for unit in units])
                for name, units in self._found.parts.items()
            }
            named = {code: name for name, code in reversed(codes.items()) if code}
            if len(named) > 1:
                listed = ", ".join(f"{english_name(code)} in {name}" for code, name in named.items())
                if all(SHEET in name for name in named.values()) and not self._reading.sheets:
                    workbook = next(iter(named.values())).partition(SHEET)[0]
                    raise InputError(workbook, f"the {side} looks like {listed}; choose the sheets with --sheet")
                yield f"the {side} looks like {listed}; read only the files of one pair of languages"
                return
