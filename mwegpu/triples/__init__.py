"""Collocation translation from two monolingual corpora and a dictionary (Lü and Zhou 2004)."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..runtime.lazy import on_demand

if TYPE_CHECKING:
    from .extraction import Relation, extract
    from .model import TripleModel, TripleTranslation, load
    from .training import train

__all__ = ["Relation", "TripleModel", "TripleTranslation", "extract", "load", "train"]

if not TYPE_CHECKING:  # so that mypy still notices a misspelt name
    __getattr__, __dir__ = on_demand(
        __name__, {"extraction": "Relation extract", "model": "TripleModel TripleTranslation load", "training": "train"}
    )
