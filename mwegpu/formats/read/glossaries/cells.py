"""What the author of a glossary means by a cell: `Ordner, Verzeichnis` is two terms, and `archive (verb)` is one."""

from __future__ import annotations

import re

_NOTE = re.compile(r"\s*(?:\(([^()]+)\)|\[[^\[\]]+\]|\{[^{}]+\}|（([^（）]+)）|【[^【】]+】)")
_OR = re.compile(r"\s*[;；|\n]\s*|\s+[/／]\s+")
_COMMA = re.compile(r",\s+|[，、،]\s*")
_SLASH = re.compile(r"(?<=[^\W\d_]{4})/(?=[^\W\d_]{4})|(?<=[\u2e80-\ud7ff]{2})[/／](?=[\u2e80-\ud7ff]{2})")
_SHORT = 4  # words of an alternative after a comma


def _without_notes(cell: str) -> list[str]:
    """An acronym in brackets is another term."""
    acronyms = [
        note for found in _NOTE.findall(cell) for note in found if note.isupper() and len(note) > 2 and " " not in note
    ]
    return [*_OR.split(_NOTE.sub("", cell)), *acronyms]


def _split(terms: list[str], mark: re.Pattern[str], most_words: int) -> list[list[str]]:
    split = ((term, mark.split(term)) for term in terms)
    return [parts if all(len(part.split()) <= most_words for part in parts) else [text] for text, parts in split]


def as_meant(source: str, target: str) -> tuple[list[str], list[str]]:
    """The terms of the two cells. A comma or a slash that both have is part of the term: `input/output`.

    Of a source with a comma, the start is the term: `nut, hex`.
    """
    sources, targets = _without_notes(source), _without_notes(target)
    for mark, most_words in ((_COMMA, _SHORT), (_SLASH, 1)):
        if not mark.search(source):
            targets = [part for parts in _split(targets, mark, most_words) for part in parts]
        elif not mark.search(target):
            sources = [
                part for parts in _split(sources, mark, most_words) for part in parts[: 1 if mark is _COMMA else None]
            ]
    found = (
        [*dict.fromkeys(term.strip() for term in terms if any(map(str.isalnum, term)))] for terms in (sources, targets)
    )
    return next(found) or [source], next(found) or [target]
