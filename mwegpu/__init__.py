"""Translations of multiword expressions from a parallel corpus."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .runtime.errors import InputError, ModelError, MwegpuError, SettingError
from .runtime.lazy import on_demand
from .runtime.version import __version__

if TYPE_CHECKING:
    from . import evaluate, lexicon, triples
    from .alignment.decoding import Alignment
    from .api.model import Model
    from .api.tools import atools, doctor, fast_align, fit, info
    from .api.training import extract, load, pairs, terms, train
    from .api.workbench import check, convert, markup
    from .expressions.results import Translation
    from .expressions.verdicts import ScoredPair
    from .runtime.distributed import joined
    from .server.running import serve
    from .terminology.entries import Entry, Glossary
    from .terminology.terms import Term

__all__ = [
    "Alignment",
    "Entry",
    "Glossary",
    "InputError",
    "Model",
    "ModelError",
    "MwegpuError",
    "ScoredPair",
    "SettingError",
    "Term",
    "Translation",
    "__version__",
    "atools",
    "check",
    "convert",
    "doctor",
    "evaluate",
    "extract",
    "fast_align",
    "fit",
    "info",
    "joined",
    "lexicon",
    "load",
    "markup",
    "pairs",
    "serve",
    "terms",
    "train",
    "triples",
]

if not TYPE_CHECKING:  # so that mypy still notices a misspelt name
    __getattr__, __dir__ = on_demand(
        __name__,
        {
            "alignment.decoding": "Alignment",
            "api.model": "Model",
            "api.tools": "atools doctor fast_align fit info",
            "api.training": "extract load pairs terms train",
            "api.workbench": "check convert markup",
            "server.running": "serve",
            "expressions.results": "Translation",
            "expressions.verdicts": "ScoredPair",
            "runtime.distributed": "joined",
            "terminology.entries": "Entry Glossary",
            "terminology.terms": "Term",
            "evaluate": "",
            "lexicon": "",
            "triples": "",
        },
    )
