"""What a program fills in, and the plural forms among which it chooses. The last form, or `other`, is the one read."""

from __future__ import annotations

import re
from itertools import pairwise

from .marks import PLACEHOLDER

_PRINTF = re.compile(
    r"%%|(?<![0-9])(?!(?<=[0-9] )%[a-z]{2}|(?<=[A-Za-z/])%[2-9A-F][0-9A-F])"
    r"%(?:[-+#0]?\d*<PRI\w+>|count%|#@\w+@|\{\w+\}|[A-Z][A-Z_]{2,}%|\d+\$?[%!](?:\w+!)?|"
    r"(?:\(\w+\)|<\w+>|\d+\$)?[-+#0']?(?:\d+|\*)?(?:\.(?:\d+|\*))?(?:hh?|ll?|[qzjtL])?(?:[sd@]|[A-Za-z](?![a-z])))"
)
_NUMBERED = re.compile(r"(?<![0-9A-Za-z])%L?\d{1,2}(?![0-9])")  # Qt's; a Turkish percentage looks the same
_BRACED = re.compile(
    r"\{\{\{?[^{}]{0,100}\}\}\}?|\{%[^{}]{0,200}%\}|\$\(\w+\)|\$[A-Z][A-Z_0-9]+\$|[$#]?\{\s*[$-]?[\w.]*(?:-[\w.]+)*"
    r"(?:\[\w*\])?(?:![rsa])?(?::[^{}\s][^{}]{0,30}|,\s*(?:-?\d+|number|date|time)[^{}]{0,60})?\s*\}"
)
_CHOICE = re.compile(r"\{\s*\w+\s*,\s*(plural|selectordinal|select)\s*,")
_BRANCH = re.compile(r"\s*(?:offset:\s*\d+\s*)?(=?[\w-]+)\s*\{")
_JAVA_CHOICE = re.compile(r"\{\s*\d+\s*,\s*choice\s*,")
_JAVA_BRANCH = re.compile(r"(?:^|\|)\s*-?[\d.∞]+\s*[#<≤]")
_NESTED = re.compile(
    r"\$t\((?:[^()]|\([^()]*\)){1,300}\)|(?<!\w)@(?:\.\w+)?:(?:\([\w.-]+\)|[\w.-]*\w)"
)  # i18next's and Vue's
_NAMED = re.compile(
    r"(?<![A-Za-zÀ-ɏ0-9:/]):[A-Za-z][A-Za-z_]+(?![A-Za-z0-9:`])|(?<![\w)])\^[1-9](?!\d)"
)  # Laravel's, and Android's
_RANGE = re.compile(r"\s*(?:\{\d+(?:, ?\d+)*\}|[\[\]] ?(?:-?\d+|-Inf|\*) ?, ?(?:\d+|\+?Inf|\*) ?[\[\]])")
_COUNT = re.compile(r":count|%count%|\{ ?(?:n|count) ?\}")
_MOST_CHOICES = 20  # in a segment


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


def _chosen_in_java(text: str) -> str:
    for _ in range(_MOST_CHOICES):
        if not (choice := _JAVA_CHOICE.search(text)) or (end := _closing(text, choice.start() + 1)) < 0:
            break
        text = text[: choice.start()] + _JAVA_BRANCH.split(text[choice.end() : end])[-1] + text[end + 1 :]
    return text


def _has_forms(text: str) -> bool:
    """Whether bars part the plural forms of Laravel, Symfony or Vue. These have ranges, or else much in common."""
    forms = [form.strip() for form in text.split("|")]
    if len(forms) < 2 or not all(forms) or _JAVA_CHOICE.search(text):
        return False
    if any(_RANGE.match(form) and form[0] != "{" for form in forms) or (
        all(map(_RANGE.match, forms)) and _COUNT.search(text)
    ):
        return True
    if len(forms) == 2 and forms[1] in (f"{forms[0]}s", f"{forms[0]}es"):
        return True
    stems = [{word[:3] for word in re.findall(r"\w{3,}", _COUNT.sub("", form).lower())} for form in forms]
    return bool(_COUNT.search(forms[-1])) and all(first & second for first, second in pairwise(stems))


def plural_forms(text: str, other: str) -> str:
    """Either side may show what the bars are."""
    if not (_has_forms(text) or _has_forms(other)):
        return text
    last = text.rpartition("|")[2]
    return last[found.end() :].strip() if (found := _RANGE.match(last)) else last.strip()


def placeholders(text: str, other: str) -> str:
    """other: the other side, in which a doubtful one must stand too."""
    text = _NESTED.sub(PLACEHOLDER, _chosen_in_java(_chosen(text)))
    text = _BRACED.sub(PLACEHOLDER, _PRINTF.sub(lambda match: "%" if match[0] == "%%" else PLACEHOLDER, text))
    text = _NUMBERED.sub(lambda match: PLACEHOLDER if match[0] in other else match[0], text)
    named = {name.lower() for name in _NAMED.findall(other)} | {":count"} if ":" in text or "^" in text else set()
    return _NAMED.sub(lambda match: PLACEHOLDER if match[0].lower() in named else match[0], text) if named else text
