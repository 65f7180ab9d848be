"""The one cleaning step, for whatever was read. Only the few segments that hold a suspect character are looked at."""

from __future__ import annotations

import bisect
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate, islice

from . import damage, documentation, hotkeys, markup, placeholders
from .subwords import WORD_START

# In their order: each one's name in a report, the characters of which it needs one, and the step.
_STEPS: tuple[tuple[str, str, Callable[[str, str], str]], ...] = (
    ("subword marks", f"@#{WORD_START}", damage.subwords),
    ("colour codes", "&§|~\\", markup.colours),
    ("entities", "&@", markup.entities),
    ("written escapes", "\\\x1b", markup.escapes),
    ("roles or code", "`", documentation.roles),
    ("Markdown", "[*~", documentation.markdown),
    ("plural forms", "|", placeholders.plural_forms),
    ("tags", "<[{", markup.tags),
    ("placeholders", "%{$:^@", placeholders.placeholders),
)
_SUSPECT = {character for _, needed, _ in _STEPS for character in needed if character != ":"} | set(hotkeys.MARKS)
_COLON = re.compile(":[A-Za-z]")  # others are too common in prose
_NUMBER = re.compile(r"[0-9]{1,10}\t")
_ESCAPED = re.compile(r"&(?:amp|lt|gt|quot|apos|#\d+);| @-@ ")
_SAMPLE = 1000  # pairs
_USUAL = 0.001  # of the pairs have a clear hotkey mark, where that sign is one
_BLOCK = 20_000  # lines


def _suspects(lines: Sequence[str]) -> tuple[set[int], set[int]]:
    """The lines with a suspect character, and those that may be encoded twice."""
    text, found, ends = "".join(lines), set[int](), list(accumulate(map(len, lines)))
    for character in _SUSPECT:
        at = text.find(character)
        while at >= 0:
            found.add(line := bisect.bisect(ends, at))
            at = text.find(character, ends[line])
    found.update(bisect.bisect(ends, colon.start()) for colon in _COLON.finditer(text))
    return found, {bisect.bisect(ends, at) for at in damage.doubly_encoded(text).tolist()}


def are_numbered(sources: Sequence[str], targets: Sequence[str]) -> bool:
    """Whether both sides start with the same number and a tab, as SimAlign's files do."""
    pairs = [pair for pair in islice(zip(sources, targets, strict=True), _SAMPLE) if any(pair)]
    alike = sum(bool((number := _NUMBER.match(source)) and target.startswith(number[0])) for source, target in pairs)
    return alike > 0.9 * len(pairs)


def look_escaped(lines: Sequence[str]) -> bool:
    return any(map(_ESCAPED.search, lines[:_SAMPLE]))


def _without_markup(text: str, other: str, counts: Counter[str]) -> str:
    for name, needed, step in _STEPS:
        if any(map(text.__contains__, needed)) and (cleaned := step(text, other)) != text:
            text = cleaned
            counts[name] += 1
    return text


def clean_pairs(sources: list[str], targets: list[str]) -> tuple[list[int], Counter[str]]:
    """Changes the lists. Returns the pairs that may have changed, and the number of segments for each kind of fault."""
    counts, looked_at = Counter[str](), set[int]()
    for lines in (sources, targets):
        suspects, garbled = _suspects(lines)
        looked_at |= suspects | garbled
        for at in garbled:
            before, lines[at] = lines[at], damage.mended(lines[at])
            counts["text that was encoded twice"] += lines[at] != before
    if are_numbered(sources, targets):
        for lines in (sources, targets):
            counts["line numbers"] += sum(bool(_NUMBER.match(line)) for line in lines)
            lines[:] = [line.partition("\t")[2] if _NUMBER.match(line) else line for line in lines]
        looked_at = set(range(len(sources)))
    marks, witnesses = {}, Counter[str]()
    for at in looked_at:
        source, target = sources[at], targets[at]
        sources[at], targets[at] = both = (
            _without_markup(source, target, counts),
            _without_markup(target, source, counts),
        )
        if any(sign in text for text in both for sign in hotkeys.MARKS):
            marks[at] = found = [hotkeys.find_mark(text) for text in both]
            witnesses.update(
                mark.sign
                for mark, other in zip(found, both[::-1], strict=True)
                if mark and hotkeys.is_witness(mark, other)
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
