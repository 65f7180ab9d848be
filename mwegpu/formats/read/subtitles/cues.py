"""SRT and WebVTT subtitles, paired by the time at which they show."""

from __future__ import annotations

import bisect
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ....runtime.errors import InputError
from ....runtime.messages import log
from ..opener import Stream
from ..text import Decoding, whole_text
from ..units import Unit

_TIME = r"(?:(\d{1,3}):)?(\d{1,2}):(\d{1,2})(?:[,.:](\d{1,3}))?"
_TIMING = re.compile(rf"[ \t]*{_TIME}[ \t]*-{{1,2}}>[ \t]*{_TIME}(?!\S*\d)")
_STYLE = re.compile(r"\{\\[^{}]*\}|<rt>[^<]*</rt>|</?(?:[cv]|lang|ruby)(?:[. ][^<>]*)?>|<\d[\d:.]*>")
_OVERLAP = 0.4  # of the shorter of two cues, from which they belong together
_MOST_CUES = 8  # in one pair
_RATES = (1, 25 / 23.976, 23.976 / 25)  # of one release's clock to another's
_STEP, _FARTHEST = 0.25, 120  # seconds, of an offset
_ENOUGH = 10  # cues, to look for one
_WELL_PAIRED = 0.7  # of the cues


class Cue(NamedTuple):
    start: float
    stop: float
    text: str
    line: int


def looks_like(_stream: Stream, text: str) -> bool:
    lines = text[:400].split()[:1] and [own for own in text[:400].splitlines() if own.strip()]
    return bool(lines) and (lines[0].startswith("WEBVTT") or any(map(_TIMING.match, lines[:2])))


def _seconds(parts: Sequence[str]) -> float:
    hours, minutes, seconds, fraction = (own or "0" for own in parts)
    return 3600 * int(hours) + 60 * int(minutes) + float(f"{seconds}.{fraction}")


def read_cues(stream: Stream, decoding: Decoding) -> list[Cue]:
    lines = whole_text(stream, decoding).split("\n")
    timings = [(at, own) for at, line in enumerate(lines) if "->" in line and (own := _TIMING.match(line))]
    known, is_vtt, cues = {at for at, _ in timings}, lines[0].startswith("WEBVTT"), []
    for at, line in enumerate(lines):
        if "-->" in line and at not in known and re.match(r"\s*\d", line):
            raise InputError(stream.name, "it is not a cue's time; write `00:01:02,500 --> 00:01:04,000`", at + 1)
    for (at, timing), end in zip(timings, [*(at for at, _ in timings[1:]), len(lines)], strict=False):
        body = [own.strip() for own in lines[at + 1 : end]]
        if is_vtt and "" in body:  # notes and the next cue's name follow
            body = body[: body.index("")]
        body = [own for own in body if own]
        if not is_vtt and end < len(lines) and body and body[-1].isdigit():
            body.pop()
        text = _STYLE.sub("", " ".join(body))
        cues.append(Cue(_seconds(timing.groups()[:4]), _seconds(timing.groups()[4:]), text, at + 1))
    if not cues and not is_vtt and any(own.strip() for own in lines):
        raise InputError(
            stream.name, "it has no cue with a time like `00:01:02,500 --> 00:01:04,000`; save it as SRT", 1
        )
    return sorted(cues, key=lambda own: own.start)


def _on_one_clock(source: Sequence[Cue], target: Sequence[Cue]) -> tuple[float, float]:
    """The rate and the offset at which most of the target's cues start with one of the source's."""
    if min(len(source), len(target)) < _ENOUGH:
        return 1, 0
    starts, votes = [own.start for own in source], Counter[tuple[float, int]]()
    for rate in _RATES:
        for start in (own.start * rate for own in target[:: 1 + len(target) // 500]):
            low = bisect.bisect(starts, start - _FARTHEST)
            near = starts[low : min(bisect.bisect(starts, start + _FARTHEST), low + 500)]
            votes.update({(rate, round((own - start) / _STEP) + by) for own in near for by in (-1, 0, 1)})
    rate, steps = max(votes, key=lambda own: (votes[own], -abs(own[1])), default=(1, 0))
    return (rate, steps * _STEP) if votes[rate, steps] > 1.5 * votes[1, 0] + 2 else (1, 0)


def _overlap(first: Cue, second: Cue) -> bool:
    shared = min(first.stop, second.stop) - max(first.start, second.start)
    return shared >= _OVERLAP * min(first.stop - first.start, second.stop - second.start) and shared >= 0


def _groups(source: Sequence[Cue], target: Sequence[Cue]) -> Iterator[tuple[list[Cue], list[Cue]]]:
    """One language may have two cues for the other's one."""
    group: tuple[list[Cue], list[Cue]] = ([], [])
    for cue, side in sorted(
        [*((own, 0) for own in source), *((own, 1) for own in target)], key=lambda own: own[0].start
    ):
        if not any(_overlap(cue, other) for other in group[1 - side][-_MOST_CUES:]):
            yield from [group] * any(group)
            group = ([], [])
        group[side].append(cue)
    yield from [group] * any(group)


def pair_by_time(names: Sequence[str], source: Sequence[Cue], target: Sequence[Cue]) -> Iterator[Unit]:
    rate, offset = _on_one_clock(source, target)
    if (rate, offset) != (1, 0):
        log.warning(
            "%s runs on another clock; its times were multiplied by %.3f and moved by %+.1f s", names[1], rate, offset
        )
    target = [own._replace(start=own.start * rate + offset, stop=own.stop * rate + offset) for own in target]
    paired = 0
    for group in _groups(source, target):
        if all(group) and sum(map(len, group)) <= _MOST_CUES:
            paired += sum(map(len, group))
            yield Unit(names[0], group[0][0].line, *(" ".join(cue.text for cue in own) for own in group))
        else:
            reason = "in too long a run of overlapping cues" if all(group) else "with no cue at that time"
            yield from (
                Unit(name, cue.line, skipped=reason) for name, own in zip(names, group, strict=True) for cue in own
            )
    if paired < _WELL_PAIRED * (len(source) + len(target)):
        log.warning("few cues of %s and %s show at the same time; check that they are of one release", *names)
