"""What a command shows: its messages on standard error, and its result as a table or as a file."""

from __future__ import annotations

import logging
import os
import sys
import time
from contextlib import suppress
from typing import Protocol

from ..runtime.messages import duration, log


class Result(Protocol):
    def save(self, path: str | None = None, format: str | None = None) -> None: ...


class Console(logging.Handler):
    """A command that has reported on its work ends with where its result went and how long it took. One that only
    answers a question on standard output says nothing.
    """

    def __init__(self) -> None:
        super().__init__()
        self._began, self._reported, self._finished = time.monotonic(), False, False

    def start(self, level: int, sums_up: bool) -> None:
        self._began, self._reported, self._finished = time.monotonic(), False, not sums_up
        log.handlers[:] = [self]
        log.propagate = False
        log.setLevel(level)

    def emit(self, record: logging.LogRecord) -> None:
        if getattr(record, "on_stdout", False) and (self._finished or not self._reported):
            return
        self._reported |= record.levelno == logging.INFO and not getattr(record, "aside", False)
        text = ("warning: " if record.levelno >= logging.WARNING else "") + record.getMessage()
        if "tqdm" in sys.modules:  # a bar may be on the screen
            sys.modules["tqdm"].tqdm.write(text, sys.stderr)
        else:
            print(text, file=sys.stderr)

    def finish(self, remark: str = "") -> None:
        if self._reported and not self._finished:
            log.info("done in %s%s", duration(time.monotonic() - self._began), remark)
        self._finished = True

    def format_for(self, output: str | None, format: str | None, piped: str | None = None) -> str | None:
        """On a terminal, a table. piped: the format elsewhere, whatever the name of `output`."""
        return format or ("table" if output is None and sys.stdout.isatty() else piped)

    def deliver(self, result: Result, output: str | None, format: str | None = None, piped: str | None = None) -> None:
        format = self.format_for(output, format, piped)
        if format == "table" and output is None and isinstance(result, list):  # the table comes last, to be seen
            self.finish("; the result is on standard output, and -o FILE saves all its columns\n")
        result.save(output, format)


console = Console()


def silence_output() -> None:
    """Keeps the interpreter from failing once more when it flushes at exit."""
    with suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def typed(argument: str) -> str:
    """Text from the command line. What the locale could not decode is read as UTF-8."""
    return argument.encode("utf-8", "surrogateescape").decode("utf-8", "replace")
