from __future__ import annotations

import logging
import math
from typing import Annotated

import typer

from ..messages import log
from . import options as o


def doctor(
    pairs: Annotated[
        int, typer.Option(min=0, help="The size of the generated corpus that is timed; 0 only checks.")
    ] = 5000,
    backend: o.Backend = "auto",
    device: o.Device = None,
    threads: o.Threads = None,
    config: o.Config = None,
    quiet: o.Quiet = False,
) -> None:
    """List devices and versions, and check and time every back end. Exits with 1 if a check fails."""
    from ..doctor import TOLERANCE, examine, places, versions
    from ..errors import SettingError
    from ..runtime import Runtime

    Runtime(backend, device, threads)
    chosen = [
        place
        for place in places()
        if backend in ("auto", place[0]) and (device is None or place[1] in (device, f"{device}:0"))
    ]
    if not chosen:
        raise SettingError(
            f"this machine cannot run --backend {backend} on --device {device or 'any'}; "
            "run `mwegpu doctor` alone to see what it has"
        )
    log.setLevel(logging.ERROR)
    print(*(f"- {name}: {value}" for name, value in versions()), sep="\n")
    print(
        f"\n| back end | device | job | error (at most {TOLERANCE:g}) | seconds, {pairs:,} pairs | result "
        "|\n|---|---|---|---|---|---|",
        flush=True,
    )
    passed = True
    for row in (row for place in chosen for row in examine(*place, pairs, threads)):
        seconds = "not timed" if math.isnan(row.seconds) else f"{row.seconds:.2f}"
        print(
            f"| {row.backend} | {row.device} | {row.job} | {row.error:.1e} | {seconds} | "
            f"{'ok' if row.passed else f'FAILED {row.fault}'} |",
            flush=True,
        )
        passed &= row.passed
    if not passed:
        raise typer.Exit(1)
