"""What is not language in a segment: escapes, entities, tags and colour codes."""

from __future__ import annotations

import html
import html.entities
import re
from itertools import islice

import regex

from ..formats.read.inline import FORMATTING, apart_if_capital
from ..formats.read.localisation.catalogues import whole_characters
from .marks import PLACEHOLDER

_ENTITY = re.compile(r"&(#[0-9]{1,8}|#[xX][0-9a-fA-F]{1,6}|[A-Za-z][\w.]{1,40});")
_MOSES_JOINT = re.compile(r" @([-,./])@ ")
_WRITTEN = re.compile(r"""\\(?:u([0-9a-fA-F]{4})|(['"])|n|[rt](?![a-z])|(?<=\w\\)[rt])|\x1b\[[0-9;]*m""")
_PATH = re.compile(r"""(?:\b[A-Za-z]:|%\w+%|\.\.?|\\)\\(?!n(?![a-z]))[^\s"']*|(?<![^\s"'])\S*?\\[^nrtu'"\s\\]\S*""")

_ATTRIBUTE = r"""\s+[\w:.-]+\s*=\s*(?:"[^"<>]*"|'[^'<>]*'|[^\s"'<>]+)"""
_TAG = re.compile(
    rf"<(/?)([A-Za-z][\w:.-]{{0,40}}|\d{{1,3}})((?:{_ATTRIBUTE}(?:\s+[a-z-]+(?=[\s/>])(?!\s*=))*+)*+)\s*(/?)>"
)
_UNSEEN = re.compile(r"<!--.{0,2000}?-->|<(script|style)\b[^<>]*>.{0,20000}?</\1>|<!\[CDATA\[|\]\]>", re.S | re.I)
_NATIVE = re.compile(r"<(bpt|ept|ph)\b[^<>]*(?<!/)>(.{0,500}?)</\1>", re.S)
_BLOCK_TAGS = "br hr p div li ul ol dl dd dt tr td th table h1 h2 h3 h4 h5 h6 blockquote pre body html qt img"
_BLOCKS = frozenset(_BLOCK_TAGS.split())
_INSIDE_WORDS = re.compile(r"\d+|[a-z]\d+|xliff:g|mrk|bx|ex")  # React's, OmegaT's and others, beside FORMATTING
_CAT_TAG = re.compile(
    r"\{(?:\d{1,3}|[biu_^]{1,4})>|<(?:\d{1,3}|[biu_^]{1,4})\}|\[\d{1,3}\}|\{\d{1,3}\]"
)  # Phrase, memoQ
_BB_CODE = re.compile(r"\[(/?)(b|i|u|s|url|code|color|size|font|center)(?:=[^\]\[]{0,200})?\]")
_JOINED = "\x00"  # where a tag stood that may be inside a word
_ABUTTING = re.compile(f"(?<=\\w){_JOINED}{{2,}}(?=\\w)")

_VALUED_TAG = re.compile(
    r"<(?:color|size|font|mark|alpha|align|sprite|link|style|gradient|hover|click)[=:][^<>]{1,100}>|</?#[0-9a-fA-F]{3,8}>"
)
_OF_ENGINES = re.compile(
    r"\|c[0-9a-fA-F]{8}|~[a-z]~|\\[cC]\[\d{1,2}\]|[&§]#[0-9a-fA-F]{6}(?!;)"
)  # Warcraft, GTA, RPG Maker
_COLOUR = re.compile(r"[&§][0-9a-fk-orx]")  # Minecraft's
_CLEARLY_COLOUR = regex.compile(
    r"(?<![\p{L}\d])[&§][0-9a-fk-or](?:\p{Lu}\p{Ll}|\p{Lo}{2}|[&§][0-9a-fk-or]|[\[{%])|§[a-fk-or]\p{L}"
)


def colours(text: str, other: str) -> str:
    """Those of games. `§6` may be a section and `&c` a hotkey, so one must be clear, and the other side have it too."""
    coloured = _OF_ENGINES.sub("", text)
    text = coloured.replace("|r", "") if "|c" in text and coloured != text else coloured
    shared = set(_COLOUR.findall(text)) & set(_COLOUR.findall(other or text))
    if any(code[0][:2] in shared for side in (text, other) for code in _CLEARLY_COLOUR.finditer(side)):
        return _COLOUR.sub(lambda match: match[0] * (match[0] not in shared and match[0][0] == "&"), text)
    return text


def entities(text: str, _other: str) -> str:
    """Twice, for what was escaped twice. A name that HTML lacks is a placeholder. With Moses's split hyphens."""

    def decoded(match: re.Match[str]) -> str:
        if match[1][0] == "#" or f"{match[1]};" in html.entities.html5:
            return html.unescape(match[0]).replace("\ufffd", " ")
        return match[0] if match.string[: match.start()][-1:].isalnum() or len(match[1]) < 4 else PLACEHOLDER

    return _MOSES_JOINT.sub(r"\1", _ENTITY.sub(decoded, _ENTITY.sub(decoded, text)))


def escapes(text: str, _other: str) -> str:
    """`C:\\new` is a path."""

    def plain(match: re.Match[str]) -> str:
        if any(path.start() <= match.start() < path.end() for path in paths):
            return match[0]
        if match[1]:
            return chr(int(match[1], 16))
        return match[2] or " " * (match[0][0] == "\\")

    paths = list(islice(_PATH.finditer(text[:2000]), 20))
    return whole_characters(_WRITTEN.sub(plain, text))


def tags(text: str, _other: str) -> str:
    """`a < b`, and a `<name>` that is never closed, are text."""
    text = _NATIVE.sub(lambda match: match[2] if match[2].startswith("<") else " ", _UNSEEN.sub(" ", text))
    text = _VALUED_TAG.sub(_JOINED, text)
    closed = {tag[2].lower() for pattern in (_TAG, _BB_CODE) for tag in pattern.finditer(text) if tag[1]}

    def replaced(match: re.Match[str]) -> str:
        name = match[2].lower()
        if name in FORMATTING and (
            name in closed or match[3] or match[2] == name in ("b", "i", "u", "em", "strong", "wbr")
        ):
            return " " if match[4] and name != "wbr" else _JOINED
        if name in _BLOCKS or match[3] or match[4] or name in closed:
            return _JOINED if _INSIDE_WORDS.fullmatch(name) and not match[4] else " "
        return match[0]

    text = _BB_CODE.sub(lambda match: _JOINED if match[2] in closed else match[0], _TAG.sub(replaced, text))
    return _ABUTTING.sub(apart_if_capital, _CAT_TAG.sub(_JOINED, text)).replace(_JOINED, "")
