"""Keeping compiled kernels on disk.

numba's own cache is right but slow to start, and is stale only when a kernel's own file changes. The better one here
builds on numba's private classes, so it is used only while those are as expected. Otherwise numba's own serves.
"""

from __future__ import annotations

import hashlib
import inspect
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

# The methods that are overridden or called, with their number of parameters.
_EXPECTED = {"_index_key": 3, "_load_overload": 3, "load_overload": 3, "save_overload": 3}


@cache
def package_stamp() -> str:
    digest = hashlib.sha256()
    for file in sorted(Path(__file__).parent.rglob("*.py")):
        digest.update(file.read_bytes())
    return digest.hexdigest()


@cache
def _quick_cache() -> Any:
    """The class; None if numba's insides have changed."""
    try:
        from numba.core.caching import FunctionCache
        from numba.core.runtime import rtsys

        if any(len(inspect.signature(getattr(FunctionCache, name)).parameters) != n for name, n in _EXPECTED.items()):
            return None
    except (ImportError, AttributeError):
        return None

    class QuickCache(FunctionCache):
        """A kernel is stale when any kernel file changes, since it holds copies of their functions and constants.
        Loading one does not import numba's whole compiler, which would take most of a second.
        """

        def _index_key(self, signature: Any, codegen: Any) -> Any:
            return super()._index_key(signature, codegen), package_stamp()

        def load_overload(self, signature: Any, context: Any) -> Any:
            with suppress(Exception):  # a damaged file costs a compilation
                rtsys.initialize(context)
                return self._load_overload(signature, context)
            return None

        def save_overload(self, signature: Any, compiled: Any) -> None:
            with suppress(Exception):  # and so does a full disk, in the next run
                super().save_overload(signature, compiled)

    return QuickCache


def keep_on_disk(kernel: Any) -> None:
    """Where no folder is writable, the kernel is compiled in every run."""
    with suppress(Exception):
        if hasattr(kernel, "_cache"):
            kernel._cache = _quick_cache()(kernel.py_func)
            return
    with suppress(RuntimeError, AttributeError):
        kernel.enable_caching()
