"""A glossary and its entries."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ..expressions.results import Translation
from ..formats.write.results import Listed
from .concepts import TERM

REVIEW_COLUMNS = ("decision", "comment")  # only a glossary with decisions has them
VERDICT_COLUMNS = ("best", "verdict")  # and only one that `score` wrote has these


@dataclass(frozen=True)
class Entry(Translation):
    """One translation of a term. The fields from `termhood` to `rivals` are the term's."""

    share: float = math.nan  # of the term's occurrences that have this translation, and no better one
    termhood: float = math.nan
    kind: str = TERM
    flags: str = ""
    long_form: str = ""
    acronym: str = ""
    variants: str = ""
    rivals: str = ""  # the translations that make it inconsistent, each with its share
    source_example: str = ""
    target_example: str = ""
    decision: str = ""
    comment: str = ""
    best: str = ""
    verdict: str = ""


class Glossary(Listed[Entry]):
    """The translations of a corpus's terms, most useful first. Each term's stand together, best first."""
