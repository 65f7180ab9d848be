"""Messages and progress. Both go to the `mwegpu` logger's level: INFO shows them, WARNING hides them."""

from __future__ import annotations

import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

log = logging.getLogger("mwegpu")


@contextmanager
def progress(label: str, total: int | None, unit: str) -> Iterator[Callable[[int], object]]:
    """A bar on standard error, with a time estimate, for work that lasts. Yields the function to advance it."""
    if not log.isEnabledFor(logging.INFO):
        yield lambda _: None
        return
    from tqdm import tqdm

    interval = 0.2 if sys.stderr.isatty() else 5.0
    with tqdm(desc=label, total=total, unit=f" {unit}", unit_scale=True, delay=1, mininterval=interval) as bar:
        yield bar.update
