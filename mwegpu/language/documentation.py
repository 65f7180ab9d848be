"""The inline markup of documentation: Markdown, and reStructuredText with Sphinx's roles."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

from .marks import PLACEHOLDER

_ROLE = re.compile(r"(?:(?<![A-Za-z0-9]):([a-z][\w:+-]{0,30}):|\{([a-z][\w:-]{0,30})\})`([^`]{1,500})`")
_REFERENCE = re.compile(r"(?<!`)`([^`]{1,500})`__?(?![A-Za-z0-9])")
_TITLED = re.compile(r"(.*?\S)\s*<[^<>]*>", re.S)
_SHOWN_ROLES = {"term", "guilabel", "menuselection", "abbr", "dfn", "emphasis", "strong", "sub", "sup", "index"}
_CODE = re.compile(r"(?<![A-Za-z0-9`])(``?)(?![\s`])([^`]{1,500})(?<!\s)\1(?!`)")
_LABELLED_LINK = re.compile(r"(?<![\w\]])\[([^\[\]]*[^\W\d][^\[\]]*)\]\[[^\[\]]*\]")
# Stars that mark no emphasis: inside a word or a formula, or a footnote's. `_` is left to the hotkeys.
_PLAIN_STARS = re.compile(
    r"(?<=[0-9A-Za-zÀ-ɏЀ-ӿ])\*+(?=[0-9A-Za-zÀ-ɏЀ-ӿ])|(?<=[(\[])\*+(?=[)\]])|\*(?=\.\w)|\*+(?=args|kw)"
)
_HIDDEN = {"*": "\ue000", "_": "\ue001"}


def _of_role(match: re.Match[str]) -> str:
    """Without a title, most roles show a name in a program, or a heading that stands elsewhere."""
    if titled := _TITLED.fullmatch(match[3]):
        return titled[1]
    return match[3].lstrip("~!").replace("-->", ">") if (match[1] or match[2]) in _SHOWN_ROLES else PLACEHOLDER


def roles(text: str, other: str) -> str:
    """What stands in backticks is code if the other side has it too. In prose they may be quotation marks."""
    text = _REFERENCE.sub(lambda match: (_TITLED.fullmatch(match[1]) or match)[1], _ROLE.sub(_of_role, text))
    return _CODE.sub(
        lambda match: PLACEHOLDER if match[0] in other or len(match[1]) > 1 or not other else match[0], text
    )


@cache
def _parser() -> Any:
    from markdown_it import MarkdownIt

    parser = MarkdownIt("zero").enable(["link", "image", "emphasis", "strikethrough"])
    parser.validateLink = lambda url: bool(re.search(r"[/#:%$]|\.[a-z]", url))  # type: ignore[method-assign]
    return parser


def _visible(tokens: Sequence[Any]) -> Iterator[str]:
    for token in tokens:
        yield from _visible(token.children) if token.children is not None else [token.content]


def markdown(text: str, other: str) -> str:
    """Links, pictures and emphasis. The other side must have the like, unless it is a link with an address."""
    if "][" in other and "][" in text:
        text = _LABELLED_LINK.sub(r"\1", text)
    has_emphasis = any(text.count(mark) > 1 and (mark in other or not other) for mark in ("*", "~~"))
    if (
        not ("](" in text or has_emphasis)
        or len(text) > 10_000
        or any(stand_in in text for stand_in in _HIDDEN.values())
    ):
        return text
    hidden = _PLAIN_STARS.sub(lambda match: _HIDDEN["*"] * len(match[0]), text).replace("_", _HIDDEN["_"])
    shown = "".join(_visible(_parser().parseInline(hidden)))
    return shown.replace(_HIDDEN["*"], "*").replace(_HIDDEN["_"], "_") if len(shown) < len(text) else text
