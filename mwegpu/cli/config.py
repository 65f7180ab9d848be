"""TOML configuration. A key is a flag's name; at the top it serves every command, under [command] that one."""

from __future__ import annotations

import difflib
from typing import Any

from ..formats.read.config import read_config
from ..runtime.errors import InputError


def _flags(command: Any) -> dict[str, Any]:
    """The options of a command, or of all the commands of a group, by their long names."""
    flags = {
        flag[2:].replace("_", "-"): option for option in command.params for flag in option.opts if flag.startswith("--")
    }
    for inner in getattr(command, "commands", {}).values():
        flags |= _flags(inner)
    return flags


def _check(name: str, table: dict[str, Any], command: Any, where: str) -> None:
    flags, commands = _flags(command), getattr(command, "commands", {})
    for key, value in table.items():
        if isinstance(value, dict) and key in commands:
            _check(name, value, commands[key], f"[{key}] ")
        elif isinstance(value, dict) or key.replace("_", "-") not in flags:
            close = difflib.get_close_matches(key, [*commands] if isinstance(value, dict) else [*flags], 1)
            remedy = f"did you mean {close[0]}?" if close else "a key is the name of a flag in --help"
            raise InputError(name, f"{where}{key} is not a setting; {remedy}")


def apply_config(context: Any, name: str) -> None:
    """Makes the file's values the defaults of the command that is being parsed."""
    path: list[str] = []
    table, root = read_config(name), context
    while root.parent:
        path, root = [root.info_name, *path], root.parent
    _check(name, table, root.command, "")
    tables = [table]
    for command in path:
        tables.append(tables[-1].get(command, {}))
    if path == ["extract"]:  # it is three commands in one
        tables[1:1] = [
            table.get("train", {}),
            {k: v for k, v in table.get("discover", {}).items() if k != "top"},
        ]
        tables.insert(3, {key: value for key, value in table.get("translate", {}).items() if key != "top"})
    flags, defaults = _flags(context.command), {}
    for key, value in (item for values in tables for item in values.items()):
        option = flags.get(key.replace("_", "-"))
        if option is not None and not isinstance(value, dict):
            values = [str(item) for item in (value if isinstance(value, list) else [value])]
            defaults[option.name] = values if option.multiple else ",".join(values)
    context.default_map = defaults
