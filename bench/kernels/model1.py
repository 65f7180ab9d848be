from __future__ import annotations

from typing import Any

import numpy as np
import pytest

from mwegpu.model import ModelCore


@pytest.mark.benchmark(group="model1: one iteration")
def test_iteration(benchmark: Any, model: ModelCore) -> None:
    run = model.backend.model1(model.source.side, model.target.side)
    benchmark.pedantic(lambda: run.maximize(run.expect()[0]), rounds=5, warmup_rounds=1)
    assert run.columns().probs.sum(dtype=np.float64) == pytest.approx(model.source.side.size)
