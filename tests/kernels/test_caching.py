import os
import subprocess
import sys

import pytest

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
