"""A reviewer's decisions, as the review page and the server save them."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import Any, NamedTuple, TypedDict

from ....runtime.errors import InputError
from ....runtime.paths import StrPath
from ..localisation.catalogues import whole_characters
from ..opener import open_stream
from ..text import UTF8_OR_MARKED, whole_text

FORMAT, VERSION = "mwegpu-decisions", 1
ACCEPTED, REJECTED, OPEN = STATUSES = ("accepted", "rejected", "open")
LONGEST = 2000  # characters of a term or a comment

_REMEDY = "it is left as it is; mend it, or save it again from the review page"


class Decision(TypedDict):
    source: str
    status: str
    targets: list[str]  # the preferred one first
    comment: str


class Review(NamedTuple):
    decisions: dict[str, Decision]  # by source
    seen: list[str]  # the terms that were offered
    languages: Sequence[str | None] = (None, None)

    def as_json(self) -> dict[str, Any]:
        head = {"format": FORMAT, "version": VERSION, "languages": list(self.languages)}
        return head | {"decisions": list(self.decisions.values()), "seen": self.seen}


def _is_texts(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(text, str) and len(text) <= LONGEST for text in value)


def decision_of(item: Any) -> Decision:
    """Raises ValueError with the cause."""
    if not isinstance(item, dict) or not _is_texts([item.get("source")]) or not item["source"].strip():
        raise ValueError(f"a decision needs a `source` of 1 to {LONGEST:,} characters")
    source, status, targets, comment = (
        item["source"],
        item.get("status"),
        item.get("targets", []),
        item.get("comment", ""),
    )
    if status not in STATUSES:
        raise ValueError(f"the `status` of {source[:40]!r} must be one of {', '.join(STATUSES)}")
    if not (_is_texts(targets) and _is_texts([comment]) and all(map(str.strip, targets))):
        raise ValueError(
            f"the `targets` and the `comment` of {source[:40]!r} must be texts of at most {LONGEST:,} characters"
        )
    if status == ACCEPTED and not targets:
        raise ValueError(f"{source[:40]!r} is accepted, but has no `targets`")
    source, comment, *targets = map(whole_characters, (source, comment, *targets))
    return Decision(source=source, status=status, targets=targets, comment=comment)


def read_decisions(path: StrPath) -> Review:
    with open_stream(path) as stream:
        name, text = stream.name, whole_text(stream, UTF8_OR_MARKED)
    try:
        stored = json.loads(text)
        if not isinstance(stored, dict) or stored.get("format") != FORMAT:
            raise ValueError("it is no file of decisions")
        if stored.get("version") != VERSION:
            raise ValueError(f"it has version {stored.get('version')!r:.20}, and this mwegpu reads {VERSION}")
        seen, languages = stored.get("seen", []), stored.get("languages") or [None, None]
        pair = isinstance(languages, list) and len(languages) == 2 and _is_texts([code or "" for code in languages])
        if not (isinstance(stored.get("decisions"), list) and _is_texts(seen) and pair):
            raise ValueError("its `decisions`, `seen` or `languages` are not lists as they should be")
        decisions = {found["source"]: found for found in map(decision_of, stored["decisions"])}
    except (ValueError, RecursionError) as error:
        raise InputError(
            name, f"it is damaged ({getattr(error, 'msg', error)}); {_REMEDY}", getattr(error, "lineno", None)
        ) from None
    return Review(decisions, [*map(whole_characters, seen)], languages)
