"""Translations of multiword expressions from a parallel corpus."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import InputError, ModelError, MwegpuError, SettingError
from .version import __version__

if TYPE_CHECKING:
    from .alignment.decoding import Alignment
    from .expressions.results import Translation
    from .model import Model, load, train

__all__ = [
    "Alignment",
    "InputError",
    "Model",
    "ModelError",
    "MwegpuError",
    "SettingError",
    "Translation",
    "__version__",
    "load",
    "train",
]

# Imported on first use, so that `mwegpu --help` loads no numerical library.
_HOMES = {
    "Model": "model",
    "load": "model",
    "train": "model",
    "Translation": "expressions.results",
    "Alignment": "alignment.decoding",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__
