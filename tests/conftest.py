import io
import logging
import subprocess
import sys

import pytest
import torch
from hypothesis import HealthCheck, settings

import mwegpu
from mwegpu.cli import main
from mwegpu.runtime.devices import Runtime
from tests.browsing import open_browser
from tests.helpers import SAMPLE, Ran
from tests.pages import ROOT

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

CUDA = torch.cuda.is_available()
PLACES = [("cpu", "cpu"), *((name, device) for name in ("torch", "fused") for device in ["cpu", *["cuda"] * CUDA])]


@pytest.fixture(scope="session", params=PLACES, ids="-".join)
def backend(request):
    """Every back end that this machine can run."""
    opened = Runtime(*request.param, threads=2).open()
    assert opened.name == request.param[0]
    return opened


@pytest.fixture(scope="session", params=PLACES, ids="-".join)
def place(request):
    """Keywords for `train` and `load`."""
    return dict(zip(("backend", "device"), request.param, strict=True))


@pytest.fixture(scope="session")
def folder(tmp_path_factory):
    """The default model of the sample."""
    path = tmp_path_factory.mktemp("models") / "sample"
    mwegpu.train(*SAMPLE, src_lang="fr", tgt_lang="en", backend="cpu", output=path)
    return path


@pytest.fixture(scope="session")
def model(folder):
    return mwegpu.load(folder, backend="cpu")


@pytest.fixture
def run(capfd, monkeypatch, tmp_path):
    """Runs the command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments, stdin=b""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin)))
        capfd.readouterr()
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        return Ran(stopped.value.code, *capfd.readouterr())

    yield call
    logger = logging.getLogger("mwegpu")
    logger.handlers.clear()
    logger.propagate = True
    logger.setLevel(logging.NOTSET)


@pytest.fixture(scope="session")
def browser(tmp_path_factory):
    with open_browser(tmp_path_factory.mktemp("browser")) as opened:
        yield opened


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    """A folder with the sdist and the wheel. `build` makes the wheel from the sdist, so it proves both."""
    folder = tmp_path_factory.mktemp("dist")
    subprocess.run([sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, ROOT], check=True)
    return folder
