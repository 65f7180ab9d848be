"""Follows each guide word for word in a shell, from the wheel in an empty folder."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.pages import GUIDES, blocks


def words(text):
    return [float(word) if re.fullmatch(r"\d+\.\d+", word) else word for word in text.split()]


@pytest.mark.skipif(sys.platform == "win32", reason="the examples are for a POSIX shell")
@pytest.mark.parametrize("guide", GUIDES, ids=lambda guide: guide.stem)
def test_a_guide_works_and_shows_real_output(built, tmp_path, guide):
    folder, site = tmp_path / "empty", tmp_path / "site"
    folder.mkdir()
    shutil.copy(next(built.glob("*.whl")), folder)
    # The wheel goes in front of the tests' own packages, which spares the download of its dependencies.
    path = os.pathsep.join([str(site / "bin"), str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = os.environ | {"PATH": path, "PYTHONPATH": str(site), "COLUMNS": "120"}
    environment |= {"PIP_TARGET": str(site), "PIP_NO_DEPS": "1", "PIP_NO_INDEX": "1"}
    printed = ""
    for language, text in blocks(guide):
        if language == "text":
            assert words(printed) == pytest.approx(words(text), abs=0.011), printed  # processors round differently
            continue
        shell = ["sh", "-e" if language == "sh" else "-n"]  # the others need cards or a checkout
        done = subprocess.run(shell, input=text, cwd=folder, env=environment, capture_output=True, encoding="utf-8")
        assert done.returncode == ("mwegpu check" in text) and "Traceback" not in done.stderr, done.stderr
        printed = done.stdout
        # The checkout's kernels are the same files, as `test_packaging` shows, and are compiled already.
        shutil.rmtree(site / "mwegpu_kernels", ignore_errors=True)
    assert (site / "bin" / "mwegpu").exists()
