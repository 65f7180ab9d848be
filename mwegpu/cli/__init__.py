"""The command line. A command parses, calls the API and prints; numerical libraries load only then."""

from __future__ import annotations

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

_KILLED = 128  # with the signal's number, the exit code that a shell gives such a program


@contextmanager
def _ending_as_by_ctrl_c() -> Iterator[list[int]]:
    """Slurm and `timeout` send SIGTERM, and a closed terminal SIGHUP. Yields the signals so far, from Ctrl-C's on."""
    received: list[int] = [signal.SIGINT]

    def interrupt(number: int, _frame: FrameType | None) -> None:
        received.append(number)
        if len(received) == 2:  # a second one would break off the cleaning up
            raise KeyboardInterrupt

    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    may_handle = threading.current_thread() is threading.main_thread()
    handled = [number for number in numbers if may_handle and signal.getsignal(number) == signal.SIG_DFL]
    for number in handled:
        signal.signal(number, interrupt)
    try:
        yield received
    finally:
        for number in handled:
            signal.signal(number, signal.SIG_DFL)


def main(arguments: list[str] | None = None) -> None:
    with _ending_as_by_ctrl_c() as received:
        try:
            from .running import run  # here, since Ctrl-C may come during the imports

            run(arguments)
        except KeyboardInterrupt:
            print("mwegpu: interrupted; earlier files, models and checkpoints are whole", file=sys.stderr)
            sys.exit(_KILLED + received[-1])
