"""The stored results, as a template reads them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path
from statistics import median
from typing import Any

from ..peer_figures import PeerFigures
from ..results import Origin, Result, Row


def number(value: float | None, decimals: int = 0) -> str:
    """Nothing, for what was not measured."""
    return "" if value is None else f"{value:,.{decimals}f}"


def spread(values: Sequence[float], decimals: int = 0) -> str:
    """The median of several runs, with their range."""
    middle, low, high = (number(value, decimals) for value in (median(values), min(values), max(values)))
    return middle if len(values) == 1 else f"{middle} ({low} to {high})"


class Rows(list[Row]):
    def where(self, **cells: object) -> Rows:
        return Rows(row for row in self if all(row[column] == cell for column, cell in cells.items()))

    def one(self, **cells: object) -> Row:
        if len(found := self.where(**cells)) != 1:
            raise LookupError(f"{len(found)} rows have {cells}, and the template expects one; run the job again")
        return found[0]

    def column(self, *added: str) -> list[Any]:
        """Of several columns, each row's sum."""
        return [sum(row[name] for name in added) if len(added) > 1 else row[added[0]] for row in self]

    def ratios(self, above: str, *below: str) -> list[float]:
        """Row by row, so that both sides of a ratio of times are from one run."""
        return [top / bottom for top, bottom in zip(self.column(above), self.column(*below), strict=True)]

    def percent_by_rows(self, part: str, whole: str) -> float:
        """Each row counts the same."""
        return 100 * sum(self.ratios(part, whole)) / len(self)

    def percent_of_all(self, part: str, whole: str) -> float:
        return 100 * sum(self.column(part)) / sum(self.column(whole))


def _by_origin(named: Iterable[tuple[str, Origin]]) -> list[tuple[list[str], Origin]]:
    groups: dict[str, tuple[list[str], Origin]] = {}
    for name, origin in named:
        names, _ = groups.setdefault(repr(origin), ([], origin))
        names += [name] * (name not in names)
    return list(groups.values())


class Results:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._jobs = {path.stem: Result.read(path) for path in sorted(folder.glob("*.json"))}
        self._read: list[tuple[str, Origin]] = []

    def table(self, job: str, name: str) -> Rows:
        self._read.append((job, self._jobs[job].origin_of(name)))
        return Rows(self._jobs[job].tables[name])

    def take_credit(self) -> str:
        """A line on where the tables come from that were read since the last call."""
        credits = (
            f"{', '.join(f'`{job}`' for job in jobs)} at {origin.commit}, {origin.date}"
            + f", {origin.runs} runs" * (origin.runs > 1)
            for jobs, origin in _by_origin(self._read)
        )
        line, self._read = "; ".join(credits), []
        return line and f"<sub>Results: {line}.</sub>"

    def origins(self) -> list[tuple[list[str], Origin]]:
        """Each run, with the jobs that have tables from it, the newest first."""
        tables = ((job, result.origin_of(name)) for job, result in self._jobs.items() for name in result.tables)
        return sorted(_by_origin(tables), key=lambda run: run[1].date, reverse=True)

    def peer_origins(self) -> list[tuple[list[str], Origin]]:
        return _by_origin((row["peer"], Origin.of(row)) for row in PeerFigures(self._folder).rows())
