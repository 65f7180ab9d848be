"""The ways in which termbases and tables say that a term must not be used."""

from __future__ import annotations

import re

FORBIDDEN, REJECTED = "forbidden", "rejected"  # a use of the first is a fault; the second is only no translation

_STATUS = re.compile("status|normativeauthorization|terminfo|^usage$|^label$|^decision$")
_FLAG = re.compile("(is)?(forbidden|deprecated|donotuse|avoid|banned)(terms?|translations?)?")
_BARRED = re.compile("deprecated|superseded|forbidden|notrecommended|obsolete|donotuse|nonterm|banned|prohibited")
_SET, _UNSET = ("true", "yes", "y", "x", "1", "wahr", "vrai"), ("", "false", "no", "n", "0", "falsch", "faux")


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text.casefold())


def is_status(category: str) -> bool:
    return bool(_STATUS.search(_letters(category)) or _FLAG.fullmatch(_letters(category)))


def status_of(category: str, value: str) -> str:
    """FORBIDDEN, REJECTED, or nothing. category: a column's heading, or a note's type."""
    category, value = _letters(category), _letters(value)
    if _FLAG.fullmatch(category):
        return FORBIDDEN * (value in _SET or bool(_BARRED.fullmatch(value)))
    if not _STATUS.search(category):
        return ""
    return FORBIDDEN if _BARRED.search(value) else REJECTED * value.startswith("reject")


def forbids(category: str, value: str) -> bool:
    return bool(status_of(category, value))


def lists_forbidden(category: str, value: str) -> bool:
    """Whether the cell is no flag, but holds the translations to avoid."""
    return bool(_FLAG.fullmatch(_letters(category))) and _letters(value) not in _UNSET and not forbids(category, value)
