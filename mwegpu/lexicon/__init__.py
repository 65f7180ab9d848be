"""Tools for building a dictionary: multiword units, comparable documents, cleaning, merging and checking."""

from .merging import merge
from .multiword_units import units
from .noise import filter_entries
from .noun_classes import gender
from .parallel_fragments import fragments
from .term_translation import comparable
from .text_coverage import coverage

__all__ = ["comparable", "coverage", "filter_entries", "fragments", "gender", "merge", "units"]
