"""python -m bench --data FOLDER [JOB ...]: whole jobs beside their peers. Each writes bench/results/JOB.json."""

from __future__ import annotations

import argparse
import tempfile
from pathlib import Path

from .harness import Bench
from .jobs import JOBS, run_job
from .peer_figures import PeerFigures
from .results import FOLDER

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--data", type=Path, required=True, help="the folder with parallel/, gold/, align/ and the rest")
parser.add_argument("--results", type=Path, default=FOLDER, help="write the results there, and not into the project")
parser.add_argument("--runs", type=int, default=3, help="of the jobs whose ratios are headlines: model1 and bulk")
parser.add_argument("--peers-anew", action="store_true", help="measure the peers' stored figures again")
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
    parser.error(f"{arguments.data} has no parallel/ folder; see docs/method.md")
if arguments.runs < 1:
    parser.error("--runs must be 1 or more")

with tempfile.TemporaryDirectory() as scratch:
    peers = PeerFigures(arguments.results, arguments.peers_anew)
    bench = Bench(arguments.data.resolve(), Path(scratch), arguments.runs, peers)
    for job in arguments.jobs or JOBS:
        run_job(job, bench, arguments.results)
