"""Writes `docs/functions.md` from the signatures, the docstrings and the flags of the API."""

from __future__ import annotations

import dataclasses
import inspect
import textwrap
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from .surface import PACKAGES, Function, all_functions, classes, functions, methods, options_of

_COMMON = 4  # functions, that must have a keyword for it to be listed once for all
_INTRODUCTION = """# Functions and classes

This page is generated from the code by `make reference`. It lists all that is public;
[Python API](api.md) explains how the parts go together, and what a result offers.
"""


class Keyword(NamedTuple):
    name: str
    default: str
    meaning: str


def _keywords(function: Function) -> Iterator[Keyword]:
    for option in options_of(function):
        flag = vars(function)["flags"][option.name].metadata["flag"]
        yield Keyword(
            option.name, repr(option.default), flag.help + f" One of {', '.join(flag.choices)}." * bool(flag.choices)
        )


def _table(keywords: Iterable[Keyword]) -> list[str]:
    escapes = str.maketrans({"|": "\\|", "<": "&lt;", "*": "\\*"})
    lines = [f"| `{name}` | `{default}` | {meaning.translate(escapes)} |" for name, default, meaning in keywords]
    return ["| keyword | default | meaning |", "|---|---|---|", *lines, ""] if lines else []


def _code(text: str) -> str:
    return textwrap.fill(text, 110, initial_indent=" " * 4, subsequent_indent=" " * 8, break_on_hyphens=False) + "\n"


def _call(name: str, function: Function) -> str:
    whole = inspect.signature(inspect.unwrap(function))
    bare = [
        parameter.replace(annotation=parameter.empty)
        for parameter in whole.parameters.values()
        if parameter.name != "self"
    ]
    return f"{name}{inspect.Signature(bare)} -> {whole.return_annotation}"


def _described(name: str, member: object) -> str:
    text = inspect.cleandoc(member.__doc__ or "")
    if not text or text.startswith(f"{name.rpartition('.')[2]}("):  # as a record's own would
        raise SystemExit(f"{name} is public, and has no docstring; write one")
    return f"{text}\n"


def _function(name: str, function: Function, common: set[Keyword]) -> Iterator[str]:
    yield from (f"### {name}\n", _code(_call(name, function)), _described(name, function))
    keywords = list(_keywords(function))
    yield from _table(keyword for keyword in keywords if keyword not in common)
    if shared := [f"`{keyword.name}`" for keyword in keywords if keyword in common]:
        yield f"Of the [common keywords](#common-keywords) it takes {', '.join(shared)}.\n"


def _class(name: str, kind: type, common: set[Keyword]) -> Iterator[str]:
    yield from (f"### {name}\n", _described(name, kind))
    fields = (
        [member.name for member in dataclasses.fields(kind)]
        if dataclasses.is_dataclass(kind)
        else getattr(kind, "_fields", ())
    )
    if fields:
        yield f"Its fields are {', '.join(f'`{field}`' for field in fields)}.\n"
    for method_name, method in methods(kind).items():
        yield from _function(method_name, method, common)


def reference() -> str:
    uses = Counter(keyword for function in all_functions().values() for keyword in _keywords(function))
    common = {keyword for keyword, count in uses.items() if count >= _COMMON}
    lines = [_INTRODUCTION]
    for package in PACKAGES:
        lines += [f"## {package.__name__}\n", f"{inspect.getdoc(package)}\n"]
        for name, function in functions(package).items():
            lines += _function(name, function, common)
        for name, kind in classes(package).items():
            lines += _class(name, kind, common)
    return "\n".join([*lines, "## Common keywords\n", *_table(sorted(common))])
