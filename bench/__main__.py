"""python -m bench --data FOLDER [JOB ...]: whole jobs beside their peers, in one run."""

from __future__ import annotations

import argparse
import importlib
import tempfile
from pathlib import Path

from .harness import Bench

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

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--data", type=Path, required=True, help="the folder with parallel/, gold/, align/ and the rest")
parser.add_argument(
    "jobs",
    nargs="*",
    metavar="JOB",
    help=f"any of {', '.join(JOBS)}; by default all. weights fits the shipped weights anew",
)
arguments = parser.parse_args()
if unknown := set(arguments.jobs) - {*JOBS, "weights"}:
    parser.error(f"there is no job {unknown.pop()}")
if not (arguments.data / "parallel").is_dir():
    parser.error(f"{arguments.data} has no parallel/ folder; see docs/benchmarks.md")

with tempfile.TemporaryDirectory() as scratch:
    bench = Bench(arguments.data.resolve(), Path(scratch))
    for job in arguments.jobs or JOBS:
        print(f"\n## {job}", flush=True)
        importlib.import_module(f"bench.jobs.{job}").run(bench)
