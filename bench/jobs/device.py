"""What a GPU could gain: the `cpu` back end's time against what `torch` and `fused` leave to the host."""

from __future__ import annotations

import json
from typing import Any, NamedTuple

from mwegpu.evaluation.doctor import places
from mwegpu.formats.read.text import lines_of

from ..harness import PYTHON, Bench, measure, mwegpu, table, write_lines

MEMORY, CORES = "12G", 32
# NVIDIA's published figures for the A100 80GB PCIe, in bytes per second, and the share of them that is assumed.
CARD, BANDWIDTH, BUS, SUSTAINED = "A100", 1935e9, 32e9, 0.5

Job = tuple[list[object], list[object]]  # a small command that warms up, and the real one


def _watched(bench: Bench, warm_up: list[object], command: list[object], *flags: object) -> dict[str, Any]:
    report, shared = bench.scratch / "watched.json", [*flags, "--threads", 1, "--memory", MEMORY, "--quiet"]
    measure(*PYTHON, "bench.watching", report, *warm_up, *shared, "--", *command, *shared)
    return dict(json.loads(report.read_text()))


def _traffic(bench: Bench, command: list[object]) -> dict[str, dict[str, float]]:
    report, flags = bench.scratch / "traffic.json", ["--backend", "fused", "--device", "cpu", "--memory", MEMORY]
    measure(*PYTHON, "bench.watching", "--traffic", report, "--", *command, *flags)
    return dict(json.loads(report.read_text()))


class _Cpu(NamedTuple):
    """The `cpu` back end's seconds, without imports."""

    processor: float  # with one thread
    wall: float
    on_all_cores: float  # estimated

    @classmethod
    def of(cls, bench: Bench, job: Job) -> _Cpu:
        alone = _watched(bench, *job, "--backend", "cpu")
        start, whole = (mwegpu(*command, "--backend", "cpu", "--threads", CORES).estimate for command in job)
        return cls(alone["cpu"], alone["wall"], whole - start)


def _figures(bench: Bench, job: Job, backend: str, cpu: _Cpu, kernel_bytes: float) -> list[object]:
    watched = _watched(bench, *job, "--backend", backend, "--device", "cpu")
    host = watched["cpu"] - watched["inside"]
    estimate = host + ((watched["moved"] + kernel_bytes) / BANDWIDTH + watched["transferred"] / BUS) / SUSTAINED
    card = _watched(bench, *job, "--backend", backend, "--device", "cuda") if (backend, "cuda:0") in places() else None
    waits = f"{watched['waits']:,}" + (
        f", {watched['waits'] / watched['batches']:.1f} a batch" if "batches" in watched else ""
    )
    moved = (f"{size / 1e9:,.0f}" for size in (watched["moved"], kernel_bytes))
    sizes = [f"{watched['operations']:,}", waits, *moved, f"{watched['transferred'] / 1e9:.2f}"]
    gains = [
        cpu.processor / estimate,
        f"{cpu.on_all_cores / estimate:.2f}",
        cpu.wall / card["wall"] if card else "no card",
    ]
    return [cpu.processor, watched["cpu"], f"{host:.2f}", cpu.processor / host, *sizes, *gains]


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
    rows, kernels = [], list[list[object]]()
    for name, job in jobs.items():
        cpu, traffic = _Cpu.of(bench, job), _traffic(bench, job[1])
        rows.append([name, "torch", *_figures(bench, job, "torch", cpu, 0)])
        rows.append(
            [name, "fused", *_figures(bench, job, "fused", cpu, sum(counts["bytes"] for counts in traffic.values()))]
        )
        for kernel, counted in sorted(traffic.items(), key=lambda item: -item[1]["bytes"]):
            millions = (counted[count] / 1e6 for count in ("items", "loads", "stores"))
            kernels.append([name, kernel, counted["launches"], *millions, counted["bytes"] / 1e9])
    times = ["cpu, s", "whole, s", "host, s", "ceiling"]
    sizes = ["operations", "waits", "GB moved by torch", "GB moved by kernels", "GB transferred"]
    gains = [f"{CARD} over one thread, estimated", f"over {CORES} cores, estimated", "measured gain"]
    table(f"One thread, --memory {MEMORY}, without imports", ["job", "back end", *times, *sizes, *gains], rows)
    counts = ["launches", "items, millions", "loads, millions", "stores, millions", "GB, in sectors"]
    table("The fused kernels, from a sample of their warps", ["job", "kernel", *counts], kernels)
