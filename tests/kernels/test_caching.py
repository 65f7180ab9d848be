import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import mwegpu_kernels

PROGRAM = """
import numba.core.caching, numba.core.ccallback, numba.core.dispatcher, numpy as np
{change}
from mwegpu_kernels.host import postings
counts = postings.count_words(np.array([0, 1, 1], np.int32), 2, [slice(3)], 1)
print(counts, len(postings._count_words.stats.cache_hits))
"""
CHANGES = [
    "",
    "del numba.core.caching.FunctionCache",
    "numba.core.caching.FunctionCache = type('Cache', (), {})",
    "numba.core.caching.FunctionCache = type('Cache', (numba.core.caching.FunctionCache,), {'__init__': None})",
]


@pytest.mark.parametrize("change", CHANGES)
def test_kernels_are_compiled_once_whatever_numba_does_to_its_private_class(tmp_path, change):
    command = [sys.executable, "-c", PROGRAM.format(change=change)]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    first, second = (subprocess.run(command, capture_output=True, text=True, env=environment) for _ in range(2))
    assert (first.stdout, second.stdout) == ("[[1 2]] 0\n", "[[1 2]] 1\n"), first.stderr
    assert "compiling kernels" in first.stderr and second.stderr == ""


# The tests may run as root, whom no permission stops.
READ_ONLY = """
import tempfile
def only_in_tmp(*arguments, dir=None, make=tempfile.TemporaryFile, **options):
    if not str(dir).startswith(tempfile.gettempdir()):
        raise PermissionError(dir)
    return make(*arguments, dir=dir, **options)
tempfile.TemporaryFile = only_in_tmp
"""


@pytest.fixture
def run_installed(tmp_path):
    """Runs PROGRAM on a copy of the kernels, of which none is compiled."""
    fresh = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(mwegpu_kernels.__file__).parent, tmp_path / "install" / "mwegpu_kernels", ignore=fresh)
    (tmp_path / "tmp").mkdir()
    folders = {"PYTHONPATH": "install", "TMPDIR": "tmp", "XDG_CACHE_HOME": "home"}
    environment = os.environ | {name: str(tmp_path / folder) for name, folder in folders.items()}
    environment.pop("NUMBA_CACHE_DIR", None)

    def run(change):
        command = [sys.executable, "-c", PROGRAM.format(change=change)]
        return subprocess.run(command, capture_output=True, text=True, env=environment)

    return run


def test_what_a_read_only_install_holds_is_used(run_installed):
    run_installed("")
    later = run_installed(READ_ONLY)
    assert (later.stdout, later.stderr) == ("[[1 2]] 1\n", "")


@pytest.mark.skipif(os.name != "posix", reason="it sets permissions")
def test_what_it_lacks_is_kept_in_a_temporary_folder_that_nobody_else_can_write(run_installed, tmp_path):
    first, second = run_installed(READ_ONLY), run_installed(READ_ONLY)
    assert "doctor --compile" in first.stderr and (first.stdout, second.stdout) == ("[[1 2]] 0\n", "[[1 2]] 1\n")
    next((tmp_path / "tmp").iterdir()).chmod(0o777)
    assert run_installed(READ_ONLY).stdout == "[[1 2]] 0\n"
