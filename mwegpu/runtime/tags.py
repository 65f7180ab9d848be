"""Language tags, as reading and writing both show them."""

from __future__ import annotations


def bcp47(code: str | None) -> str:
    """`pt-BR` and `zh-Hant`; `und` for none."""
    first, *rest = (code or "und").split("-")
    return "-".join(
        [
            first,
            *(
                subtag.upper() if len(subtag) == 2 else subtag.title() if len(subtag) == 4 else subtag
                for subtag in rest
            ),
        ]
    )
