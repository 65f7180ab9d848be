"""A generated corpus, and every back end that is worth timing here."""

from __future__ import annotations

import pytest

import mwegpu
from mwegpu.evaluation.doctor import places
from mwegpu.evaluation.trial import generated_pairs
from mwegpu.model import ModelCore, core_of
from mwegpu.runtime.devices import Runtime


@pytest.fixture(scope="session")
def trained() -> mwegpu.Model:
    return mwegpu.train(generated_pairs(5000, 50, 20_000), pretokenized=True, backend="cpu")


@pytest.fixture(scope="session", params=places(), ids="-".join)
def model(request: pytest.FixtureRequest, trained: mwegpu.Model) -> ModelCore:
    return ModelCore(core_of(trained).meta, core_of(trained).arrays, Runtime(*request.param))
