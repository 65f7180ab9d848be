"""wcc alone, and all the kernels of each ranker."""

from __future__ import annotations

from typing import Any

import numpy as np
import pytest

from mwegpu.expressions.settings import Scoring
from mwegpu.model import ModelCore


@pytest.mark.parametrize("step", ["wcc", "ncf", "fitted"])
def test_batch(benchmark: Any, model: ModelCore, step: str) -> None:
    benchmark.group = f"scoring: {step}"
    translator = model.translator(Scoring(method="fitted" if step == "fitted" else "ncf"))
    batch = next(translator.batches_of(translator.tokenised(model.source.vocabulary[200:500])))

    def work() -> Any:
        focused = translator.focus(batch)
        found = focused.kernels.wcc() if step == "wcc" else translator.best(focused).score.clip(0, 1)
        return np.nanmax(model.backend.ops.get(found)[0])

    assert benchmark.pedantic(work, rounds=3, warmup_rounds=1) > 0.5
