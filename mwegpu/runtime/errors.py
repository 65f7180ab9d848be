"""The errors that are the user's to mend."""

from __future__ import annotations

import errno
from collections.abc import Iterable
from typing import Any


class MwegpuError(Exception):
    """A fault in a file, a setting or the machine. Its message names the place and the remedy."""

    def __reduce__(self) -> tuple[Any, ...]:
        """It travels between processes as its finished message."""
        return type(self).__new__, (type(self), *self.args)


class InputError(MwegpuError, ValueError):
    """A file that cannot be read as it is."""

    def __init__(self, name: str, problem: str, line: int | None = None) -> None:
        super().__init__(f"{name}: {problem}" if line is None else f"{name}, line {line}: {problem}")


class SettingError(MwegpuError, ValueError):
    """A setting that is out of range, or does not suit the model or the machine."""


class KeywordError(SettingError, TypeError):
    """A keyword that a function does not take."""


class ModelError(MwegpuError):
    """A model folder that is missing, damaged, too new, or in use."""


def check_choice(name: str, value: object, choices: Iterable[object]) -> None:
    choices = list(choices)
    if value not in choices:
        raise SettingError(f"{name} cannot be {value!r}; choose one of {', '.join(map(str, choices))}")


def check_range(name: str, value: float, low: float, high: float | None = None) -> None:
    if not (low <= value and (high is None or value <= high)):
        allowed = f"at least {low}" if high is None else f"between {low} and {high}"
        raise SettingError(f"{name} cannot be {value}; make it {allowed}")


def lacks_corpus(name: str = "this model") -> ModelError:
    return ModelError(
        f"{name} was trained with --tables-only, so it lacks the corpus that this needs; it serves `align` with "
        "new text, `table` and --prior. Train it without that flag"
    )


def open_files_fault(error: BaseException | None) -> str | None:
    """The message for an error that came of the limit on open files, whichever file met it."""
    while error is not None:
        if isinstance(error, OSError) and error.errno == errno.EMFILE:
            return "this process may open too few files; raise the limit with `ulimit -n 1024`, or use fewer --threads"
        error = error.__context__
    return None
