"""The one cleaning step, for whatever was read. Only the few segments that hold a suspect character are looked at."""

from __future__ import annotations

import bisect
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, islice

from . import hotkeys, markup

_SUSPECT = "&<{[%$\\_~@\x1b"
_NUMBER = re.compile(r"[0-9]{1,10}\t")
_ESCAPED = re.compile(r"&(?:amp|lt|gt|quot|apos|#\d+);| @-@ ")
_SAMPLE = 1000  # pairs
_USUAL = 0.001  # of the pairs have a clear hotkey mark, where that sign is one
_BLOCK = 20_000  # lines


def _suspects(lines: Sequence[str]) -> set[int]:
    text, found, ends = "".join(lines), set[int](), list[int]()
    for character in _SUSPECT:
        at = text.find(character)
        while at >= 0:
            ends = ends or list(accumulate(map(len, lines)))
            found.add(line := bisect.bisect(ends, at))
            at = text.find(character, ends[line])
    return found


def are_numbered(sources: Sequence[str], targets: Sequence[str]) -> bool:
    """Whether both sides start with the same number and a tab, as SimAlign's files do."""
    pairs = [own for own in islice(zip(sources, targets, strict=True), _SAMPLE) if any(own)]
    alike = sum(bool((number := _NUMBER.match(source)) and target.startswith(number[0])) for source, target in pairs)
    return alike > 0.9 * len(pairs)


def look_escaped(lines: Sequence[str]) -> bool:
    return any(map(_ESCAPED.search, lines[:_SAMPLE]))


def _without_markup(text: str, other: str, counts: Counter[str]) -> str:
    for name, needed, step in markup.STEPS:
        if any(map(text.__contains__, needed)) and (cleaned := step(text, other)) != text:
            text = cleaned
            counts[name] += 1
    return text


def clean_pairs(sources: list[str], targets: list[str]) -> tuple[list[int], Counter[str]]:
    """Changes the lists. Returns the pairs that may have changed, and the number of segments for each kind of fault."""
    counts, looked_at = Counter[str](), _suspects(sources) | _suspects(targets)
    if are_numbered(sources, targets):
        for lines in (sources, targets):
            counts["line numbers"] += sum(bool(_NUMBER.match(own)) for own in lines)
            lines[:] = [own.partition("\t")[2] if _NUMBER.match(own) else own for own in lines]
        looked_at = set(range(len(sources)))
    marks, witnesses = {}, Counter[str]()
    for at in looked_at:
        source, target = sources[at], targets[at]
        sources[at], targets[at] = both = (
            _without_markup(source, target, counts),
            _without_markup(target, source, counts),
        )
        if any(sign in own for own in both for sign in hotkeys.MARKS):
            marks[at] = found = [hotkeys.find_mark(own) for own in both]
            witnesses.update(
                own.sign for own, other in zip(found, both[::-1], strict=True) if own and hotkeys.is_witness(own, other)
            )
    usual = {sign for sign, count in witnesses.items() if count >= _USUAL * len(sources)}
    for at, found in marks.items():
        both = sources[at], targets[at]
        for side, lines in enumerate((sources, targets)):
            lines[at] = hotkeys.without_mark(both[side], found[side], both[1 - side], found[1 - side], usual)
            counts["hotkey marks"] += lines[at] != both[side]
    return sorted(looked_at), +counts


def clean_lines(lines: Iterable[str]) -> Iterator[str]:
    """Of one language."""
    stream = iter(lines)
    while block := list(islice(stream, _BLOCK)):
        clean_pairs(block, [""] * len(block))
        yield from block
