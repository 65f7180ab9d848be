"""Model 1 at the size of Bai et al.'s corpus, and on two ranks."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from mwegpu.formats.read.text import lines_of
from mwegpu.runtime.store import read_manifest

from ..harness import PYTHON, Bench, measure, mwegpu, table, write_lines

_PAIRS = 2_200_000
_SHARED = 8000  # words that every copy of the corpus has in common


def grown(corpus: Path) -> Iterator[str]:
    """Copies of the corpus, each with rare words of its own, so that the vocabulary keeps growing."""
    lines = [line.split() for line in lines_of(corpus)]
    common = {word for word, _ in Counter(word for words in lines for word in words).most_common(_SHARED)}
    templates = [" ".join(word if word in common else f"{word}\0" for word in words) for words in lines]
    return (templates[number % len(lines)].replace("\0", f"_{number // len(lines)}") for number in range(_PAIRS))


def run(bench: Bench) -> None:
    bench.warm()
    flags, rows = ("--pretokenized", "--model", "ibm1", "-o", bench.scratch / "scaled"), []
    whole = [
        write_lines(bench.scratch / f"large.{side}", grown(corpus))
        for side, corpus in enumerate(bench.published("europarl"))
    ]
    tenth = [
        write_lines(
            path.with_suffix(f"{path.suffix}0"),
            (line for line, _ in zip(lines_of(path), range(_PAIRS // 10), strict=False)),
        )
        for path in whole
    ]
    for files, pairs in ((tenth, _PAIRS // 10), (whole, _PAIRS)):
        cost, manifest = (
            mwegpu("train", *files, *flags, "--memory", "6G"),
            read_manifest(bench.scratch / "scaled"),
        )
        sizes = [manifest["source"]["words"], manifest["arrays"]["forward.table.probs"]["shape"][0]]
        size = sum(file.stat().st_size for file in (bench.scratch / "scaled").iterdir())
        rows.append(
            [
                *(f"{value:,}" for value in (pairs, *sizes)),
                f"{size / 2**20:,.0f}",
                cost,
                f"{cost.allocated / 2**20:,.0f}",
                1e6 * cost.seconds / pairs,
            ]
        )
    table(
        "--model ibm1 --memory 6G",
        [
            "pairs",
            "source words",
            "forward entries",
            "model MiB",
            "cost",
            "allocated MiB",
            "microseconds per pair",
        ],
        rows,
    )

    seconds, os.environ["OMP_NUM_THREADS"] = [], "1"
    for ranks in (1, 2):
        launcher = (
            "torch.distributed.run",
            "--nproc-per-node",
            ranks,
            "--master-addr",
            "127.0.0.1",
            "-m",
            "mwegpu",
        )
        log = measure(
            *PYTHON, *launcher, "train", *bench.published("europarl"), *flags, "--threads", 1, "--verbose"
        ).log
        seconds.append(sum(map(float, re.findall(r"iteration \d+ of \d+ \(([\d.]+) s", log))))
    del os.environ["OMP_NUM_THREADS"]
    table(
        "EM on europarl, one thread per rank",
        ["one rank, s", "two ranks, s", "faster by"],
        [[*seconds, f"{seconds[0] / seconds[1]:.2f} times"]],
    )
