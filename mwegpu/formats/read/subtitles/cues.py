"""The cues of SRT and WebVTT."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from ....runtime.errors import InputError
from ..opener import Stream
from ..text import Decoding, whole_text

_TIME = r"(?:(\d{1,3}):)?(\d{1,2}):(\d{1,2})(?:[,.:](\d{1,3}))?"
_TIMING = re.compile(rf"[ \t]*{_TIME}[ \t]*-{{1,2}}>[ \t]*{_TIME}(?!\S*\d)")
_STYLE = re.compile(r"\{\\[^{}]*\}|<rt>[^<]*</rt>|</?(?:[cvbiu]|lang|ruby)(?:[. ][^<>]*)?>|<\d[\d:.]*>")
_ROLLING = 0.5  # of the cues begin with the line before, in captions that roll


class Cue(NamedTuple):
    start: float
    stop: float
    lines: Sequence[str]
    line: int
    is_repeat: bool = False  # it only shows earlier lines again

    @property
    def text(self) -> str:
        return " ".join(self.lines)


def looks_like(_stream: Stream, text: str) -> bool:
    lines = text[:400].split()[:1] and [line for line in text[:400].splitlines() if line.strip()]
    return bool(lines) and (lines[0].startswith("WEBVTT") or any(map(_TIMING.match, lines[:2])))


def _seconds(parts: Sequence[str]) -> float:
    hours, minutes, seconds, fraction = (part or "0" for part in parts)
    return 3600 * int(hours) + 60 * int(minutes) + float(f"{seconds}.{fraction}")


def _body(lines: list[str], is_vtt: bool, is_last: bool) -> list[str]:
    """Of the lines between two timings. In WebVTT only an empty line ends a cue, and one of spaces does not."""
    if is_vtt and "" in lines:  # notes and the next cue's name follow
        return lines[: lines.index("")]
    filled = [line for line in lines if line.strip()]
    if is_last or not filled:
        return filled
    is_name = (
        len(lines) > 2 and bool(lines[-1].strip()) and not lines[-2].strip() if is_vtt else filled[-1].strip().isdigit()
    )
    return filled[:-1] if is_name else filled


def _unrolled(cues: list[Cue]) -> list[Cue]:
    """Captions that roll show each line in several cues. It is kept in the first."""

    def repeated(before: Cue, cue: Cue) -> int:
        sizes = range(min(len(before.lines), len(cue.lines)), 0, -1)
        return next((size for size in sizes if before.lines[-size:] == cue.lines[:size]), 0)

    repeats = [0, *map(repeated, cues, cues[1:])]
    grows = any(0 < size < len(cue.lines) for cue, size in zip(cues, repeats, strict=False))
    if not grows or sum(map(bool, repeats)) < _ROLLING * len(cues):
        return cues
    return [
        cue._replace(lines=cue.lines[size:], is_repeat=0 < size == len(cue.lines))
        for cue, size in zip(cues, repeats, strict=True)
    ]


def read_cues(stream: Stream, decoding: Decoding) -> list[Cue]:
    lines = whole_text(stream, decoding).split("\n")
    timings = [(at, times) for at, line in enumerate(lines) if "->" in line and (times := _TIMING.match(line))]
    known, is_vtt, cues = {at for at, _ in timings}, lines[0].startswith("WEBVTT"), []
    for at, line in enumerate(lines):
        if "-->" in line and at not in known and re.match(r"\s*\d", line):
            raise InputError(stream.name, "it is not a cue's time; write `00:01:02,500 --> 00:01:04,000`", at + 1)
    for (at, timing), end in zip(timings, [*(at for at, _ in timings[1:]), len(lines)], strict=False):
        body = (
            _STYLE.sub("", text_line).strip() for text_line in _body(lines[at + 1 : end], is_vtt, end == len(lines))
        )
        cues.append(Cue(_seconds(timing.groups()[:4]), _seconds(timing.groups()[4:]), [*filter(None, body)], at + 1))
    if not cues and not is_vtt and any(line.strip() for line in lines):
        raise InputError(
            stream.name, "it has no cue with a time like `00:01:02,500 --> 00:01:04,000`; save it as SRT", 1
        )
    return _unrolled(sorted(cues, key=lambda cue: cue.start))
