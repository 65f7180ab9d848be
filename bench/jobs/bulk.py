"""Training, then translating every recurring French 2- to 4-gram, against fast_align's training alone."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from mwegpu.formats.read.text import lines_of

from ..harness import Bench, Cost, mib, mwegpu
from ..results import Filled, Table

TIMES = Table("times", "run text model train_seconds translate_seconds mib peer_seconds peer_mib")
GROWTH = Table("growth", "text model expressions private_mib private_mib_of_a_tenth")

_CASES = (("raw", "hmm"), ("tokenised", "hmm"), ("tokenised", "ibm1"))


def _translating(bench: Bench, model: Path, step: int = 1) -> Cost:
    return mwegpu("translate", model, "--from", bench.recurring(step), "--top", 3, "-o", bench.scratch / "bulk.tsv")


def run(bench: Bench) -> Iterator[Filled]:
    times, growth = [], []
    expressions = sum(1 for _ in lines_of(bench.recurring()))
    for number in bench.each_run():
        peer = bench.peer("fast_align-dov", "europarl")[1]
        for text, kind in _CASES:
            model, training = bench.model("europarl", kind, tokenized=text == "tokenised")
            whole = _translating(bench, model)
            memory = max(training.mib, whole.mib)
            times.append([number, text, kind, training.seconds, whole.seconds, memory, peer.seconds, peer.mib])
            if number == 1:
                growth.append(
                    [text, kind, expressions, mib(whole.private), mib(_translating(bench, model, 10).private)]
                )
    yield TIMES.of(times)
    yield GROWTH.of(growth)
