"""A module for each job. It declares its tables, and its `run` yields them filled."""

from __future__ import annotations

import importlib
from dataclasses import replace
from pathlib import Path

from ..harness import Bench
from ..results import Filled, Origin, Result

JOBS = (
    "model1",
    "bulk",
    "cores",
    "device",
    "scoring",
    "shortlists",
    "biasing",
    "alignment",
    "links",
    "rare",
    "priors",
    "paper",
    "ranker",
    "terms",
    "glossary",
    "workbench",
    "moving",
    "formats",
    "triples",
    "scale",
    "lexicon",
    "comparable",
    "sentences",
)


def _show(table: Filled) -> None:
    print(f"\n{table.name}")
    for cells in (*table.rows[:1], *(row.values() for row in table.rows)):
        print(*("" if cell is None else cell for cell in cells), sep="\t", flush=True)


def run_job(job: str, bench: Bench, results: Path) -> None:
    """Prints each table when it is done. Only a job that ends replaces its stored result."""
    print(f"\n## {job}", flush=True)
    origin, tables = Origin.here(), {}
    for table in importlib.import_module(f"{__name__}.{job}").run(bench) or ():
        _show(table)
        tables[table.name] = table.rows
    if tables:
        runs = max(row.get("run", 1) for rows in tables.values() for row in rows)
        path = Result(job, replace(origin, runs=runs), tables).write(results)
        print(f"\nwrote {path}; `make figures` brings the manual up to date", flush=True)
