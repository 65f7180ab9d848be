"""Raw europarl and ten times as much within one budget, in one process and on four ranks."""

from __future__ import annotations

import re
import shutil
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from mwegpu.formats.read.text import lines_of
from mwegpu.runtime.store import describe

from ..harness import PYTHON, Bench, measure, mib, mwegpu, write_lines
from ..results import Filled, Table

SIZES = Table("sizes", "pairs source_words forward_entries model_mib train_seconds extract_seconds private_mib")
OF_RANKS = Table("ranks", "seconds private_mib")  # a row for each rank, the smallest first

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


def _extracted(bench: Bench, files: list[Path]) -> list[object]:
    """`extract` trains and saves as `train` does, and the manifest's time tells when that was over."""
    model, glossary = bench.scratch / "scaled", bench.scratch / "scaled.tsv"
    cost = mwegpu("extract", *files, *BUDGET, "--save-model", model, "-o", glossary)
    facts, terms_took = describe(model), glossary.stat().st_mtime - (model / "manifest.json").stat().st_mtime
    shutil.rmtree(model)
    sizes = [facts["corpus"]["pairs"], facts["source"]["words"], facts["entries"]["forward.table"], mib(facts["bytes"])]
    return [*sizes, cost.seconds - terms_took, cost.seconds, mib(cost.private)]


def run(bench: Bench) -> Iterator[Filled]:
    bench.warm()
    once = bench.unpacked("europarl", tokenized=False)
    tenfold = [write_lines(path.with_stem("tenfold"), grown(path)) for path in once]
    yield SIZES.of(_extracted(bench, files) for files in (once, tenfold))

    launcher = ("torch.distributed.run", "--nproc-per-node", RANKS, "--master-addr", "127.0.0.1", "-m", "mwegpu")
    cost = measure(*PYTHON, *launcher, "train", *tenfold, *BUDGET, "--backend", "cpu", "-o", bench.scratch / "scaled")
    shutil.rmtree(bench.scratch / "scaled")
    yield OF_RANKS.of([cost.seconds, mib(peak)] for peak in sorted(cost.branches)[-RANKS:])
