import pytest

import mwegpu
from tests.terminology.manual import MANUAL


@pytest.fixture(scope="package")
def manual():
    return mwegpu.train(MANUAL, backend="cpu")


@pytest.fixture(scope="package")
def glossary(manual):
    return manual.glossary()
