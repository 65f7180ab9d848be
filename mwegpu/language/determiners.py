"""The determiners of each noun class, for the languages that have a preset."""

from __future__ import annotations

from typing import Any

from ..formats.read.config import presets, read_config
from ..formats.read.languages import primary


def gender_preset(language: str | None) -> dict[str, Any]:
    """The flags of `lexicon gender` for the language; none if it has no preset."""
    name = f"gender-{primary(language or '')}"
    return dict(read_config(name)["lexicon"]["gender"]) if name in presets() else {}
