"""python -m bench.peers TOOL SOURCE TARGET STEM: one peer, in both directions, as a process of its own."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np


def train(tool: str, source: str, target: str, stem: str) -> None:
    with open(source, encoding="utf-8") as first, open(target, encoding="utf-8") as second:
        if tool == "eflomal":
            import eflomal

            eflomal.Aligner().align(first, second, f"{stem}.forward", f"{stem}.reverse")
            return
        import systran_align

        with open(f"{stem}.input", "w", encoding="utf-8") as both:
            both.writelines(f"{a.strip()} ||| {b.strip()}\n" for a, b in zip(first, second, strict=True))
    flags = dict.fromkeys(("favor_diagonal", "optimize_tension", "variational_bayes"), tool == "fast_align-dov")
    systran_align.generate_alignment_probabilities(f"{stem}.input", f"{stem}.forward", f"{stem}.reverse", **flags)


def fast_align_links(stem: Path, pairs: list[tuple[str, str]]) -> list[str]:
    """By grow-diag-final-and, which is all that systran-align offers."""
    import systran_align

    found = systran_align.Aligner(f"{stem}.forward", f"{stem}.reverse").align_batch(
        *([pair[side].split() for pair in pairs] for side in (0, 1))
    )
    return [" ".join(f"{i}-{j}" for i, j in result["alignments"]) for result in found]


def table_lines(path: Path, top: int = 200) -> Iterator[str]:
    """systran-align's binary table, as fast_align writes its own: the best entries of each word.

    The file has a version, the words, and then rows of a word's number, their length, and (word, probability) entries.
    """
    data = path.read_bytes()
    *words, rest = data[8:].split(b"\0", int.from_bytes(data[4:8], "little"))
    names, numbers, at = ["", *(word.decode() for word in words)], np.frombuffer(rest, "<i4"), 1
    while at < len(numbers):
        given, size = numbers[at : at + 2]
        entries, at = numbers[at + 2 : at + 2 + 2 * size], at + 2 + 2 * size
        probs = entries[1::2].view("<f4")
        for best in np.argsort(-probs)[:top]:
            yield f"{names[given]}\t{names[entries[2 * best]]}\t{np.log(max(probs[best], 1e-38)):.5f}"


if __name__ == "__main__":
    train(*sys.argv[1:])
