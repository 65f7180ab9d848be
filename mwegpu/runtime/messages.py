"""Messages and progress, by the level of the `mwegpu` logger: INFO shows them, and DEBUG adds the details."""

from __future__ import annotations

import logging
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

log = logging.getLogger("mwegpu")

LINE_SECONDS = 10.0  # between two lines of progress in a log


@contextmanager
def progress(label: str, total: int | None, unit: str) -> Iterator[Callable[[int], object]]:
    """For work that lasts: a bar on a terminal, elsewhere a line now and then. Yields the function to advance it."""
    if not log.isEnabledFor(logging.INFO):
        yield lambda _: None
    elif sys.stderr.isatty():
        from tqdm import tqdm

        scaled = total is None or total >= 1000
        with tqdm(desc=label, total=total, unit=f" {unit}", unit_scale=scaled, delay=0.3, leave=False) as bar:

            def advance(steps: int) -> None:
                if bar.n:
                    bar.update(steps)
                else:  # see `_Lines`
                    bar.initial = bar.n = bar.last_print_n = steps
                    bar.unpause()

            yield advance
    else:
        yield _Lines(label, total, unit).advance


class _Lines:
    """The forecast leaves out the first step, in which kernels are compiled and tables are loaded."""

    def __init__(self, label: str, total: int | None, unit: str) -> None:
        self._label, self._total, self._unit, self._done, self._first = label, total, unit, 0, 0
        self._began = self._said = time.monotonic()

    def advance(self, steps: int) -> None:
        self._done, now = self._done + steps, time.monotonic()
        if not self._first:
            self._first, self._began = steps, now
        if now - self._said < LINE_SECONDS or self._done == self._total:
            return
        self._said, share, left = now, "", ""
        if self._total and 0 < self._done < self._total:
            share = f" of {self._total:,}"
            if timed := self._done - self._first:
                left = f", about {duration((now - self._began) * (self._total - self._done) / timed)} left"
        log.info("%s: %s%s %s%s", self._label, f"{self._done:,}", share, self._unit, left)


@contextmanager
def hushed(level: int) -> Iterator[None]:
    """Leaves out the messages below `level`."""
    before = log.level
    log.setLevel(max(level, log.getEffectiveLevel()))
    try:
        yield
    finally:
        log.setLevel(before)


def duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.1f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def listed(names: Sequence[str], most: int = 8) -> str:
    return ", ".join(names[:most]) + f" and {len(names) - most:,} more" * (len(names) > most)
