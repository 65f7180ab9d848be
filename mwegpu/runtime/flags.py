"""Settings that are declared once, with their help and default, for the command line, the config file and the API.

A group of settings is a dataclass whose fields are made by `flag`. The command line turns the fields into options,
and a config file sets those. A public function takes them as keywords: see `keywords.public`. A module that declares
flags imports no numerical library, so that `mwegpu --help` is quick.
"""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import Field, dataclass, field, fields
from typing import Any, Self, TypeVar

from .errors import check_choice, check_range

T = TypeVar("T")


@dataclass(frozen=True)
class Flag:
    help: str
    names: tuple[str, ...] = ()  # on the command line; by default the field's own
    metavar: str | None = None
    choices: Sequence[str] = ()
    within: tuple[float, float | None] | None = None
    repeated: bool = False  # it may be given several times
    negatable: bool = True  # a switch has a --no- form, to overrule a config file


def flag(
    default: T,
    help: str,
    *names: str,
    metavar: str | None = None,
    choices: Sequence[str] = (),
    low: float | None = None,
    high: float | None = None,
    repeated: bool = False,
) -> T:
    declared = Flag(help, names, metavar, choices, None if low is None else (low, high), repeated)
    return field(default=default, metadata={"flag": declared})


def switch(help: str, *names: str) -> bool:
    """One that is off unless it is given, and has no --no- form."""
    return field(default=False, metadata={"flag": Flag(help, names, negatable=False)})


def with_default(group: type[Settings], name: str, default: T) -> T:
    """Another group's flag, for a job that wants another default."""
    return field(default=default, metadata=group.__dataclass_fields__[name].metadata)


def several(given: Any) -> Any:
    """Where a list of names or paths is wanted, one by itself stands for a list of one, and not of its letters."""
    return (given,) if isinstance(given, str | os.PathLike) else given


@dataclass(frozen=True, kw_only=True)
class Settings:
    def __post_init__(self) -> None:
        for member, declared in self.declared():
            value, name = getattr(self, member.name), option_names(member.name, declared)[0]
            if declared.repeated:
                object.__setattr__(self, member.name, several(value))
            if value is not None and declared.choices:
                check_choice(name, value, declared.choices)
            if value is not None and declared.within:
                check_range(name, value, *declared.within)

    @classmethod
    def declared(cls) -> Iterator[tuple[Field[Any], Flag]]:
        return ((member, member.metadata["flag"]) for member in fields(cls))

    @classmethod
    def of(cls, keywords: Mapping[str, Any], **more: Any) -> Self:
        """From those of the keywords that belong to this group. None stands for the default."""
        given = {**keywords, **more}
        return cls(**{member.name: given[member.name] for member in fields(cls) if given.get(member.name) is not None})


@dataclass(frozen=True)
class Flags:
    """Some or all of a group's flags, for a command or a function to take."""

    group: type[Settings]
    panel: str | None = None  # the heading in --help
    only: tuple[str, ...] = ()
    without: tuple[str, ...] = ()

    def declared(self) -> Iterator[tuple[Field[Any], Flag]]:
        for member, declared in self.group.declared():
            if member.name not in self.without and (not self.only or member.name in self.only):
                yield member, declared


def option_names(name: str, declared: Flag) -> tuple[str, ...]:
    return declared.names or (f"--{name.replace('_', '-')}",)


@dataclass(frozen=True, kw_only=True)
class Way(Settings):
    reverse: bool = flag(False, "From the target language to the source language.")


@dataclass(frozen=True, kw_only=True)
class Resuming(Settings):
    resume: bool = flag(False, "Go on from the last finished iteration, if there is one.")
