"""Tools for building a dictionary: multiword units, comparable documents, cleaning, merging and checking."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..runtime.lazy import on_demand

if TYPE_CHECKING:
    from .merging import merge
    from .multiword_units import units
    from .noise import filter_entries
    from .noun_classes import gender
    from .parallel_fragments import fragments
    from .term_translation import comparable
    from .text_coverage import coverage

__all__ = ["comparable", "coverage", "filter_entries", "fragments", "gender", "merge", "units"]

if not TYPE_CHECKING:  # so that mypy still notices a misspelt name
    __getattr__, __dir__ = on_demand(
        __name__,
        {
            "merging": "merge",
            "multiword_units": "units",
            "noise": "filter_entries",
            "noun_classes": "gender",
            "parallel_fragments": "fragments",
            "term_translation": "comparable",
            "text_coverage": "coverage",
        },
    )
