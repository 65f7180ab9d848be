"""Making the spellings of one word meet."""

from __future__ import annotations

import unicodedata

_CLEAN: dict[int, str | None] = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u2060\ufeff"))
_CLEAN |= dict.fromkeys([*range(0x202A, 0x202F), *range(0x2066, 0x206A)])  # direction marks
_CLEAN |= dict.fromkeys([*range(0x20), *range(0x7F, 0xA0)], " ")
_CLEAN |= dict.fromkeys(map(ord, "’‘ʼ´＇′"), "'") | dict.fromkeys(map(ord, "‐‑"), "-")
_QUOTES = str.maketrans(dict.fromkeys("“”„", '"') | {"`": "'"})


def clean(text: str) -> str:
    """Without invisible characters, with composed accents, and with one kind of apostrophe and hyphen."""
    return unicodedata.normalize("NFC", text.translate(_CLEAN))


def fold(token: str) -> str:
    """The key under which all spellings of a word meet."""
    if token.isascii():
        return token.lower()
    folded = unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", token).casefold())
    return folded.replace("i\u0307", "i").replace(" ", "").translate(_QUOTES) or token
