"""Raw europarl and ten times as much within one budget, in one process and on four ranks."""

from __future__ import annotations

import re
import shutil
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from mwegpu.formats.read.text import lines_of
from mwegpu.runtime.store import describe

from ..harness import PYTHON, Bench, measure, mwegpu, table, write_lines

BUDGET = ("--memory", "4G")
COPIES, RANKS = 10, 4

_SHARED = 8000  # words that every copy of the corpus has in common
_WORD = re.compile(r"[^\W\d_]+")


def grown(corpus: Path) -> Iterator[str]:
    """The corpus, and then copies with rare words of their own, so that the vocabulary keeps growing."""
    text = "\n".join(lines_of(corpus))
    common = {word for word, _ in Counter(_WORD.findall(text.lower())).most_common(_SHARED)}
    template = _WORD.sub(lambda word: word[0] if word[0].lower() in common else f"{word[0]}\0", text)
    return (template.replace("\0", f"q{chr(ord('a') + copy)}" if copy else "") for copy in range(COPIES))


def _mib(size: float) -> str:
    return f"{size / 2**20:,.0f}"


def _extracted(bench: Bench, files: list[Path]) -> list[object]:
    """`extract` trains and saves as `train` does, and the manifest's time tells when that was over."""
    model, glossary = bench.scratch / "scaled", bench.scratch / "scaled.tsv"
    cost = mwegpu("extract", *files, *BUDGET, "--save-model", model, "-o", glossary)
    facts, terms_took = describe(model), glossary.stat().st_mtime - (model / "manifest.json").stat().st_mtime
    shutil.rmtree(model)
    pairs, training = facts["corpus"]["pairs"], cost.seconds - terms_took
    sizes = [
        f"{pairs:,}",
        f"{facts['source']['words']:,}",
        f"{facts['entries']['forward.table']:,}",
        _mib(facts["bytes"]),
    ]
    return [*sizes, training, 1e6 * training / pairs, cost.seconds, _mib(cost.private)]


def run(bench: Bench) -> None:
    bench.warm()
    once = bench.unpacked("europarl", tokenized=False)
    tenfold = [write_lines(path.with_stem("tenfold"), grown(path)) for path in once]
    header = ["pairs", "source words", "forward entries", "model MiB", "train, s", "µs per pair", "extract, s"]
    table(" ".join(BUDGET), [*header, "private MiB"], (_extracted(bench, files) for files in (once, tenfold)))

    launcher = ("torch.distributed.run", "--nproc-per-node", RANKS, "--master-addr", "127.0.0.1", "-m", "mwegpu")
    cost = measure(*PYTHON, *launcher, "train", *tenfold, *BUDGET, "--backend", "cpu", "-o", bench.scratch / "scaled")
    shutil.rmtree(bench.scratch / "scaled")
    peaks = sorted(cost.branches)[-RANKS:]
    row = [cost.seconds, ", ".join(map(_mib, peaks)), f"{peaks[-1] / peaks[0]:.2f}"]
    table(f"train on {RANKS} ranks", ["seconds", "each rank's private MiB", "largest over smallest"], [row])
