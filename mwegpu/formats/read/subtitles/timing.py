"""Pairing the cues of two files by the time at which they show."""

from __future__ import annotations

import bisect
from collections import Counter
from collections.abc import Iterator, Sequence

from ....runtime.messages import log
from ..units import Unit
from .cues import Cue

_OVERLAP = 0.4  # of the shorter of two cues, from which they belong together
_MOST_CUES = 8  # in one pair
_RATES = (1, 25 / 23.976, 23.976 / 25)  # of one release's clock to another's
_STEP, _FARTHEST = 0.25, 120  # seconds, of an offset
_ENOUGH = 10  # cues, to look for one
_WELL_PAIRED = 0.7  # of the cues


def _on_one_clock(source: Sequence[Cue], target: Sequence[Cue]) -> tuple[float, float]:
    """The rate and the offset at which most of the target's cues start with one of the source's."""
    if min(len(source), len(target)) < _ENOUGH:
        return 1, 0
    starts, votes = [cue.start for cue in source], Counter[tuple[float, int]]()
    for rate in _RATES:
        for start in (cue.start * rate for cue in target[:: 1 + len(target) // 500]):
            low = bisect.bisect(starts, start - _FARTHEST)
            near = starts[low : min(bisect.bisect(starts, start + _FARTHEST), low + 500)]
            votes.update({(rate, round((time - start) / _STEP) + by) for time in near for by in (-1, 0, 1)})
    rate, steps = max(votes, key=lambda shift: (votes[shift], -abs(shift[1])), default=(1, 0))
    return (rate, steps * _STEP) if votes[rate, steps] > 1.5 * votes[1, 0] + 2 else (1, 0)


def _overlap(first: Cue, second: Cue) -> bool:
    shared = min(first.stop, second.stop) - max(first.start, second.start)
    return shared >= _OVERLAP * min(first.stop - first.start, second.stop - second.start) and shared >= 0


def _groups(source: Sequence[Cue], target: Sequence[Cue]) -> Iterator[tuple[list[Cue], list[Cue]]]:
    """One language may have two cues for the other's one."""
    group: tuple[list[Cue], list[Cue]] = ([], [])
    for cue, side in sorted(
        [*((cue, 0) for cue in source), *((cue, 1) for cue in target)], key=lambda placed: placed[0].start
    ):
        if not any(_overlap(cue, other) for other in group[1 - side][-_MOST_CUES:]):
            yield from [group] * any(group)
            group = ([], [])
        group[side].append(cue)
    yield from [group] * any(group)


def pair_by_time(names: Sequence[str], source: Sequence[Cue], target: Sequence[Cue]) -> Iterator[Unit]:
    for name, cues in zip(names, (source, target), strict=True):
        yield from (Unit(name, cue.line, skipped="repeating the cue before") for cue in cues if cue.is_repeat)
    source, target = ([cue for cue in cues if not cue.is_repeat] for cues in (source, target))
    rate, offset = _on_one_clock(source, target)
    if (rate, offset) != (1, 0):
        log.warning(
            "%s runs on another clock; its times were multiplied by %.3f and moved by %+.1f s", names[1], rate, offset
        )
    target = [cue._replace(start=cue.start * rate + offset, stop=cue.stop * rate + offset) for cue in target]
    paired = 0
    for group in _groups(source, target):
        if all(group) and sum(map(len, group)) <= _MOST_CUES:
            paired += sum(map(len, group))
            yield Unit(names[0], group[0][0].line, *(" ".join(cue.text for cue in cues) for cues in group))
        else:
            reason = "in too long a run of overlapping cues" if all(group) else "with no cue at that time"
            yield from (
                Unit(name, cue.line, skipped=reason) for name, cues in zip(names, group, strict=True) for cue in cues
            )
    if paired < _WELL_PAIRED * (len(source) + len(target)):
        log.warning("few cues of %s and %s show at the same time; check that they are of one release", *names)
