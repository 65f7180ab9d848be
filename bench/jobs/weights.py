"""Fits the weights that are shipped for text with lemmas, and writes them to `mwegpu/data/ranker-lemmas.json`."""

from __future__ import annotations

from pathlib import Path

import mwegpu
from mwegpu.evaluation.fitting import weights_file
from mwegpu.training.settings import MODELS

from ..harness import Bench
from .terms import labelled


def run(bench: Bench) -> None:
    path = Path(mwegpu.__file__).parent / "data" / "ranker-lemmas.json"
    path.write_text(weights_file([part for kind in MODELS for _, part in labelled(bench, kind)], 1))
    print(f"wrote {path}")
