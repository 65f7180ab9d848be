"""Training, then translating every recurring French 2- to 4-gram, against fast_align's training alone."""

from __future__ import annotations

from collections import Counter
from pathlib import Path

from mwegpu.formats.read.text import lines_of

from ..harness import Bench, mwegpu, table, write_lines


def recurring(corpus: Path) -> list[str]:
    counts = Counter[str]()
    for words in map(str.split, lines_of(corpus)):
        letters = [word[0].isalpha() for word in words]
        counts.update(
            " ".join(words[at : at + n])
            for n in (2, 3, 4)
            for at in range(len(words) - n + 1)
            if all(letters[at : at + n])
        )
    return [expression for expression, count in counts.items() if count > 1]


def run(bench: Bench) -> None:
    expressions, peer, rows = (
        recurring(bench.published("europarl")[0]),
        bench.peer("fast_align-dov", "europarl")[1],
        [],
    )
    whole, tenth = (
        write_lines(bench.scratch / "list", expressions),
        write_lines(bench.scratch / "tenth", expressions[::10]),
    )
    for kind in ("ibm1", "hmm"):
        model, training = bench.model("europarl", kind)
        full, short = (
            mwegpu("translate", model, "--from", path, "--top", 3, "-o", bench.scratch / "bulk.tsv")
            for path in (whole, tenth)
        )
        rows.append(
            [
                kind,
                training,
                full,
                f"{(training.seconds + full.seconds) / peer.seconds:.2f}",
                f"{full.peak / short.peak - 1:+.0%}",
            ]
        )
    header = [
        "model",
        "train",
        "translate",
        "both, as a share of the peer's time",
        "memory against a tenth of the list",
    ]
    table(f"{len(expressions):,} expressions. fast_align -dov, training only: {peer}", header, rows)
