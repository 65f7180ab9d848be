"""The marks of menu hotkeys: `&File`, `Set_up`, `~Print`, `開く(&O)`. `R&D` and `snake_case` are none.

A mark before a word is clear by itself. One inside a word needs a witness: a mark on the other side, or clear marks of
its kind in the segments around it.
"""

from __future__ import annotations

from collections.abc import Container
from typing import NamedTuple

import regex

MARKS = "&_~"
DOUBTFUL, LIKELY, CLEAR = range(3)

_LONGEST = 200  # characters of a label
_BRACKETED = regex.compile(r"\s?[(（][&_~][\p{L}\d][)）]")
_MARKED = {
    mark: regex.compile(
        rf"(?<![\p{{L}}\p{{M}}\d{mark}])([\p{{L}}\p{{M}}\d]*+){mark}([\p{{L}}\d][\p{{L}}\p{{M}}\d]*+)(?!{mark})"
    )
    for mark in MARKS
}
_INITIALS = regex.compile(r"(?<=\p{Lu})&(?=\p{Lu})")
_ADDRESS = regex.compile(r"://|\w[=@]|\w\.\w|\(\)|^[$/\\.]|^--|`")  # in a word that is a URL, a file's name or code


class Mark(NamedTuple):
    sign: str
    at: int
    word: str
    surety: int


def _surety(sign: str, before: str, after: str) -> int | None:
    if after[0].isdigit():  # `1:_2`, but not `var_1` or `~5`
        return LIKELY if sign != "~" and not before.strip("0123456789") else None
    if not before:
        return CLEAR
    if after[0].isupper() and (before[-1].islower() or sign == "&" or len(before) > 1):  # R&D, Drag&Drop, MAX_SIZE
        return None
    return LIKELY if sign != "_" or before[0].isupper() or min(len(before), len(after)) < 2 else DOUBTFUL


def find_mark(text: str) -> Mark | None:
    """A label has one. A doubled sign stands for itself."""
    if len(text) > _LONGEST:
        return None
    if bracketed := _BRACKETED.search(text):
        return Mark(bracketed[0][-3], bracketed.start(), bracketed[0], CLEAR)
    found = []
    for sign in filter(text.__contains__, MARKS):
        others = _INITIALS.sub("", text.replace(2 * sign, "").replace(f" {sign} ", ""))
        for before, after in _MARKED[sign].findall(text) if others.count(sign) == 1 else ():
            word = f"{before}{sign}{after}"
            chunk = next(chunk for chunk in text.split() if word in chunk)
            if (surety := _surety(sign, before, after)) is not None and not _ADDRESS.search(chunk):
                found.append(Mark(sign, text.index(word) + len(before), word, surety))
    return max(found, key=lambda mark: mark.surety, default=None)


def is_witness(mark: Mark | None, other: str) -> bool:
    """`_init` on both sides is a name in a program; `_OK` is not."""
    return bool(mark and mark.surety == CLEAR and not (mark.word in other and mark.word[1:].islower()))


def without_mark(text: str, mark: Mark | None, other: str, others: Mark | None, usual: Container[str]) -> str:
    """other, others: the other side and its mark. usual: the signs that are hotkeys in the segments around."""
    if mark is None:
        return text
    beside = others.surety if others and others.sign == mark.sign and others.word != mark.word else -1
    if mark.word in other:
        label = mark.sign in usual and mark.word.replace(mark.sign, "").istitle()
        is_hotkey = is_witness(mark, other) or (mark.surety == LIKELY and label)
    else:
        is_hotkey = (
            (mark.surety == CLEAR and (mark.sign in usual or mark.sign == "&" or mark.word[1].isupper()))
            or beside >= LIKELY
            or (mark.surety == LIKELY and (mark.sign in usual or beside >= 0))
        )
    if not is_hotkey:
        return text
    size = len(mark.word) if _BRACKETED.fullmatch(mark.word) else 1
    return (text[: mark.at] + text[mark.at + size :]).replace("&&", "&")
