"""Each rank's share of a corpus that all can see: a range of lines of plain files, or whole files of a folder."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from pathlib import Path
from typing import TypeVar

import numpy as np
import xxhash

from mwegpu_kernels.arrays import Array, offsets_of
from mwegpu_kernels.threads import even_parts

from .. import passages
from ..opener import BLOCK
from ..passages import LineCutter
from ..units import Passage, Share, Unit
from . import plain

T = TypeVar("T")

_SHARD_BYTES = 2**22  # smaller files are shared out together
_COMPARED = 2**16  # bytes at the start of a file


def signature(paths: Sequence[str]) -> str | None:
    """The same on machines that see the same files there; None if one is missing, or is a pipe."""
    digest = xxhash.xxh3_64()
    try:
        for path in map(Path, paths):
            if path.is_dir():
                shown = (
                    file for file in path.rglob("*") if file.is_file() and "/." not in f"/{file.relative_to(path)}"
                )
                digest.update(repr(sorted((str(file), file.stat().st_size) for file in shown)).encode(errors="replace"))
            elif path.is_file() and str(path) != "-" and not str(path).startswith("/dev/"):
                with path.open("rb") as file:
                    digest.update(b"%d " % path.stat().st_size + file.read(_COMPARED))
            else:
                return None
    except OSError:
        return None
    return digest.hexdigest() if paths else None


def has_shards(paths: Sequence[str]) -> bool:
    """Whether the corpus is one folder, or a list of files."""
    folders = sum(map(os.path.isdir, paths))
    return folders == 1 if len(paths) == 1 else len(paths) > 2 and not folders


def shards(jobs: Sequence[T], sizes: Sequence[int], share: Share) -> list[Sequence[T]]:
    """This rank's runs of jobs. The runs are the same for any number of ranks. sizes: each job's bytes."""
    before, bounds = [0, *accumulate(sizes)], [0]
    for end in range(1, len(jobs) + 1):
        if before[end] - before[bounds[-1]] >= _SHARD_BYTES or end == len(jobs):
            bounds.append(end)
    return [
        jobs[start:stop]
        for start, stop in pairwise(bounds)
        if (before[start] + before[stop]) * share.ranks // (2 * before[-1] + 1) == share.rank
    ]


def _blocks(path: str, start: int, stop: int) -> Iterator[bytes]:
    with open(path, "rb") as file:
        file.seek(start)
        for at in range(start, stop, BLOCK):
            yield file.read(min(BLOCK, stop - at))


def count_line_ends(path: str, share: Share) -> Array:
    """In each block of this rank's range of bytes."""
    size = os.path.getsize(path)
    numbers = even_parts(-(-size // BLOCK), share.ranks)[share.rank]
    blocks = _blocks(path, numbers.start * BLOCK, min(numbers.stop * BLOCK, size))
    return np.array([np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")) for block in blocks], np.int64)


def _line_start(path: str, line_ends: Array, lines: int) -> int:
    """The byte after so many lines."""
    if not lines:
        return 0
    before = offsets_of(line_ends)
    block = int(np.searchsorted(before, lines)) - 1
    data = np.frombuffer(next(_blocks(path, block * BLOCK, (block + 1) * BLOCK)), np.uint8)
    return block * BLOCK + int(np.flatnonzero(data == ord("\n"))[lines - before[block] - 1]) + 1


def read_line_range(paths: Sequence[str], line_ends: Sequence[Array], share: Share) -> Iterator[Unit | Passage]:
    """line_ends: each file's, of all ranks. The last rank reads to the files' ends, so it sees if one is longer."""
    whole_passages = min(int(counts.sum()) for counts in line_ends) // passages.PASSAGE_PAIRS
    numbers, is_last = even_parts(whole_passages, share.ranks)[share.rank], share.rank == share.ranks - 1
    first, last = numbers.start * passages.PASSAGE_PAIRS, numbers.stop * passages.PASSAGE_PAIRS
    cutters = []
    for path, counts in zip(paths, line_ends, strict=True):
        stop = os.path.getsize(path) if is_last else _line_start(path, counts, last)
        cutters.append(LineCutter(path, _blocks(path, _line_start(path, counts, first), stop), first))
    return plain.cut_aligned(*cutters) if len(cutters) == 2 else plain.cut_joined(*cutters)
