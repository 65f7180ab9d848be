"""Making a command of a function. A parameter that is marked with `Flags` becomes the options that a group of
settings declares, and receives their values as the keywords of the API.
"""

from __future__ import annotations

import inspect
import logging
import sys
from collections.abc import Callable
from dataclasses import Field, replace
from typing import Annotated, Any, NamedTuple, get_args

import typer

from ..runtime.devices import Runtime
from ..runtime.flags import Flag, Flags, option_names
from .config import apply_config
from .console import console, silence_output

Keywords = dict[str, Any]
RUNNING = "Running"

_IDLE = "Accepted, and of no effect on this command."
_TYPES = {"bool": bool, "int": int, "float": float}
_METAVARS = {int: "N", float: "X", str: "NAME"}


class Command(NamedTuple):
    function: Callable[..., None]
    example: str  # the arguments; it works in a copy of the sample, after the examples above it
    stand_in: bool = False  # for another program: its short flags and its last lines are that program's

    @property
    def name(self) -> str:
        return self.function.__name__.rstrip("_").replace("_", "-")


def command(example: str, stand_in: bool = False) -> Callable[[Callable[..., None]], Command]:
    return lambda function: Command(function, example, stand_in)


def _parameter(name: str, kind: Any, default: Any, *names: str, **details: Any) -> inspect.Parameter:
    annotation = Annotated[kind, typer.Option(*names, **details)]
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def _option(field: Field[Any], flag: Flag, panel: str | None) -> inspect.Parameter:
    names, help = option_names(field.name, flag), flag.help
    kind: Any = _TYPES.get(str(field.type).partition(" ")[0], str)
    if kind is bool and flag.negatable:
        names = (f"{names[0]}/--no-{names[0][2:]}",)
    if flag.choices:
        help += f" One of {', '.join(flag.choices)}."
    if flag.repeated:
        kind, help = list[str], f"{help} May be repeated."
    default = None if flag.repeated else field.default
    metavar = flag.metavar or _METAVARS.get(kind)
    details = {"help": help, "metavar": metavar, "rich_help_panel": panel}
    return _parameter(field.name, kind | None if default is None else kind, default, *names, **details)


def _read_config(context: typer.Context, value: str | None) -> str | None:
    if value and not context.resilient_parsing:
        apply_config(context, value)
    return value


def _shared(stand_in: bool) -> list[inspect.Parameter]:
    """What every command has."""
    config = {"metavar": "FILE", "callback": _read_config, "is_eager": True}
    declared: list[tuple[str, Any, Any, str, str, dict[str, Any]]] = [
        ("config", str | None, None, "", "A TOML file or a preset's name; flags beat it.", config),
        ("quiet", bool, False, "-q", "Show warnings and errors only.", {}),
        ("verbose", bool, False, "-v", "Also show the details, such as each iteration.", {}),
    ]
    return [
        _parameter(
            name,
            kind,
            default,
            f"--{name}",
            *[short] * bool(short and not stand_in),
            help=help,
            rich_help_panel=RUNNING,
            **more,
        )
        for name, kind, default, short, help, more in declared
    ]


def runner(command: Command) -> Callable[..., None]:
    """The function that typer calls, with a parameter for each flag.

    Every command takes the flags of `Runtime`, so that a script can pass the same ones to all.
    """
    parameters, groups = [], {}
    for parameter in inspect.signature(command.function).parameters.values():
        marks = [mark for mark in get_args(parameter.annotation) if isinstance(mark, Flags)]
        if marks:
            groups[parameter.name] = [field.name for mark in marks for field, _ in mark.declared()]
            parameters += [_option(*declared, mark.panel) for mark in marks for declared in mark.declared()]
        else:
            parameters.append(parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY))
    idle = Flags(Runtime, RUNNING, without=tuple(parameter.name for parameter in parameters))
    parameters += [_option(field, replace(flag, help=_IDLE, choices=()), RUNNING) for field, flag in idle.declared()]
    parameters += _shared(command.stand_in)

    def run(*, config: str | None, quiet: bool, verbose: bool, **values: Any) -> None:
        console.start(logging.DEBUG if verbose else logging.WARNING if quiet else logging.INFO, not command.stand_in)
        Runtime.of({field.name: values.pop(field.name) for field, _ in idle.declared()})  # refuses a mistyped value
        grouped = {
            name: {key: value for key in keys if (value := values.pop(key)) is not None}
            for name, keys in groups.items()
        }
        try:
            command.function(**values, **grouped)
            sys.stdout.flush()
            console.finish()
        except BrokenPipeError:  # a reader that closes the pipe has all it wants
            silence_output()

    run.__dict__["__signature__"] = inspect.Signature(parameters)
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run
