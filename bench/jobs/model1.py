"""Model 1 against fast_align's, and one translation from a cold start."""

from __future__ import annotations

from statistics import median

from mwegpu.evaluation.doctor import places

from ..harness import Bench, against, mwegpu, table


def run(bench: Bench) -> None:
    bench.warm()
    peer, rows = bench.peer("fast_align", "europarl")[1], []
    cases = [("cpu", "cpu", False), *((*place, True) for place in places() if place != ("fused", "cpu"))]
    for backend, device, tokenized in cases:
        flags = (*["--pretokenized"] * tokenized, "--model", "ibm1", "--backend", backend, "--device", device)
        costs = sorted(
            mwegpu("train", *bench.published("europarl", tokenized), *flags, "-o", bench.scratch / "model1")
            for _ in range(3 if backend == "cpu" else 1)
        )
        text = "tokenised" if tokenized else "raw"
        rows.append([f"{backend} on {device}, {text}", *against(costs[len(costs) // 2], peer)])
    table(
        f"Model 1 on europarl, both directions, saved. fast_align: {peer}",
        ["back end", "cost", "faster by", "memory ratio"],
        rows,
    )
    cold = median(mwegpu("translate", bench.scratch / "model1", "droits de l' homme").seconds for _ in range(5))
    table("One expression in a new process", ["seconds, median of 5"], [[f"{cold:.2f}"]])
