"""Which large model folders were found whole, so that each is read in full once, and again only if a file changes."""

from __future__ import annotations

import os
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import xxhash

from .paths import cache_folder

_WORTH_A_NOTE = 2**25  # bytes
_SETTLED = 2.0  # seconds; a file system may give two writes within so many the same time


class Verification:
    """Of the files as they are when this is made. No program can set the time of a file's last change back."""

    def __init__(self, folder: Path, files: Iterable[str]) -> None:
        self._note = cache_folder() / "verified" / xxhash.xxh3_64_hexdigest(os.fsencode(folder.resolve()))
        self._state = ""
        with suppress(OSError):  # the reader tells of a missing file
            found = {name: (folder / name).stat() for name in files}
            is_large = sum(stat.st_size for stat in found.values()) >= _WORTH_A_NOTE
            if is_large and max(stat.st_ctime for stat in found.values()) < time.time() - _SETTLED:
                facts = [(name, stat.st_ino, stat.st_mtime_ns, stat.st_ctime_ns) for name, stat in found.items()]
                self._state = xxhash.xxh3_128_hexdigest(ascii(facts).encode())

    @property
    def is_done(self) -> bool:
        with suppress(OSError):
            return bool(self._state) and self._note.read_bytes() == self._state.encode()
        return False

    def note_done(self) -> None:
        """Where no note can be written, the next run reads the folder again."""
        if self._state:
            with suppress(OSError):
                self._note.parent.mkdir(parents=True, exist_ok=True)
                self._note.write_text(self._state)
