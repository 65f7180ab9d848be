"""File names and compression, as reading and writing both see them."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from pathlib import Path, PurePath

from .errors import SettingError

if sys.version_info >= (3, 14):
    from compression import zstd as zstd
else:
    from backports import zstd as zstd

StrPath = str | os.PathLike[str]

PACKED_SUFFIXES = (".gz", ".bz2", ".xz", ".zst", ".zstd")


def cache_folder() -> Path:
    """For what may be lost at any time. It may not exist, and may not be writable."""
    caches = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")
    return Path(caches, "mwegpu")


def plain_name(name: str) -> str:
    """The last part of a path in lower case, without a compression suffix."""
    path = PurePath(name.lower())
    return path.stem if path.suffix in PACKED_SUFFIXES else path.name


def one_or_two(files: StrPath | Sequence[StrPath]) -> tuple[StrPath, StrPath | None]:
    """For what takes no more: a source and, perhaps, its target."""
    files = [files] if isinstance(files, str | os.PathLike) else files
    if len(files) > 2:
        raise SettingError(f"this takes one or two files, not {len(files)}; put several in a folder and name that")
    return files[0], files[1] if len(files) == 2 else None


def as_corpus(files: Sequence[StrPath]) -> tuple[StrPath | list[StrPath], StrPath | None]:
    """Any number of files, as the first two arguments of `train`."""
    return one_or_two(files) if len(files) <= 2 else (list(files), None)
