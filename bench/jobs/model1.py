"""Model 1 against fast_align's, and one translation from a cold start."""

from __future__ import annotations

from collections.abc import Iterator
from statistics import median

from mwegpu.evaluation.doctor import places

from ..harness import Bench, mwegpu
from ..results import Filled, Table

TIMES = Table("times", "run backend device text seconds mib peer_seconds peer_mib")
COLD = Table("cold", "seconds")  # one expression in a new process; the median of five


def _times(bench: Bench) -> Iterator[list[object]]:
    """On europarl, both directions, saved."""
    cases = [("cpu", "cpu", False), *((*place, True) for place in places() if place != ("fused", "cpu"))]
    for number in bench.each_run():
        peer = bench.peer("fast_align", "europarl")[1]
        for backend, device, tokenized in cases:
            flags = (*["--pretokenized"] * tokenized, "--model", "ibm1", "--backend", backend, "--device", device)
            cost = mwegpu("train", *bench.published("europarl", tokenized), *flags, "-o", bench.scratch / "model1")
            text = "tokenised" if tokenized else "raw"
            yield [number, backend, device, text, cost.seconds, cost.mib, peer.seconds, peer.mib]


def run(bench: Bench) -> Iterator[Filled]:
    bench.warm()
    yield TIMES.of(_times(bench))
    cold = median(mwegpu("translate", bench.scratch / "model1", "droits de l' homme").seconds for _ in range(5))
    yield COLD.of([[cold]])
