"""Subtitles whose cues hold both languages, one above the other."""

from __future__ import annotations

import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence

from ..identifying import classify
from ..languages import primary
from ..localisation.catalogues import one_language
from ..opener import Stream
from ..units import Reading, Unit
from .cues import read_cues

_MOSTLY, _SURE = 0.6, 0.9  # of the cues have two lines or more; of a language


def _is_latin(text: str) -> bool:
    """A line of another script may hold names in this one."""
    scripts = Counter(unicodedata.name(letter, "")[:5] == "LATIN" for letter in text if letter.isalpha())
    return scripts[True] >= 4 * scripts[False]


def _halves(lines: Sequence[str], latin: Sequence[bool]) -> list[str] | None:
    """latin: of each language."""
    upper = len(lines) // 2 * (len(lines) % 2 == 0)
    if latin[0] != latin[1] and len(lines) > 2:
        upper = next((at for at, line in enumerate(lines) if _is_latin(line) == latin[1]), 0)
    elif latin[0] != latin[1] and upper and _is_latin(lines[0]) == latin[1] == _is_latin(lines[1]):
        upper = 0
    return [" ".join(lines[:upper]), " ".join(lines[upper:])] if upper else None


def read(stream: Stream, reading: Reading) -> Iterator[Unit]:
    cues = read_cues(stream, reading.decoding())
    several = [cue.lines for cue in cues if len(cue.lines) > 1]
    texts = [" ".join(lines[at] for lines in several[:500]) for at in (0, -1)]
    found, latin = list(map(classify, texts)), list(map(_is_latin, texts))
    differ = found[0].language != found[1].language and min(guess.probability for guess in found) >= _SURE
    if len(several) < max(_MOSTLY * len(cues), 1) or not (differ or latin[0] != latin[1]):
        raise one_language(stream.name, "subtitles")
    wanted = [primary(code) for code in reading.languages.wanted if code]
    tags = tuple(guess.language if guess.language in wanted or (not wanted and differ) else None for guess in found)
    for cue in cues:
        if halves := _halves(cue.lines, latin):
            yield reading.unit(stream.name, cue.line, tags, halves)
        else:
            yield Unit(stream.name, cue.line, skipped="whose lines are not in two languages")
