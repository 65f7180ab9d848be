"""Keeping compiled kernels on disk.

numba's own cache is right but slow to start, and is stale only when a kernel's own file changes. The better one here
builds on numba's private classes, so it is used only while those are as expected. Otherwise numba's own serves.

numba keeps kernels in the first writable one of `NUMBA_CACHE_DIR`, the install and the home folder. The temporary
folder comes after those, and what a read-only install holds is read as well.
"""

from __future__ import annotations

import hashlib
import inspect
import os
import tempfile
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
def is_install_read_only() -> bool:
    folder = Path(__file__).parent / "__pycache__"
    with suppress(OSError), tempfile.TemporaryFile(dir=folder if folder.exists() else folder.parent):
        return False
    return True


def _own_temporary_folder() -> Path:
    """A kernel is code, so one that another user could have put there is never loaded."""
    user = os.getuid() if hasattr(os, "getuid") else 0
    (folder := Path(tempfile.gettempdir(), f"mwegpu-kernels-{user}")).mkdir(0o700, exist_ok=True)
    if (found := folder.lstat()).st_uid != user or found.st_mode & 0o022:
        raise PermissionError(folder)
    return folder


@cache
def _quick_cache() -> Any:
    """The class; None if numba's insides have changed."""
    try:
        from numba.core.caching import CompileResultCacheImpl, FunctionCache, InTreeCacheLocator
        from numba.core.runtime import rtsys

        if any(len(inspect.signature(getattr(FunctionCache, name)).parameters) != n for name, n in _EXPECTED.items()):
            return None
    except (ImportError, AttributeError):
        return None

    class InTemporaryFolder(InTreeCacheLocator):
        def get_cache_path(self) -> str:
            return str(_own_temporary_folder() / self.get_suitable_cache_subpath(self._py_file))

    class InReadOnlyInstall(InTreeCacheLocator):
        def ensure_cache_path(self) -> None:
            pass

    def located_by(*locators: type) -> Any:
        return type("Located", (CompileResultCacheImpl,), {"_locator_classes": locators})

    class QuickCache(FunctionCache):
        """A kernel is stale when any kernel file changes, since it holds copies of their functions and constants.
        Loading one does not import numba's whole compiler, which would take most of a second.
        """

        _impl_class = located_by(*CompileResultCacheImpl._locator_classes, InTemporaryFolder, InReadOnlyInstall)

        def _index_key(self, signature: Any, codegen: Any) -> Any:
            return super()._index_key(signature, codegen), package_stamp()

        def load_overload(self, signature: Any, context: Any) -> Any:
            with suppress(Exception):  # a damaged file costs a compilation
                rtsys.initialize(context)
                if (found := self._load_overload(signature, context)) is None and is_install_read_only():
                    return Installed(self._py_func)._load_overload(signature, context)
                return found
            return None

        def save_overload(self, signature: Any, compiled: Any) -> None:
            with suppress(Exception):  # and so does a full disk, in the next run
                super().save_overload(signature, compiled)

    class Installed(QuickCache):
        _impl_class = located_by(InReadOnlyInstall)

    return QuickCache


def keep_on_disk(kernel: Any) -> None:
    """Where no folder is writable, the kernel is compiled in every run."""
    with suppress(Exception):
        if hasattr(kernel, "_cache"):
            kernel._cache = _quick_cache()(kernel.py_func)
            return
    with suppress(RuntimeError, AttributeError):
        kernel.enable_caching()
