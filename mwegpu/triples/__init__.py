"""Collocation translation from two monolingual corpora and a dictionary (Lü and Zhou 2004)."""

from .extraction import Relation, extract
from .model import TripleModel, TripleTranslation, load
from .training import train

__all__ = ["Relation", "TripleModel", "TripleTranslation", "extract", "load", "train"]
