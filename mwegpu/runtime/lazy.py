"""Public names that are imported on first use, so that `mwegpu --help` loads no numerical library."""

from __future__ import annotations

import sys
from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any


def on_demand(package: str, homes: Mapping[str, str]) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """A package's `__getattr__` and `__dir__`. homes: each module's public names; none if it is itself one."""
    modules = {name: module for module, names in homes.items() for name in names.split() or [module]}

    def find(name: str) -> Any:
        if name not in modules:
            raise AttributeError(f"module {package!r} has no attribute {name!r}", name=name, obj=sys.modules[package])
        module = import_module(f".{modules[name]}", package)
        return getattr(module, name) if homes[modules[name]] else module

    return find, lambda: list(sys.modules[package].__all__)
