"""Training, then translating every recurring French 2- to 4-gram, against fast_align's training alone."""

from __future__ import annotations

from ..harness import Bench, mwegpu, table


def run(bench: Bench) -> None:
    peer = bench.peer("fast_align-dov", "europarl")[1]

    def row(name: str, kind: str, tokenized: bool) -> list[object]:
        model, training = bench.model("europarl", kind, tokenized=tokenized)
        whole, tenth = (
            mwegpu("translate", model, "--from", bench.recurring(step), "--top", 3, "-o", bench.scratch / "bulk.tsv")
            for step in (1, 10)
        )
        share = (training.seconds + whole.seconds) / peer.seconds
        return [name, training, whole, f"{share:.3f}", f"{whole.private / tenth.private - 1:+.0%}"]

    cases = [("raw text", "hmm", False), ("tokenised", "hmm", True), ("tokenised, ibm1", "ibm1", True)]
    header = ["corpus", "train", "translate", "both, as a share of the peer's time", "memory against a tenth"]
    table(f"fast_align -dov on the tokenised text, training only: {peer}", header, (row(*case) for case in cases))
