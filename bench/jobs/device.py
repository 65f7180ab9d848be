"""What a GPU could gain: the `cpu` back end's time against what `torch` and `fused` leave to the host."""

from __future__ import annotations

import json
from typing import Any

from mwegpu.evaluation.doctor import places
from mwegpu.formats.read.text import lines_of

from ..harness import PYTHON, Bench, measure, table, write_lines

MEMORY = "12G"
# NVIDIA's published figures for the A100 80GB PCIe, in bytes per second, and the share of them that is assumed.
CARD, BANDWIDTH, BUS, SUSTAINED = "A100", 1935e9, 32e9, 0.5


def _watched(bench: Bench, warm_up: list[object], command: list[object], *flags: object) -> dict[str, Any]:
    report, shared = bench.scratch / "watched.json", [*flags, "--threads", 1, "--memory", MEMORY, "--quiet"]
    measure(*PYTHON, "bench.watching", report, *warm_up, *shared, "--", *command, *shared)
    return dict(json.loads(report.read_text()))


def _figures(bench: Bench, job: tuple[list[object], list[object]], backend: str, cpu: dict[str, Any]) -> list[object]:
    own = _watched(bench, *job, "--backend", backend, "--device", "cpu")
    host = own["cpu"] - own["inside"]
    estimate = host + (own["moved"] / BANDWIDTH + own["transferred"] / BUS) / SUSTAINED
    estimated = cpu["cpu"] / estimate if backend == "torch" else "none: the kernels' bytes are not counted"
    card = _watched(bench, *job, "--backend", backend, "--device", "cuda") if (backend, "cuda:0") in places() else None
    waits = f"{own['waits']:,}" + (f", {own['waits'] / own['batches']:.1f} a batch" if "batches" in own else "")
    sizes = [f"{own['operations']:,}", waits, f"{own['moved'] / 1e9:,.0f}", f"{own['transferred'] / 1e9:.2f}"]
    measured = cpu["wall"] / card["wall"] if card else "no card"
    return [cpu["cpu"], own["cpu"], f"{host:.2f}", cpu["cpu"] / host, *sizes, estimated, measured]


def run(bench: Bench) -> None:
    model, listed = bench.model("europarl")[0], bench.recurring(8)
    expressions = list(lines_of(listed))
    few = write_lines(bench.scratch / "few", expressions[:50])
    small = [write_lines(bench.scratch / f"small.{side}", expressions[side : 200 + side]) for side in (0, 1)]
    translate: list[object] = ["translate", model, "--top", 3, "-o", bench.scratch / "device.tsv", "--from"]
    train: list[object] = ["train", "--pretokenized", "-o", bench.scratch / "device"]
    jobs = {
        f"translate {len(expressions):,} expressions": ([*translate, few], [*translate, listed]),
        "train on mixed": ([*train, *small], [*train, *bench.published("mixed")]),
    }
    rows = []
    for name, job in jobs.items():
        cpu = _watched(bench, *job, "--backend", "cpu")
        rows += [[name, backend, *_figures(bench, job, backend, cpu)] for backend in ("torch", "fused")]
    times = ["cpu, s", "whole, s", "host, s", "ceiling"]
    sizes = ["operations", "waits", "GB moved by torch", "GB transferred"]
    header = ["job", "back end", *times, *sizes, f"estimated gain, {CARD}", "measured gain"]
    table(f"One thread, --memory {MEMORY}, without imports", header, rows)
