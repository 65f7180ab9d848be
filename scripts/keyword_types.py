"""Writes `mwegpu/runtime/keyword_types.py`: the API's keywords, as mypy and editors read them."""

from __future__ import annotations

import inspect
import re

from .surface import all_functions, options_of

_HEAD = '''"""The keywords behind each `**options` of the API. `make reference` writes this file from the settings."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TypedDict

from .paths import StrPath
'''
_ALIASES = {"Prose": "StrPath | Iterable[str]"}  # of layers above the file


def _spelled_out(annotation: str) -> str:
    return re.sub(r"\w+", lambda name: _ALIASES.get(name[0], name[0]), annotation)


def source() -> str:
    bodies: dict[str, list[str]] = {}
    for name, function in all_functions().items():
        if annotation := inspect.unwrap(function).__annotations__.get("options"):
            kind = annotation.removeprefix("Unpack[keyword_types.").removesuffix("]")
            body = sorted(f"    {option.name}: {_spelled_out(option.annotation)}\n" for option in options_of(function))
            if bodies.setdefault(kind, body) != body:
                raise SystemExit(
                    f"{name} takes other keywords than the functions that share {kind}; give it a new name"
                )
    return _HEAD + "".join(
        f"\n\nclass {kind}(TypedDict, total=False):\n{''.join(bodies[kind])}" for kind in sorted(bodies)
    )
