"""The wheel and the sdist, installed outside the checkout, beside the dependencies that the tests have."""

import os
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest

from tests.helpers import SAMPLE
from tests.pages import ROOT

INSIDE = [
    "py.typed",
    "data/ranker.json",
    "data/sample/sample.fr",
    "data/presets/bai-2009.toml",
    "data/review/page.js",
]
# Compiling every kernel again would take a minute, so the installed copy reads the checkout's cache.
RUN = """import sys, mwegpu, mwegpu_kernels, importlib.util
assert mwegpu.__file__.startswith(sys.argv[1]) and mwegpu_kernels.__file__.startswith(sys.argv[1])
mwegpu_kernels.__path__[:] = [sys.argv[2]]
from mwegpu.cli import main
main(sys.argv[3:])"""


def call(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, encoding="utf-8", **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def install(source, target):
    call(
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-index",
        "--no-build-isolation",
        "--target",
        target,
        source,
    )
    assert all((target / "mwegpu" / name).is_file() for name in INSIDE)
    kernels = Path("kernels", "mwegpu_kernels")
    for file in [*(ROOT / kernels).rglob("*.py"), ROOT / kernels / "py.typed"]:
        assert (target / file.relative_to(ROOT / "kernels")).read_bytes() == file.read_bytes()
    arguments = ["extract", *SAMPLE, "--config", "laptop", "--format", "html"]
    assert "human rights" in call(
        sys.executable,
        "-c",
        RUN,
        target,
        ROOT / kernels,
        *arguments,
        cwd=target.parent,
        env=os.environ | {"PYTHONPATH": str(target)},
    )


def test_the_wheel(built, tmp_path):
    install(next(built.glob("*-py3-none-any.whl")), tmp_path / "site")


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_a_git_url(built, tmp_path):
    with tarfile.open(next(built.glob("*.tar.gz"))) as sdist:
        sdist.extractall(tmp_path, filter="data")
    source = next(tmp_path.glob("mwegpu-*"))
    for command in (
        ["init"],
        ["add", "."],
        ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "-m", "test"],
    ):
        call("git", *command, cwd=source)
    install(f"git+{source.as_uri()}", tmp_path / "site")
