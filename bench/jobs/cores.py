"""How much faster the main commands are on a server's cores than on one: measured there, and estimated elsewhere."""

from __future__ import annotations

from collections.abc import Iterator

from mwegpu.runtime.devices import Runtime

from ..harness import PYTHON, Bench, measure
from ..results import Filled, Table

TIMES = Table("times", "command cores is_estimate cpu_seconds_of_one_thread seconds")

CORES = 32


def _commands(bench: Bench) -> Iterator[tuple[str, list[object]]]:
    """The later ones use the models of the earlier."""
    raw, tokenised, out = bench.scratch / "cores-raw", bench.scratch / "cores-tokenised", bench.scratch / "cores.tsv"
    yield "train", ["train", *bench.unpacked("europarl", tokenized=False), "-o", raw]
    yield "train, tokenised", ["train", *bench.unpacked("europarl", tokenized=True), "--pretokenized", "-o", tokenised]
    yield "translate the list, tokenised", ["translate", tokenised, "--from", bench.recurring(), "--top", 3, "-o", out]
    yield "translate an eighth of the list", ["translate", raw, "--from", bench.recurring(8), "--top", 3, "-o", out]
    yield "align", ["align", raw, "-o", out]
    yield "extract", ["extract", *bench.unpacked("europarl", tokenized=False), "-o", out]


def run(bench: Bench) -> Iterator[Filled]:
    bench.warm()
    has_cores = Runtime().cores() >= CORES

    def row(name: str, arguments: list[object]) -> list[object]:
        command = [*PYTHON, "mwegpu", *arguments, "--backend", "cpu", "--threads"]
        alone = measure(*command, 1)
        # At a low priority, the command leaves the timer a core whenever that wants to look.
        shared = measure(*command, CORES) if has_cores else measure("nice", *command, CORES, interval=0.02)
        seconds = shared.seconds if has_cores else shared.estimate
        return [name, CORES, not has_cores, alone.cpu, seconds]

    yield TIMES.of(row(*command) for command in _commands(bench))
