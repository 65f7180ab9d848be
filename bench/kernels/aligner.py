from __future__ import annotations

from typing import Any

import pytest

from mwegpu.model import ModelCore
from mwegpu_kernels.hmm import COUNT, DIAGONAL, HMM


@pytest.mark.parametrize("kind", [DIAGONAL, HMM], ids=["diagonal", "hmm"])
def test_expectation(benchmark: Any, model: ModelCore, kind: int) -> None:
    benchmark.group = f"aligner: expectation of the {'HMM' if kind == HMM else 'diagonal model'}"
    support, parameters = model.decoder.parameters
    arguments = (model.source.side, model.target.side, parameters._replace(kind=kind), False)
    counts = benchmark.pedantic(model.backend.aligner(support.pairs).expect, arguments, rounds=3, warmup_rounds=1)
    assert int(counts.pairs[:, 0].sum()) / COUNT == pytest.approx(model.meta["target"]["tokens"], rel=0.01)
