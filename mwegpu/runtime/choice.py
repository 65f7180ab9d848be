"""What `--backend auto` takes for a large job: the fastest back end that gave right rows on a sample.

Each is tried in a process of its own, so that one that crashes or hangs takes nothing with it. The results are kept for
this machine and these versions.
"""

from __future__ import annotations

import importlib.metadata
import json
import math
import os
import platform
import subprocess
import sys
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, NamedTuple

import xxhash

from .messages import log
from .paths import cache_folder
from .version import __version__

TRAIN, TRANSLATE = "train", "translate"
LARGE = {TRAIN: 4_000_000, TRANSLATE: 100_000}  # tokens of both sides; expressions
SAMPLE_PAIRS = 100_000  # fewer would not fill a card
COMMAND = (sys.executable, "-P", "-m", "mwegpu.evaluation.trial")

_SECONDS = 1200  # for one back end, with its compiling
_SAME_ANSWERS, _SCORE_DIFFERENCE = 0.98, 0.01  # near ties may change places; the difference is a mean
_OF_RANKS = ("RANK", "LOCAL_RANK", "WORLD_SIZE", "LOCAL_WORLD_SIZE")


class Place(NamedTuple):
    backend: str
    device: str

    def __str__(self) -> str:
        return self.backend if self == HOST else f"{self.backend} on {self.device}"


HOST = Place("cpu", "cpu")


class Trial(NamedTuple):
    place: Place
    seconds: dict[str, float]  # by job; empty if it did not finish
    fault: str = ""


def _run_sample(place: Place, threads: int, pairs: int) -> dict[str, Any]:
    """The seconds and the rows; or the fault."""
    environment = {name: value for name, value in os.environ.items() if name not in _OF_RANKS}
    environment["PYTHONPATH"] = os.pathsep.join(sys.path)
    command = [*COMMAND, *place, str(threads), str(pairs)]
    try:
        done = subprocess.run(
            command, env=environment, stdin=subprocess.DEVNULL, capture_output=True, timeout=_SECONDS, check=False
        )
    except subprocess.TimeoutExpired:
        return {"fault": f"it did not finish in {_SECONDS} s"}
    except OSError as error:
        return {"fault": f"it could not be started: {error}"}
    with suppress(ValueError, IndexError):
        if not done.returncode:
            return dict(json.loads(done.stdout.splitlines()[-1]))
    said = done.stderr.decode(errors="replace").strip().rpartition("\n")[2][:200]
    return {"fault": said if said and done.returncode > 0 else f"it crashed with code {done.returncode}"}


def _disagreement(rows: Sequence[tuple[str, float]], expected: Sequence[tuple[str, float]]) -> str:
    """rows: each expression's first answer and its score."""
    if len(rows) != len(expected):
        return f"it gave {len(rows):,} rows where cpu gave {len(expected):,}"
    both = list(zip(rows, expected, strict=True))
    same = sum(row[0] == other[0] for row, other in both) / max(len(both), 1)
    difference = sum(abs(row[1] - other[1]) for row, other in both) / max(len(both), 1)
    if same >= _SAME_ANSWERS and difference <= _SCORE_DIFFERENCE:
        return ""
    return f"{1 - same:.0%} of its answers differ from cpu's, and its scores by {difference:.3f}"


def measure(places: Sequence[Place], threads: int, pairs: int) -> list[Trial]:
    """The `cpu` back end comes first, whether it is among the places or not: the others are checked against it."""
    reference = _run_sample(HOST, threads, pairs)
    trials = [Trial(HOST, reference.get("seconds", {}), reference.get("fault", ""))]
    for place in (place for place in places if place != HOST):
        unchecked = {"fault": "there are no rows of cpu to check it by"}
        sample: dict[str, Any] = unchecked if trials[0].fault else _run_sample(place, threads, pairs)
        fault = sample.get("fault") or _disagreement(sample["rows"], reference["rows"])
        trials.append(Trial(place, sample.get("seconds", {}), fault))
    return trials


def fastest(trials: Sequence[Trial], job: str, places: Sequence[Place]) -> Place:
    """Of the places; the first of them if none gave right rows."""
    right = [trial for trial in trials if not trial.fault and trial.place in places]
    return min(right, key=lambda trial: trial.seconds[job]).place if right else places[0]


def _version(package: str) -> str | None:
    with suppress(importlib.metadata.PackageNotFoundError):
        return importlib.metadata.version(package)
    return None


def _file(places: Sequence[Place], threads: int, card: str) -> Path:
    """A home folder may be shared by many machines, so the name stands for all that the results depend on."""
    from mwegpu_kernels.caching import package_stamp

    machine = [platform.node(), platform.machine(), threads, card, [place.backend for place in places]]
    versions = [__version__, package_stamp(), *map(_version, ("torch", "numba", "numba-cuda"))]
    return cache_folder() / f"auto-{xxhash.xxh3_64_hexdigest(json.dumps([machine, versions]).encode())}.json"


def _stored(file: Path, places: Sequence[Place]) -> list[Trial]:
    """Empty if the file is missing or damaged. Cards of one kind share their results."""
    by_backend = {place.backend: place for place in (HOST, *places)}
    with suppress(OSError, ValueError, KeyError, TypeError):
        return [
            Trial(by_backend[backend], {job: float(seconds[job]) for job in LARGE if not fault}, str(fault))
            for backend, seconds, fault in json.loads(file.read_bytes())
        ]
    return []


def remembered(places: Sequence[Place], threads: int, card: str, afresh: bool = False) -> list[Trial]:
    """Of the processes that ask at once, one measures. Where nothing can be written, each does."""
    from filelock import FileLock

    file = _file(places, threads, card)
    with ExitStack() as stack:
        with suppress(OSError):
            file.parent.mkdir(parents=True, exist_ok=True)
            stack.enter_context(FileLock(file.with_suffix(".lock")))
        if not afresh and (trials := _stored(file, places)):
            return trials
        log.info("timing the back ends on a sample, once for this machine", extra={"aside": True})
        trials = measure(places, threads, SAMPLE_PAIRS)
        with suppress(OSError):
            unfinished = file.with_suffix(".part")
            unfinished.write_text(json.dumps([[trial.place.backend, *trial[1:]] for trial in trials]), "utf-8")
            unfinished.replace(file)
        return trials


def choose(job: str, places: Sequence[Place], threads: int, card: str) -> Place:
    """Says which in one line, after a warning for each that failed."""
    trials = remembered(places, threads, card)
    for trial in trials:
        if trial.fault:
            log.warning("auto leaves out %s (%s); `mwegpu doctor` tries it again", trial.place, trial.fault)
    chosen = fastest(trials, job, places)
    times = (f"{trial.place} {trial.seconds.get(job, math.nan):.1f} s" for trial in trials if not trial.fault)
    log.info("auto takes %s to %s; on a sample: %s", chosen, job, ", ".join(times) or "none ran", extra={"aside": True})
    return chosen
