"""Compiling ahead: on a first run, idle cores compile the kernels of later stages, which then are found in the cache.

A helper is `python -m mwegpu_kernels.backends.ahead STAGE...`. It calls a stage's kernels once, with the real types.
"""

from __future__ import annotations

import atexit
import os
import subprocess
import sys
from contextlib import suppress

import numpy as np

from ..arrays import Focus, Ragged, Side, Table
from ..backend import Backend
from ..hmm import HMM, JUMPS, Parameters
from ..resources import Resources
from ..scoring import Corpus

_SIDE = Side(np.array([0, 1, 1, 0], np.int32), np.array([0, 3]), 2)
_ONE, _OFFSETS = np.ones(1, np.int32), np.arange(2)
_TABLE = Table(np.array([0, 0, 1]), _ONE, np.ones(1, np.float32))


def _score(backend: Backend) -> None:
    links = Ragged(np.zeros(1, np.int64), _OFFSETS)
    corpus = Corpus(_SIDE, _SIDE, np.ones(4, np.float32), links, reverse=False, content=np.ones(2, np.bool_))
    focus = Focus(_OFFSETS, _OFFSETS[:1], _OFFSETS[:1], _OFFSETS[1:], _OFFSETS)
    batch = backend.open(_TABLE, backend.gather(corpus, focus, scored=True))
    candidates = batch.spans(1, 1, _OFFSETS[1:])[0]
    batch.matches(candidates, 1, describe=True)
    batch.places(candidates, 1)
    backend.ops.table(_TABLE).lexical_weights(
        Ragged(_ONE, _OFFSETS), _OFFSETS[:1], candidates.words, backwards=False, room=0
    )


def _search(backend: Backend) -> None:
    search, patterns = backend.index_search(backend.index(_SIDE.tokens, 2)), Ragged(_ONE, _OFFSETS)
    search.find(patterns, search.count(patterns, 1), 1)
    search.spell(_SIDE.tokens, _SIDE.tokens, _ONE[None])


def _align(backend: Backend) -> None:
    ones = np.ones(2, np.float32)
    parameters = Parameters(
        HMM, (True, True), np.ones((2, 2), np.float32), ones / 2, ones, np.ones((2, JUMPS), np.float32)
    )
    backend.aligner(Ragged(_ONE, _TABLE.offsets)).expect(_SIDE, _SIDE, parameters, agree=False)


# In the order in which a run needs them. The process that trains gets to the first before a single helper would.
STAGES = {"align": _align, "search": _search, "score": _score}


def start(cores: int) -> None:
    """cores: those that are idle. The helpers end with this process at the latest."""
    names = list(STAGES)[cores < 2 :]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    for number in range(min(cores, len(names)) if os.environ.get("LOCAL_RANK", "0") == "0" else 0):
        with suppress(OSError):
            command, nowhere = [sys.executable, "-P", "-m", __name__, *names[number::cores]], subprocess.DEVNULL
            helper = subprocess.Popen(command, stdin=nowhere, stdout=nowhere, stderr=nowhere, env=environment)
            atexit.register(helper.wait)
            atexit.register(helper.kill)


if __name__ == "__main__":
    from .cpu import CpuBackend

    for stage in sys.argv[1:]:
        STAGES[stage](CpuBackend(Resources()))
