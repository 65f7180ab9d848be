"""wcc alone, and all the kernels of each ranker."""

from __future__ import annotations

from typing import Any

import numpy as np
import pytest

import mwegpu
from mwegpu.expressions.settings import Scoring


@pytest.mark.parametrize("stage", ["wcc", "ncf", "fitted"])
def test_batch(benchmark: Any, model: mwegpu.Model, stage: str) -> None:
    benchmark.group = f"scoring: {stage}"
    translator = model.translator(Scoring(method="fitted" if stage == "fitted" else "ncf"))
    part = next(translator.parts(model.source.vocabulary[200:500]))

    def work() -> Any:
        focused = translator.focus(part)
        found = focused.batch.wcc() if stage == "wcc" else translator.best(focused).score.clip(0, 1)
        return np.nanmax(model.backend.ops.get(found)[0])

    assert benchmark.pedantic(work, rounds=3, warmup_rounds=1) > 0.5
