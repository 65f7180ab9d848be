"""Joining the ranks' parts of a long array, in the order of the ranks. Every method is collective."""

from __future__ import annotations

import os
from pathlib import Path

import numpy as np

from mwegpu_kernels.arrays import Array, Ragged
from mwegpu_kernels.resources import Resources
from mwegpu_kernels.threads import BLOCK, blocks

from . import store
from .cluster import ALONE, Cluster
from .scratch import reserve, writing_to


class Joiner:
    """In a folder that all ranks see, each writes its part of one file, and all map the whole. That file later becomes
    the model's. Without such a folder the parts travel to the leader, which alone has the whole.
    """

    def __init__(self, resources: Resources, cluster: Cluster = ALONE, folder: Path | None = None) -> None:
        self._resources, self.cluster, self._folder = resources, cluster, folder
        self.files: list[tuple[Array, Path]] = []

    @property
    def all_see(self) -> bool:
        """Whether every rank gets the whole."""
        return self._folder is not None or self.cluster.size == 1

    def before(self, number: int) -> int:
        """The sum of the earlier ranks' numbers."""
        return sum(self.cluster.all_gather(number)[: self.cluster.rank])

    def join(self, part: Array, added: int = 0) -> Array:
        """added: to each of this rank's values."""
        if self.cluster.size == 1:
            return part
        flat = part.reshape(-1)
        if added:
            flat = self._resources.computed(len(flat), part.dtype, lambda block: part[block] + added)
        if self._folder is not None:
            return self._in_file(flat, part.shape[1:], self._folder / f"{len(self.files)}.npy")
        parts = self.cluster.gather(flat)
        return self._resources.joined(parts).reshape(-1, *part.shape[1:]) if parts else part

    def join_tokens(self, part: Array, added: int = 0) -> Array:
        """For parts that each end with an item that the next one starts with."""
        return self.join(part if self.cluster.rank == self.cluster.size - 1 else part[:-1], added)

    def join_offsets(self, offsets: Array) -> Array:
        return self.join_tokens(offsets, self.before(int(offsets[-1])))

    def join_rows(self, rows: Ragged) -> Ragged:
        return Ragged(self.join(rows.values), self.join_offsets(rows.offsets))

    def _in_file(self, flat: Array, row_shape: tuple[int, ...], path: Path) -> Array:
        sizes = self.cluster.all_gather(len(flat))
        shape = (sum(sizes) // int(np.prod(row_shape)), *row_shape)
        header = store.array_header(shape, flat.dtype)

        def create() -> None:
            with writing_to(path.parent), path.open("wb") as file:
                reserve(file, len(header) + sum(sizes) * flat.itemsize)
                file.write(header)

        def write() -> None:  # not through a mapping: two machines would overwrite each other's share of a page
            with writing_to(path.parent), path.open("r+b") as file:
                file.seek(len(header) + sum(sizes[: self.cluster.rank]) * flat.itemsize)
                for block in blocks(len(flat), 16 * BLOCK):
                    file.write(flat[block].data)
                file.flush()
                os.fsync(file.fileno())

        self.cluster.lead(create)
        self.cluster.together(write)
        self.files.append((store.mapped(path, flat.dtype, len(header), shape), path))
        return self.files[-1][0]
