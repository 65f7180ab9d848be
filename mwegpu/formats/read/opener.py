"""The one opener: a file, a zip member or standard input as a stream of unpacked bytes."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import os
import re
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from itertools import accumulate
from pathlib import PurePath
from typing import IO, Any

from ...runtime import limits
from ...runtime.errors import InputError
from ...runtime.paths import PACKED_SUFFIXES, StrPath, plain_name, zstd

BLOCK = 2**20
_SMALL_FILE = 2**22  # bytes; such a one is unpacked once beforehand, so that it is refused at once if at all
_UNPACKERS: list[tuple[bytes, Callable[..., Any]]] = [
    (rb"\x1f\x8b", gzip.open),
    (rb"BZh[1-9](1AY&SY|\x17rE8P)", bz2.open),
    (rb"\xfd7zXZ\x00", lzma.open),
    (rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18", zstd.open),
]
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zstd.ZstdError, zipfile.BadZipFile)


def check_unpacked(name: str, packed: int, unpacked: int) -> None:
    if unpacked > max(limits.UNPACKED_FREE, limits.UNPACKED_RATIO * packed):
        raise InputError(
            name,
            f"it unpacks to over {limits.UNPACKED_FREE >> 20} MiB and over {limits.UNPACKED_RATIO} times its size, "
            "which is the limit; if it is what it should be, unpack it first",
        )


def too_large(name: str) -> InputError:
    return InputError(
        name, f"it is larger than the limit of {limits.CATALOGUE_BYTES >> 20} MiB for its format; split it"
    )


class _Counted(io.RawIOBase):
    """A file whose first bytes were read already. It counts what is taken from it."""

    def __init__(self, head: bytes, file: IO[bytes]) -> None:
        self._head, self._file, self.taken = io.BytesIO(head), file, 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._head.read(len(buffer)) or self._file.read(len(buffer))
        buffer[: len(data)] = data
        self.taken += len(data)
        return len(data)


@dataclass
class StreamFacts:
    """What reading a stream has shown."""

    name: str
    format: str = ""
    encoding: str = ""
    verbatim: bool = False  # the stored bytes are lines of UTF-8, so reading can start at any of them
    taken: int = 0  # bytes of the file as it is stored


class Stream:
    """Bytes that can be read once. `head` holds the first of them, to tell the format and the encoding."""

    def __init__(self, name: str, file: IO[bytes]) -> None:
        self.name, self.suffix = name, PurePath(plain_name(name)).suffix
        self._raw = self._file = file
        self._unpacked, self.facts = 0, StreamFacts(name)
        self._packed: _Counted | None = None
        self.head = self._read()
        for _ in range(limits.ARCHIVE_DEPTH):
            unpack = next((unpack for magic, unpack in _UNPACKERS if re.match(magic, self.head)), None)
            if unpack is None:
                break
            counted = _Counted(self.head, self._file)
            self._packed, self._file = self._packed or counted, unpack(io.BufferedReader(counted))
            self.head = self._read()

    @property
    def whole(self) -> bool:
        """Whether `head` is all there is."""
        return len(self.head) < BLOCK

    def _read(self) -> bytes:
        try:
            data = self._file.read(BLOCK)
        except _DAMAGE as error:
            raise InputError(self.name, f"it is damaged or cut short ({error}); copy or pack it again") from None
        self._unpacked += len(data)
        self.facts.taken = self._packed.taken if self._packed else self._unpacked
        check_unpacked(self.name, self.facts.taken, self._unpacked)
        return data

    @property
    def packed(self) -> bool:
        return self._packed is not None

    @property
    def is_zip(self) -> bool:
        return self.head.startswith((b"PK\x03\x04", b"PK\x05\x06"))

    def whole_bytes(self) -> bytes:
        """For a format that cannot be read in pieces."""
        blocks, size = [], 0
        for block in self.blocks():
            blocks.append(block)
            if (size := size + len(block)) > limits.CATALOGUE_BYTES:
                raise too_large(self.name)
        return b"".join(blocks)

    def blocks(self) -> Iterator[bytes]:
        yield self.head
        if not self.whole:
            yield from iter(self._read, b"")

    @contextmanager
    def seekable(self) -> Iterator[IO[bytes]]:
        """The content for a format that is read from its end; a pipe or a packed file is copied first."""
        if not self._packed and isinstance(self._raw, io.BufferedReader) and self._raw.seekable():
            self._raw.seek(0)
            yield self._raw
            return
        with tempfile.TemporaryFile() as copy:
            copy.writelines(self.blocks())
            copy.seek(0)
            yield copy


@contextmanager
def open_stream(path: StrPath) -> Iterator[Stream]:
    """`-` is standard input."""
    name = os.fspath(path)
    if name == "-":
        yield Stream("standard input", sys.stdin.buffer)
        return
    with ExitStack() as stack:
        try:
            file = stack.enter_context(open(name, "rb"))
        except OSError as error:
            if os.path.isdir(name):
                raise InputError(name, "it is a folder; name a file") from None
            problem = "no such file" if isinstance(error, FileNotFoundError) else error.strerror
            raise InputError(name, f"{problem}; check the path and its permissions") from None
        stream = Stream(name, file)
        if stream.packed and not stream.whole and file.seekable() and os.path.getsize(name) < _SMALL_FILE:
            for _ in stream.blocks():  # unpacking is quick, and whatever is done with the text is not
                pass
            file.seek(0)
            stream = Stream(name, file)
        yield stream


def _inner_sizes(name: str, archive: zipfile.ZipFile, depth: int) -> Iterator[int]:
    """What the members unpack to, with the archives among them."""
    yield sum(item.file_size for item in archive.infolist())
    for item in archive.infolist():
        if not item.filename.lower().endswith((*PACKED_SUFFIXES, ".zip", ".xlsx")) or depth >= limits.ARCHIVE_DEPTH:
            continue
        with open_member(name, archive, item.filename) as stream:
            if stream.is_zip:
                with stream.seekable() as file, suppress(*_DAMAGE), zipfile.ZipFile(file) as inner:
                    yield from _inner_sizes(stream.name, inner, depth + 1)
            else:
                yield from map(len, stream.blocks())


@contextmanager
def open_zip(stream: Stream) -> Iterator[tuple[zipfile.ZipFile, IO[bytes]]]:
    """The archive, once its size is known to be within the limit, and the file under it."""
    with stream.seekable() as file:
        try:
            archive = zipfile.ZipFile(file)
        except (*_DAMAGE, NotImplementedError, ValueError) as error:
            raise InputError(stream.name, f"it is damaged or cut short ({error}); copy it again") from None
        with archive:
            packed = file.seek(0, os.SEEK_END)
            for unpacked in accumulate(
                _inner_sizes(stream.name, archive, 1 if packed < _SMALL_FILE else limits.ARCHIVE_DEPTH)
            ):
                check_unpacked(stream.name, packed, unpacked)
            yield archive, file


@contextmanager
def open_member(name: str, archive: zipfile.ZipFile, member: str) -> Iterator[Stream]:
    name = f"{name}/{member}"
    try:
        file = archive.open(member)
    except (*_DAMAGE, RuntimeError) as error:
        raise InputError(name, f"it cannot be unpacked ({error}); unpack the zip with another program") from None
    with file:
        yield Stream(name, file)
