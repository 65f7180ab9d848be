"""Signs that a corpus was misread: sides that are shifted, swapped or of one language, and parts of different ones."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from operator import attrgetter

import numpy as np

from mwegpu_kernels.arrays import Array

from ..formats.read.catalogues import look_like_keys
from ..formats.read.languages import english_name, primary
from ..formats.read.units import SHEET, Reading, Unit
from ..language import cleaning, detection
from ..runtime.errors import InputError
from .report import find_shift, unrelated

_SAMPLE = 300  # pairs
_PARTS, _PART_SAMPLE = 12, 60
_SHARED = 0.3  # of the words, from which the two sides may be of one language


class Inspector:
    def __init__(self, reading: Reading | None = None, untouched: bool = False) -> None:
        """untouched: the text is tokenised already, and was not cleaned."""
        self._reading, self._untouched = reading or Reading.of(), untouched
        self._lengths, self._lines, self._same = list[Array](), list[Array](), 0
        self._sample: list[Unit] = []
        self._parts: dict[str, list[Unit]] = {}

    def see(self, block: list[Unit], lengths: Array, same: int) -> None:
        """lengths: [2, pairs]. same: the pairs whose sides are one text."""
        self._lengths.append(lengths)
        self._lines.append(np.fromiter(map(attrgetter("line"), block), np.int64, len(block)))
        self._same += same
        whole = np.flatnonzero(lengths.all(0))
        if len(self._sample) < _SAMPLE:
            self._sample += [block[at] for at in whole[:: 1 + len(whole) // _SAMPLE].tolist()]
        if len(self._parts) > 1 or block[0].name != block[-1].name or self._parts.keys() - {block[0].name}:
            chosen = [block[at] for at in whole.tolist()]
        else:
            chosen = [block[at] for at in whole[:_PART_SAMPLE].tolist()]
        for unit in chosen:
            if len(self._parts) < _PARTS or unit.name in self._parts:
                own = self._parts.setdefault(unit.name, [])
                own += [unit] * (len(own) < _PART_SAMPLE)

    def warnings(self) -> list[str]:
        """Raises for sheets of different languages."""
        if not self._sample:
            return []
        sides = [own.source for own in self._sample], [own.target for own in self._sample]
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
        (source, target), lines = np.concatenate(self._lengths, 1), np.concatenate(self._lines)
        both = (source > 0) & (target > 0)
        if (same := self._same / both.sum()) >= 0.5:
            yield f"the two sides are the same text in {same:.0%} of the pairs; check that the target is a translation"
        elif shift := find_shift(source, target):
            yield (
                f"the two sides look shifted against each other from about line {lines[shift[0]]}: the target runs "
                f"{abs(shift[1])} {'behind' if shift[1] > 0 else 'ahead'}; look there for a lost or an extra line"
            )
        elif unrelated(source[both], target[both]):
            yield "the two sides' lengths do not agree, so they look shifted or unrelated; check that lines pair up"

    def _of_languages(self, *sides: list[str]) -> Iterator[str]:
        known = [own and primary(own) for own in self._reading.languages.wanted]
        if known[0] and known[0] == known[1]:
            return
        words = [Counter(detection.words_of(own)) for own in sides]
        shared = min(
            sum(count for word, count in own.items() if word in other) / max(own.total(), 1)
            for own, other in (words, words[::-1])
        )
        if shared >= _SHARED and (code := detection.surely(sides[0])) and code == detection.surely(sides[1]):
            yield f"both sides look like {english_name(code)}; check that the target is a translation"
        elif any(known) and all(
            detection.suits_better(sides[1 - at], sides[at], own) for at, own in enumerate(known) if own
        ):
            said = " and ".join(
                f"the {side} is not {english_name(own)}"
                for side, own in zip(("source", "target"), known, strict=True)
                if own
            )
            remedy = "exchange the files, the columns or the language flags"
            yield f"the two sides look swapped: {said}, but the other side is; {remedy}"

    def _of_parts(self) -> Iterator[str]:
        for side in ("source", "target") if len(self._parts) > 1 else ():
            codes = {
                name: detection.surely([getattr(own, side) for own in units]) for name, units in self._parts.items()
            }
            named = {code: name for name, code in reversed(codes.items()) if code}
            if len(named) > 1:
                listed = ", ".join(f"{english_name(code)} in {name}" for code, name in named.items())
                if all(SHEET in name for name in named.values()) and not self._reading.sheets:
                    workbook = next(iter(named.values())).partition(SHEET)[0]
                    raise InputError(workbook, f"the {side} looks like {listed}; choose the sheets with --sheet")
                yield f"the {side} looks like {listed}; read only the files of one pair of languages"
                return
