"""Where sentences end."""

from __future__ import annotations

import regex

_BOUNDARY = regex.compile(r"(?<=[^\s.]{2}[.!?…][\"'»”)]?)\s+(?=[\p{Lu}\p{Lo}\d«“\"¿¡])|(?<=[。！？])(?![”」』）])|\n")


def split_sentences(document: str) -> list[str]:
    """With single spaces. Some may be empty."""
    return [" ".join(part.split()) for part in _BOUNDARY.split(document)]
