"""What every reader of glossaries gives."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from ....runtime.errors import InputError
from ..languages import LanguagePair, primary
from .cells import as_meant
from .statuses import FORBIDDEN, status_of

Record = dict[str, Any]  # at least `source` and `target`, which is empty for a term without a translation


class Termbase(NamedTuple):
    name: str
    records: Iterable[Record]  # a list, if it was read by `read_termbase`
    languages: tuple[str | None, str | None] = (None, None)  # as far as the file names them


def sides_among(name: str, tags: Sequence[str | None], wanted: Sequence[str | None]) -> tuple[str | None, str | None]:
    """Which of a file's languages are the source and the target. Any country's variant will do."""
    distinct = tuple(dict.fromkeys(tags))
    if len(distinct) < 2:
        return (distinct[0], "") if distinct else (None, None)
    loose = [code if code in distinct else code and primary(code) for code in wanted]
    if loose[0] and loose[1] == "":  # only the source is wanted
        loose[1] = next((code for code in distinct if primary(code or "") != primary(loose[0])), None)
    languages = LanguagePair(*(code or None for code in loose))
    sides = languages.sides(distinct, distinct[0])
    if sides is None or languages.ambiguous:
        asked = " and ".join(filter(None, wanted)) or "two"
        raise InputError(
            name, f"it holds {', '.join(filter(None, distinct))}, not just {asked}; check --src-lang and --tgt-lang"
        )
    return distinct[sides[0]], distinct[sides[1]]


def status(record: Record) -> str:
    """See `statuses`."""
    return next(
        filter(
            None, (status_of(name, str(record[name])) for name in ("decision", "label", "status") if record.get(name))
        ),
        "",
    )


def meant(records: Iterable[Record]) -> Iterator[Record]:
    """One for each term and translation in the cells. An entry with counts is from a corpus, and means what it says."""
    for record in records:
        if record.get("source_count"):
            yield record
        else:
            sources, targets = as_meant(record["source"], record["target"])
            yield from (record | {"source": source, "target": target} for source in sources for target in targets)


def _by_source(records: Iterable[Record], wanted: str) -> dict[str, list[str]]:
    found: dict[str, dict[str, None]] = {}
    for entry in meant(record for record in records if record["target"] and status(record) == wanted):
        found.setdefault(entry["source"], {})[entry["target"]] = None
    return {source: list(targets) for source, targets in found.items()}


def forbidden_in(termbase: Termbase) -> dict[str, list[str]]:
    return _by_source(termbase.records, FORBIDDEN)


def translations_of(termbase: Termbase) -> dict[str, list[str]]:
    """Of the terms that have any."""
    if not (found := _by_source(termbase.records, "")):
        raise InputError(
            termbase.name, "it holds no translations; write `term<TAB>translation` lines, or name a glossary"
        )
    return found
