"""What a GPU could gain: the `cpu` back end's time against what `torch` and `fused` leave to the host."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any, NamedTuple

from mwegpu.evaluation.doctor import places
from mwegpu.formats.read.text import lines_of

from ..harness import PYTHON, Bench, measure, mwegpu, write_lines
from ..results import Filled, Table

GAINS = Table(
    "gains",
    "command backend cpu_seconds seconds host_seconds ceiling operations waits batches "
    "torch_gb kernel_gb transferred_gb estimated_over_one_thread estimated_over_all_cores measured_gain",
)
KERNELS = Table("kernels", "command kernel launches items loads stores bytes")  # from a sample of their warps

MEMORY, CORES = "12G", 32
# NVIDIA's published figures for the A100 80GB PCIe, in bytes per second, and the share of them that is assumed.
BANDWIDTH, BUS, SUSTAINED = 1935e9, 32e9, 0.5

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
    times = [cpu.processor, watched["cpu"], host, cpu.processor / host]
    counts = [watched["operations"], watched["waits"], watched.get("batches")]
    gigabytes = [size / 1e9 for size in (watched["moved"], kernel_bytes, watched["transferred"])]
    gains = [cpu.processor / estimate, cpu.on_all_cores / estimate, cpu.wall / card["wall"] if card else None]
    return [*times, *counts, *gigabytes, *gains]


def run(bench: Bench) -> Iterator[Filled]:
    model, listed = bench.model("europarl")[0], bench.recurring(8)
    expressions = list(lines_of(listed))
    few = write_lines(bench.scratch / "few", expressions[:50])
    small = [write_lines(bench.scratch / f"small.{side}", expressions[side : 200 + side]) for side in (0, 1)]
    translate: list[object] = ["translate", model, "--top", 3, "-o", bench.scratch / "device.tsv", "--from"]
    train: list[object] = ["train", "--pretokenized", "-o", bench.scratch / "device"]
    jobs = {
        "translate": ([*translate, few], [*translate, listed]),
        "train": ([*train, *small], [*train, *bench.published("mixed")]),
    }
    rows, kernels = [], list[list[object]]()
    for name, job in jobs.items():
        cpu, traffic = _Cpu.of(bench, job), _traffic(bench, job[1])
        kernel_bytes = sum(counts["bytes"] for counts in traffic.values())
        rows.append([name, "fused", *_figures(bench, job, "fused", cpu, kernel_bytes)])
        rows.append([name, "torch", *_figures(bench, job, "torch", cpu, 0)])
        for kernel, counted in sorted(traffic.items(), key=lambda item: -item[1]["bytes"]):
            kernels.append([name, kernel, *(counted[count] for count in KERNELS.columns[2:])])
    yield GAINS.of(rows)
    yield KERNELS.of(kernels)
