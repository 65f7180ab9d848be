"""What the jobs measured, as data: `results/JOB.json` holds a job's tables, and says where they come from."""

from __future__ import annotations

import datetime
import json
import os
import platform
import re
import subprocess
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field, fields
from importlib import metadata
from pathlib import Path
from typing import Any, NamedTuple

from mwegpu.formats.write.output import open_output

ROOT = Path(__file__).parent.parent
FOLDER = ROOT / "bench" / "results"

_PACKAGES = ("mwegpu", "torch", "numpy", "numba", "simplemma", "systran-align", "eflomal", "simalign", "transformers")
_CODE = ("mwegpu", "kernels", "bench", ":!bench/results", ":!bench/figures")  # what a figure depends on
_DIGITS = 6  # significant ones, of a stored number

Row = dict[str, Any]


class Filled(NamedTuple):
    name: str
    rows: list[Row]


class Table:
    """A table that a job measures: its name and its columns. A cell is text, a number or None."""

    def __init__(self, name: str, columns: str) -> None:
        self.name, self.columns = name, columns.split()

    def of(self, rows: Iterable[Sequence[object]]) -> Filled:
        return Filled(self.name, [dict(zip(self.columns, map(_cell, row), strict=True)) for row in rows])


def _cell(value: Any) -> Any:
    plain = value.item() if hasattr(value, "item") else value  # numpy's numbers are not JSON's
    if not isinstance(plain, float):
        return plain
    return float(f"{plain:.{_DIGITS}g}") if plain == plain else None


def _git(*arguments: str) -> str:
    return subprocess.run(["git", *arguments], cwd=ROOT, capture_output=True, text=True, check=True).stdout.strip()


def _commit() -> str:
    """With a `+` if the code has changed since."""
    try:
        return _git("rev-parse", "--short=7", "HEAD") + ("+" if _git("status", "--porcelain", *_CODE) else "")
    except (OSError, subprocess.CalledProcessError):
        return "unknown"


def _processor() -> str:
    name = platform.processor() or platform.machine()
    with suppress(OSError, IndexError):
        name = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())[0]
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return f"{name}, {cores} cores"


def _versions() -> Iterator[tuple[str, str]]:
    yield "python", platform.python_version()
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            yield package, metadata.version(package)


@dataclass(frozen=True)
class Origin:
    """Where figures come from."""

    commit: str
    date: str
    processor: str
    versions: dict[str, str]
    runs: int = 1

    @classmethod
    def here(cls) -> Origin:
        return cls(_commit(), datetime.date.today().isoformat(), _processor(), dict(_versions()))

    @classmethod
    def of(cls, record: Mapping[str, Any]) -> Origin:
        return cls(**{member.name: record[member.name] for member in fields(cls)})


@dataclass
class Result:
    job: str
    origin: Origin
    tables: dict[str, list[Row]]
    earlier: dict[str, Origin] = field(default_factory=dict)  # of the tables that are from another run

    def origin_of(self, table: str) -> Origin:
        return self.earlier.get(table, self.origin)

    @classmethod
    def read(cls, path: Path) -> Result:
        record = json.loads(path.read_text("utf-8"))
        earlier = {table: Origin.of(origin) for table, origin in record.get("earlier", {}).items()}
        return cls(record["job"], Origin.of(record), record["tables"], earlier)

    def write(self, folder: Path) -> Path:
        earlier = {"earlier": {table: asdict(origin) for table, origin in self.earlier.items()}} if self.earlier else {}
        record = {"job": self.job, **asdict(self.origin), **earlier, "tables": self.tables}
        return write_json(folder / f"{self.job}.json", record)


def _laid_out(value: Any, indent: str = "") -> str:
    """JSON with a row a line, so that a diff shows which figures moved."""
    deeper = f"{indent}  "
    if isinstance(value, list) and value:
        lines = (deeper + json.dumps(row, ensure_ascii=False) for row in value)
        return "[\n" + ",\n".join(lines) + f"\n{indent}]"
    if isinstance(value, dict) and any(isinstance(member, dict | list) for member in value.values()):
        lines = (f"{deeper}{json.dumps(key)}: {_laid_out(member, deeper)}" for key, member in value.items())
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    return json.dumps(value, ensure_ascii=False)


def write_json(path: Path, value: Any) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    with open_output(path) as file:
        file.write(f"{_laid_out(value)}\n".encode())
    return path
