"""Writes `docs/commands.md` from the declarations that --help shows."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

import typer

from mwegpu.cli.app import build
from mwegpu.cli.pages import Row, described, usage

_COMMON = 7  # commands, that must have a flag for it to be listed once for all
_INTRODUCTION = """# Commands and flags

This page is generated from the program by `make reference`. `mwegpu COMMAND --help` shows the same in a terminal. The
examples work in the folder that `mwegpu sample` makes, each after those above it.
"""


def _commands(group: Any, context: Any) -> Iterator[tuple[Any, Any]]:
    """Each with its context, and those of a family in its place."""
    for name, command in group.commands.items():
        inner = typer.Context(command, context, name)
        yield from _commands(command, inner) if hasattr(command, "commands") else [(command, inner)]


def _table(rows: Iterable[Row]) -> list[str]:
    escapes = str.maketrans({"|": "\\|", "<": "&lt;", "*": "\\*"})
    lines = [f"| `{row.term}` | {row.meaning.translate(escapes)} |" for row in rows]
    return ["| give | meaning |", "|---|---|", *lines, ""] if lines else []


def reference() -> str:
    root = typer.main.get_command(build([]))
    commands = list(_commands(root, typer.Context(root, info_name="mwegpu")))
    rows_of = [[row for row in described(*command) if "--help" not in row.term] for command in commands]
    uses = Counter((row.term, row.meaning) for rows in rows_of for row in rows if row.term.startswith("-"))
    common = {flag: Row("", *flag) for flag, count in uses.items() if count >= _COMMON}
    lines = [_INTRODUCTION, "## Common flags\n", *_table(sorted(common.values()))]
    for (command, context), rows in zip(commands, rows_of, strict=True):
        lines += [f"## {context.command_path.removeprefix('mwegpu ')}\n", f"{' '.join(command.help.split())}\n"]
        lines += [f"    {usage(command, context)}", f"    {command.epilog}\n"]
        lines += _table(row for row in rows if (row.term, row.meaning) not in common)
        shared = [f"`{row.term.split()[0].rstrip(',')}`" for row in rows if (row.term, row.meaning) in common]
        lines.append(f"Of the [common flags](#common-flags) it takes {', '.join(shared)}.\n")
    return "\n".join(lines)
