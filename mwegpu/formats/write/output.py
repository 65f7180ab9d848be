"""Where results go: standard output, or a file that appears under its name only when it is complete."""

from __future__ import annotations

import bz2
import gzip
import lzma
import os
import sys
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from ...runtime.errors import MwegpuError
from ...runtime.messages import counted, log
from ...runtime.paths import StrPath, zstd


@contextmanager
def open_output(path: StrPath | None) -> Iterator[IO[bytes]]:
    """None and `-` are standard output. A name that ends in .gz, .bz2, .xz or .zst is packed."""
    if path is None or os.fspath(path) == "-":
        sys.stdout.flush()
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    if os.path.isdir(path):
        raise MwegpuError(f"{path} is a folder; name a file with -o")
    special = os.path.exists(path) and not os.path.isfile(path)  # a pipe or a device is written as it is
    special |= os.fspath(path).startswith(("/dev/std", "/dev/fd/"))
    final = Path(path) if special else Path(path).resolve()
    partial = final if special else final.with_name(f".{final.name[:100]}.{uuid.uuid4().hex[:8]}.part")
    try:
        with partial.open("ab" if special else "wb") as file:
            with _packed(file, final.suffix.lower()) as packed:
                yield packed
            file.flush()
            if not special:
                os.fsync(file.fileno())
        if not special:
            partial.replace(final)
    except BrokenPipeError:
        raise
    except OSError as error:
        remedy = "make its folder first" if isinstance(error, FileNotFoundError) else "make room, or name another file"
        raise MwegpuError(f"{path} cannot be written ({error.strerror or error}); {remedy}") from None
    finally:
        if not special and partial.exists():
            partial.unlink()


@contextmanager
def _packed(file: IO[bytes], suffix: str) -> Iterator[IO[bytes]]:
    packers: dict[str, Any] = {".bz2": bz2.BZ2File, ".xz": lzma.LZMAFile, ".zst": zstd.ZstdFile}
    packers[".gz"] = lambda file, mode: gzip.GzipFile("", mode, 3, file, mtime=0)
    if suffix not in packers:
        yield file
        return
    with packers[suffix](file, "wb") as packed:
        yield packed


def report_written(what: str, path: StrPath | None) -> None:
    """`on_stdout` lets a command keep quiet about a short answer that the user is looking at."""
    on_stdout = path is None or os.fspath(path) == "-"
    log.info("wrote %s to %s", what, "standard output" if on_stdout else path, extra={"on_stdout": on_stdout})


def write_blocks(blocks: Iterable[bytes], path: StrPath | None) -> None:
    """Whole lines. Each block is passed on at once, for a program that waits for it."""
    lines = 0
    with open_output(path) as file:
        for block in blocks:
            file.write(block)
            lines += block.count(b"\n")
            if file is sys.stdout.buffer:
                file.flush()
    report_written(counted(lines, "line"), path)
