"""The pages that --help shows."""

from __future__ import annotations

import shutil
from collections.abc import Iterable
from typing import Any, NamedTuple

from typer.core import TyperCommand, TyperGroup

_WIDEST, _FIRST_COLUMN = 100, 28


class Row(NamedTuple):
    heading: str
    term: str
    meaning: str


def _is_argument(parameter: Any) -> bool:
    return bool(parameter.param_type_name == "argument")


def _term(parameter: Any) -> str:
    if _is_argument(parameter):
        return str(parameter.metavar)
    names = sorted(parameter.opts, key=len)
    if parameter.secondary_opts:
        names[-1] = f"{names[-1]}, {parameter.secondary_opts[0]}"
    return ", ".join(names) + ("" if parameter.is_flag else f" {parameter.metavar}")


def _meaning(parameter: Any) -> str:
    help, default = parameter.help or "", parameter.default
    if _is_argument(parameter):
        return help
    if parameter.required:
        return f"{help} Required."
    if default is None or default is False or "Default" in help:
        return help
    return f"{help} Default: {'on' if default is True else default}."


def _write(formatter: Any, synopsis: str, text: str, rows: Iterable[Row]) -> None:
    formatter.width = min(shutil.get_terminal_size((_WIDEST, 0)).columns, _WIDEST) - 1
    formatter.write(f"Usage: {synopsis}\n\n")
    formatter.write_text(text)
    sections: dict[str, list[tuple[str, str]]] = {}
    for heading, term, meaning in rows:
        sections.setdefault(heading, []).append((term, meaning))
    width = min(max(len(term) for rows in sections.values() for term, _ in rows), _FIRST_COLUMN)
    for heading, terms in sections.items():
        with formatter.section(heading):
            formatter.write_dl([(term.ljust(width), meaning) for term, meaning in terms], _FIRST_COLUMN)


def _heading(parameter: Any) -> str:
    return "Arguments" if _is_argument(parameter) else getattr(parameter, "rich_help_panel", None) or "Options"


def described(command: Any, context: Any) -> list[Row]:
    return [
        Row(_heading(parameter), _term(parameter), _meaning(parameter)) for parameter in command.get_params(context)
    ]


def usage(command: Any, context: Any) -> str:
    arguments = [str(parameter.metavar) for parameter in command.params if _is_argument(parameter)]
    return " ".join([context.command_path, *arguments, "[OPTIONS]"])


class CommandPage(TyperCommand):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        _write(formatter, usage(self, ctx), self.help or "", described(self, ctx))
        formatter.write(f"\nExample:\n  {self.epilog}\n")


class GroupPage(TyperGroup):
    """Its commands stand under the tasks that they serve."""

    def format_help(self, ctx: Any, formatter: Any) -> None:
        commands: dict[str, Any] = dict(self.commands)
        rows = [Row(command.rich_help_panel, name, command.help) for name, command in commands.items()]
        _write(formatter, f"{ctx.command_path} COMMAND ...", self.help or "", [*rows, *described(self, ctx)])
        formatter.write(f"\nEach command has its own --help.\n\nExample:\n  {self.epilog}\n")
