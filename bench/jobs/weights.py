"""Fits the weights that are shipped for text with lemmas and for terms, and writes them to `mwegpu/data`."""

from __future__ import annotations

from pathlib import Path

import mwegpu
from mwegpu.evaluation.fitting import weights_file
from mwegpu.training.settings import MODELS

from ..harness import Bench
from ..termhood import all_sets, fitted
from .terms import labelled


def run(bench: Bench) -> None:
    folder = Path(mwegpu.__file__).parent / "data"
    (folder / "termhood.json").write_text(fitted(all_sets(bench)).text())
    (folder / "ranker-lemmas.json").write_text(
        weights_file([part for kind in MODELS for _, part in labelled(bench, kind)], 1)
    )
    print(f"wrote the weights to {folder}")
