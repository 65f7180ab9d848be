"""A glossary under a reviewer's decisions."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import fields, replace
from itertools import groupby, islice
from typing import Any

from ..evaluation.references import letters
from ..formats.read.glossaries.decisions import ACCEPTED, FORMAT, OPEN, REJECTED, Decision, Review, read_decisions
from ..formats.read.glossaries.records import Termbase, forbidden_in, status
from ..formats.read.glossaries.termbases import read_termbase
from ..formats.read.languages import primary
from ..formats.read.opener import open_stream
from ..formats.read.text import preview
from ..formats.write.entries import Languages
from ..formats.write.results import Layout
from ..runtime.errors import InputError
from ..runtime.messages import counted, log
from ..runtime.paths import StrPath
from .entries import REVIEW_COLUMNS, Entry, Glossary

EDITED, ADDED, NEW = "edited", "added", "new"  # beside ACCEPTED, in the column `decision`

_BASIC = ("source", "rank", "target", "score")
_OF_TERM = ("source_count", "termhood", "kind", "flags", "long_form", "acronym", "variants", "rivals")
_KINDS = {"int": lambda cell: int(float(cell)), "float": float, "str": str}


def entry_of(record: Mapping[str, Any]) -> Entry:
    """Of cells as a file holds them. What is missing is 0, not a number, or empty. Raises ValueError."""
    values: dict[str, Any] = {}
    for field in fields(Entry):
        kind, cell = str(field.type), record.get(field.name)
        if cell is None or cell == "":
            values[field.name] = {"int": 0, "float": float("nan"), "str": ""}[kind]
        else:
            values[field.name] = _KINDS[kind](cell if kind == "str" else str(cell).replace(",", "."))  # type: ignore[operator]
    return Entry(**values)


def _terms(entries: Iterable[Entry]) -> Iterator[list[Entry]]:
    return (list(rows) for _, rows in groupby(entries, lambda entry: entry.source))


def _decided(rows: Sequence[Entry], decision: Decision) -> Iterator[Entry]:
    """The reviewer's translations in their order, with the figures of those that the corpus has too."""
    found = {letters(row.target): row for row in reversed(rows)}
    term = {name: getattr(rows[0], name) for name in _OF_TERM} if rows else {}
    for rank, target in enumerate(decision["targets"], 1):
        known = found.get(letters(target))
        base = known or entry_of(term | {"score": 1})
        state = ACCEPTED if known and known.decision not in (EDITED, ADDED) else EDITED if rows else ADDED
        yield replace(
            base, source=decision["source"], rank=rank, target=target, decision=state, comment=decision["comment"]
        )


def reviewed(glossary: Glossary, review: Review, name: str, complete: bool = True) -> Glossary:
    """A term is known by any of its forms. complete: what was accepted stays even if the glossary now lacks it."""
    languages = glossary.layout.languages or Languages()
    if any(a and b and primary(a) != primary(b) for a, b in zip(review.languages, languages.codes, strict=True)):
        held = " to ".join(language or "unknown" for language in review.languages)
        raise InputError(name, f"its decisions are for {held}, which the glossary is not; name those of this glossary")
    decisions, offered = review.decisions, {entry.source for entry in glossary}
    by_letters = {
        letters(source): decision for source, decision in decisions.items() if source not in offered and letters(source)
    }
    seen, entries, used = set(map(letters, (*review.seen, *decisions))), list[Entry](), set[str]()
    for rows in _terms(glossary):
        keys = [*map(letters, filter(None, (rows[0].source, *rows[0].variants.split(" | "))))]
        decision = decisions.get(rows[0].source) or next((by_letters[key] for key in keys if key in by_letters), None)
        if decision is None:
            entries += (replace(row, decision=NEW if seen.isdisjoint(keys) else "") for row in rows)
        elif decision["status"] == OPEN:
            entries += (replace(row, decision="", comment=decision["comment"]) for row in rows)
        elif decision["status"] == ACCEPTED and decision["source"] not in used:
            entries += _decided(rows, decision)
            used.add(decision["source"])
    for source, decision in decisions.items() if complete else ():
        entries += _decided((), decision) if decision["status"] == ACCEPTED and source not in used else ()
    states = [entry.decision for entry in entries if entry.rank == 1]
    rejected = sum(decision["status"] == REJECTED for decision in decisions.values())
    log.info(
        "decisions: %s kept, %s rejected, %s new",
        *(f"{count:,}" for count in (sum(state not in ("", NEW) for state in states), rejected, states.count(NEW))),
    )
    header = list(dict.fromkeys((*glossary.layout.header, *REVIEW_COLUMNS)))
    return Glossary(
        entries, replace(glossary.layout, header=header, languages=replace(languages, review=review.as_json()))
    )


def only_accepted(glossary: Glossary) -> Glossary:
    return Glossary((entry for entry in glossary if entry.decision in (ACCEPTED, EDITED, ADDED)), glossary.layout)


def _glossary_of(termbase: Termbase, codes: Sequence[str | None]) -> Glossary:
    by_source: dict[str, list[Entry]] = {}
    for record in termbase.records:
        rows = by_source.setdefault(record["source"], [])
        try:
            entry = entry_of({"score": 1} | record | {"rank": (len(rows) + 1) * bool(record["target"])})
        except (ValueError, OverflowError) as error:
            raise InputError(
                termbase.name, f"the row of {record['source']!r} has a faulty number ({error}); mend it"
            ) from None
        if entry.target or not rows:
            rows[:] = [
                *(row for row in rows if row.rank),
                replace(entry, score=entry.score if entry.score == entry.score else 0.0),
            ]
    if bare := [source for source, rows in by_source.items() if not rows[0].target]:
        log.warning("%s: no translation for %s, such as %r", termbase.name, counted(len(bare), "term"), bare[0][:60])
    given = set().union(*islice(termbase.records, 100), _BASIC)
    header = [member.name for member in fields(Entry) if member.name in given]
    first, second = (code or other for code, other in zip(codes, termbase.languages, strict=True))
    return Glossary((row for rows in by_source.values() for row in rows), Layout(header, Languages((first, second))))


def read_glossary(
    path: StrPath, codes: Sequence[str | None], encoding: str | None
) -> tuple[Glossary, dict[str, list[str]]]:
    """Any file that `read_termbase` reads; or decisions, which give the terms that were accepted.

    With each term's forbidden translations, which are no entries of it.
    """
    if os.path.isfile(path):
        with open_stream(path) as stream:
            are_decisions = f'"{FORMAT}"' in preview(stream)[:200]
        if are_decisions:
            review = read_decisions(path)
            return reviewed(
                _glossary_of(Termbase("", [], (review.languages[0], review.languages[1])), codes), review, str(path)
            ), {}
    termbase = read_termbase(path, encoding, codes)
    allowed = [record for record in termbase.records if not status(record)]
    if left := len(list(termbase.records)) - len(allowed):
        log.info("%s: %s forbidden or rejected", termbase.name, counted(left, "translation"))
    return _glossary_of(termbase._replace(records=allowed), codes), forbidden_in(termbase)
