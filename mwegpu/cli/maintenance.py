"""Looking into a model and the machine, fitting the ranker, and the sample."""

import json
import math
from collections.abc import Iterator
from typing import Annotated, Any

import typer
from typer import Argument, Option

import mwegpu

from ..evaluation.settings import Checking, Fitting
from ..runtime.devices import Runtime
from ..runtime.flags import Flags
from . import options as o
from .command import RUNNING, Keywords, command


def _lines(value: Any, name: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _lines(inner, f"{name} {key}".strip())
    elif isinstance(value, list):
        if value:
            yield name, ", ".join(f"{item:.8g}" if isinstance(item, float) else str(item) for item in value)
    elif value is not None:
        yield name, str(value)


@command("fr-en")
def info(model: o.ModelPath, as_json: Annotated[bool, Option("--json", help="For programs.")] = False) -> None:
    """Check a model folder, and show what it holds."""
    held = mwegpu.info(model)
    if as_json:
        print(json.dumps(held, indent=1, ensure_ascii=False))
        return
    lines = list(_lines(held))
    width = max(len(name) for name, _ in lines)
    print("\n".join(f"{name.replace('_', ' '):{width}}  {value}" for name, value in lines))


@command("fr-en references.tsv --folds 2 -o weights.json")
def fit(
    inputs: Annotated[
        list[str],
        Argument(metavar="MODEL REFERENCES...", help="A model, then its reference files; then perhaps more of both."),
    ],
    output: o.Output = None,
    *,
    options: Annotated[Keywords, Flags(Fitting)],
    encoding: o.Encoding,
    runtime: o.Running,
) -> None:
    """Fit the ranker to reference translations, for `translate --weights`."""
    mwegpu.fit(*inputs, **options, **encoding, **runtime).save(output)


def _print_comparison(runtime: Runtime, pairs: int) -> bool:
    """Whether all gave right rows."""
    from ..evaluation.doctor import compare

    pairs, trials, taken = compare(runtime, pairs)
    header = ["back end", "device", *(f"{job}, seconds" for job in taken), "rows, against cpu's"]
    print(
        f"\nThe sample of `--backend auto`, with {pairs:,} pairs:\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}"
    )
    for place, seconds, fault in trials:
        times = " | ".join(f"{seconds[job]:.2f}" if job in seconds else "not timed" for job in taken)
        print(f"| {place.backend} | {place.device} | {times} | {f'FAILED {fault}' if fault else 'ok'} |")
    if runtime.backend == "auto":
        print("\nFor a large job, auto takes", " and ".join(f"{place} to {job}" for job, place in taken.items()))
    return not any(trial.fault for trial in trials)


@command("--pairs 0 --backend cpu")
def doctor(
    checking: Annotated[Keywords, Flags(Checking)],
    runtime: Annotated[Keywords, Flags(Runtime, RUNNING, without=("memory",))],
) -> None:
    """Check and time every back end. Exits with 1 if a check fails."""
    from ..evaluation.doctor import TOLERANCE, checks, versions

    settings = Checking.of(checking)
    if settings.compile:
        mwegpu.doctor(compile=True, **runtime)
        return
    pairs, passed = settings.pairs, True
    rows = checks(Runtime.of(runtime), pairs)
    print(*(f"- {name}: {value}" for name, value in versions()), sep="\n")
    header = ["back end", "device", "job", f"error (at most {TOLERANCE:g})", f"seconds, {pairs:,} pairs", "result"]
    print(f"\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        seconds = "not timed" if math.isnan(row.seconds) else f"{row.seconds:.2f}"
        verdict = "ok" if row.passed else f"FAILED {row.fault}"
        print(f"| {row.backend} | {row.device} | {row.job} | {row.error:.1e} | {seconds} | {verdict} |", flush=True)
        passed &= row.passed
    if pairs:
        passed &= _print_comparison(Runtime.of(runtime), pairs)
    if not passed:
        raise typer.Exit(1)


@command("sample")
def sample(folder: Annotated[str, Argument(metavar="FOLDER", help="It is made if it is not there.")]) -> None:
    """Copy the small sample files that the manual's examples use."""
    from ..formats.write.sample import copy_sample

    copy_sample(folder)


COMMANDS = (info, fit, doctor, sample)
