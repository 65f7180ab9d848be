"""Tools for building a dictionary: multiword units, comparable documents, cleaning, merging and checking."""

from .term_translation import comparable
from .text_coverage import coverage
from .parallel_fragments import fragments
from .noun_classes import gender
from .merging import merge
from .noise import filter_entries
from .multiword_units import units

__all__ = ["comparable", "coverage", "filter_entries", "fragments", "gender", "merge", "units"]
