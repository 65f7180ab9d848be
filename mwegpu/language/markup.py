"""What is not language in a segment: escapes, entities, tags and placeholders."""

from __future__ import annotations

import html
import html.entities
import re
from collections.abc import Callable
from itertools import islice

from ..formats.read.inline import FORMATTING, apart_if_capital
from ..formats.read.localisation.catalogues import whole_characters

PLACEHOLDER = "◇"  # one token for each; it is a mark, so no term runs across it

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

_PRINTF = re.compile(
    r"%%|(?<![0-9])(?!(?<=[0-9] )%[a-z]{2}|(?<=[A-Za-z/])%[2-9A-F][0-9A-F])"
    r"%(?:#@\w+@|\{\w+\}|[A-Z][A-Z_]{2,}%|\d+\$?[%!](?:\w+!)?|"
    r"(?:\(\w+\)|<\w+>|\d+\$)?[-+#0']?(?:\d+|\*)?(?:\.(?:\d+|\*))?(?:hh?|ll?|[qzjtL])?(?:[sd@]|[A-Za-z](?![a-z])))"
)
_NUMBERED = re.compile(r"(?<![0-9A-Za-z])%L?\d{1,2}(?![0-9])")  # Qt's; a Turkish percentage looks the same
_BRACED = re.compile(
    r"\{\{\{?[^{}]{0,100}\}\}\}?|\{%[^{}]{0,200}%\}|\$\(\w+\)|\$[A-Z][A-Z_0-9]+\$|[$#]?\{\s*[$-]?[\w.]*(?:-[\w.]+)*"
    r"(?:\[\w*\])?(?:![rsa])?(?::[^{}\s][^{}]{0,30}|,\s*(?:-?\d+|number|date|time)[^{}]{0,60})?\s*\}"
)
_CHOICE = re.compile(r"\{\s*\w+\s*,\s*(plural|selectordinal|select)\s*,")
_BRANCH = re.compile(r"\s*(?:offset:\s*\d+\s*)?(=?[\w-]+)\s*\{")
_MOST_CHOICES = 20  # in a segment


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
        if any(own.start() <= match.start() < own.end() for own in paths):
            return match[0]
        if match[1]:
            return chr(int(match[1], 16))
        return match[2] or " " * (match[0][0] == "\\")

    paths = list(islice(_PATH.finditer(text[:2000]), 20))
    return whole_characters(_WRITTEN.sub(plain, text))


def tags(text: str, _other: str) -> str:
    """`a < b`, and a `<name>` that is never closed, are text."""
    text = _NATIVE.sub(lambda own: own[2] if own[2].startswith("<") else " ", _UNSEEN.sub(" ", text))
    closed = {own[2].lower() for pattern in (_TAG, _BB_CODE) for own in pattern.finditer(text) if own[1]}

    def replaced(match: re.Match[str]) -> str:
        name = match[2].lower()
        if name in FORMATTING and (
            name in closed or match[3] or match[2] == name in ("b", "i", "u", "em", "strong", "wbr")
        ):
            return " " if match[4] and name != "wbr" else _JOINED
        if name in _BLOCKS or match[3] or match[4] or name in closed:
            return _JOINED if _INSIDE_WORDS.fullmatch(name) and not match[4] else " "
        return match[0]

    text = _BB_CODE.sub(lambda own: _JOINED if own[2] in closed else own[0], _TAG.sub(replaced, text))
    return _ABUTTING.sub(apart_if_capital, _CAT_TAG.sub(_JOINED, text)).replace(_JOINED, "")


def _closing(text: str, at: int) -> int:
    """Where the brace closes that was opened just before `at`; -1 if it never does."""
    depth = 1
    for brace in re.finditer("[{}]", text[at:]):
        depth += 1 if brace[0] == "{" else -1
        if not depth:
            return at + brace.start()
    return -1


def _chosen(text: str) -> str:
    """An ICU message with the branch `other` of each plural or select."""
    for _ in range(_MOST_CHOICES):
        if not (choice := _CHOICE.search(text)) or (end := _closing(text, choice.start() + 1)) < 0:
            break
        branches, at, inside = dict[str, str](), choice.end(), text[:end]
        while (
            (branch := _BRANCH.match(inside, at)) and (at := _closing(inside, branch.end()) + 1) and len(branches) < 50
        ):
            branches[branch[1]] = inside[branch.end() : at - 1]
        if not branches:
            break
        taken = branches.get("other", next(reversed(branches.values())))
        text = (
            text[: choice.start()]
            + (taken if choice[1] == "select" else taken.replace("#", PLACEHOLDER))
            + text[end + 1 :]
        )
    return text


def placeholders(text: str, other: str) -> str:
    """other: the other side, in which a doubtful one must stand too."""
    text = _BRACED.sub(PLACEHOLDER, _PRINTF.sub(lambda own: "%" if own[0] == "%%" else PLACEHOLDER, _chosen(text)))
    return _NUMBERED.sub(lambda own: PLACEHOLDER if own[0] in other else own[0], text)


# In their order: each one's name in a report, the characters of which it needs one, and the step.
STEPS: tuple[tuple[str, str, Callable[[str, str], str]], ...] = (
    ("entities", "&@", entities),
    ("written escapes", "\\\x1b", escapes),
    ("tags", "<[{", tags),
    ("placeholders", "%{$", placeholders),
)
