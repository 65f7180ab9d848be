"""The names of a model's inner parts, which earlier releases showed on `Model`. They work, unlisted, with a warning."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Self

from ..model import BaseModel, ModelCore

CONSTRUCTORS = ("open", "trained")
PARTS = (
    "arrays", "backend", "decoder", "decoder_for", "direction", "host", "languages", "loaded", "meta", "name_languages",
    "runtime", "settings", "source", "spare", "target", "texts", "translator", "word_table",
)  # fmt: skip


def _warn(name: str) -> None:
    message = f"Model{name} is deprecated: it is an inner part, and not in the manual's reference of the API"
    warnings.warn(message, DeprecationWarning, stacklevel=3)


def _constructor(kind: type[WithInnerNames], name: str) -> Callable[..., Any]:
    def construct(*arguments: Any, **keywords: Any) -> WithInnerNames | None:
        core = getattr(ModelCore, name)(*arguments, **keywords)
        return core and kind._of(core)

    return construct


class _WithConstructors(type):
    if not TYPE_CHECKING:  # so that mypy still notices a misspelt name

        def __getattr__(cls, name: str) -> Any:
            if name not in CONSTRUCTORS:
                raise AttributeError(f"type object {cls.__name__!r} has no attribute {name!r}", name=name, obj=cls)
            _warn(f".{name}")
            return _constructor(cls, name)


class WithInnerNames(BaseModel, metaclass=_WithConstructors):
    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        _warn("(meta, arrays)")
        self._core = ModelCore(*arguments, **keywords)

    @classmethod
    def _of(cls, core: ModelCore) -> Self:
        model = cls.__new__(cls)
        model._core = core
        return model

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            if name not in (*PARTS, *CONSTRUCTORS):
                raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}", name=name, obj=self)
            _warn(f".{name}")
            return getattr(self._core, name) if name in PARTS else _constructor(type(self), name)

        def __setattr__(self, name: str, value: Any) -> None:
            if name in PARTS:
                _warn(f".{name}")
            object.__setattr__(self._core if name in PARTS else self, name, value)
