"""What is public: the names of each package's `__all__`, and of its classes the methods that are marked `public`."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterator
from types import ModuleType
from typing import Any

import mwegpu

PACKAGES = (mwegpu, mwegpu.triples, mwegpu.lexicon, mwegpu.evaluate)

Function = Callable[..., Any]


def _members(package: ModuleType) -> Iterator[tuple[str, Any]]:
    return ((f"{package.__name__}.{name}", getattr(package, name)) for name in package.__all__)


def classes(package: ModuleType) -> dict[str, type]:
    return {name: member for name, member in _members(package) if inspect.isclass(member)}


def methods(kind: type) -> dict[str, Function]:
    return {f"{kind.__name__}.{name}": member for name, member in vars(kind).items() if hasattr(member, "flags")}


def functions(package: ModuleType) -> dict[str, Function]:
    return {name: member for name, member in _members(package) if inspect.isfunction(member)}


def all_functions() -> dict[str, Function]:
    """Methods too."""
    found: dict[str, Function] = {}
    for package in PACKAGES:
        found |= functions(package)
        for kind in classes(package).values():
            found |= methods(kind)
    return found


def options_of(function: Function) -> list[inspect.Parameter]:
    """The keywords that it takes as `**options`."""
    own = inspect.signature(inspect.unwrap(function)).parameters
    return [parameter for name, parameter in inspect.signature(function).parameters.items() if name not in own]
