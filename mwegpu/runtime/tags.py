"""Language tags, as reading and writing both show them."""

from __future__ import annotations


def bcp47(code: str | None) -> str:
    """`pt-BR` and `zh-Hant`; `und` for none."""
    first, *rest = (code or "und").split("-")
    return "-".join([first, *(own.upper() if len(own) == 2 else own.title() if len(own) == 4 else own for own in rest)])
