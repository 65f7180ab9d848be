"""Several processes under `torchrun`: NCCL between GPUs, Gloo between CPUs."""

from __future__ import annotations

import datetime
import logging
import os
import pickle
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, Unpack

import numpy as np

from mwegpu_kernels.arrays import Array

from .cluster import ALONE, Cluster, current
from .devices import Runtime, RuntimeKeywords
from .errors import MwegpuError
from .keywords import public
from .messages import log

T = TypeVar("T")

_PIECE = 2**26  # bytes that travel at once
_PATIENCE = 6 * 3600  # seconds; the other ranks wait this long while the leader reads or writes


class Ranks(Cluster):
    """Sums go through the device. Everything else is host data, and goes by Gloo, which notices a dead peer."""

    def __init__(self, device: Any, empty: Callable[..., Array]) -> None:
        import torch
        import torch.distributed

        self._torch, self._dist, self._device, self._empty = torch, torch.distributed, device, empty
        self.rank, self.size = self._dist.get_rank(), self._dist.get_world_size()

    @contextmanager
    def _talking(self) -> Iterator[None]:
        try:
            yield
        except RuntimeError as error:
            cause = str(error).splitlines()[0][:200]
            raise MwegpuError(
                f"rank {self.rank} lost touch with another rank ({cause}); see that rank's error, and start again "
                "(training goes on with --resume)"
            ) from None

    def sum(self, array: Array) -> Array:
        """In place."""
        flat = self._torch.from_numpy(array).view(-1)
        with self._talking():
            for piece in flat.split(_PIECE // flat.element_size()):
                moved = piece.to(self._device)
                self._dist.all_reduce(moved)
                piece.copy_(moved)
        return array

    def _send(self, value: Any, move: Callable[[Any], object]) -> None:
        """The ranks of one job trust each other, so values travel pickled, with their arrays out of band."""
        buffers: list[pickle.PickleBuffer] = []
        parts = [
            memoryview(pickle.dumps(value, 5, buffer_callback=buffers.append)),
            *(buffer.raw() for buffer in buffers),
        ]
        move(self._torch.tensor([len(parts)]))
        move(self._torch.tensor([len(part) for part in parts]))
        for part in parts:
            for start in range(0, len(part), _PIECE):
                move(self._torch.from_numpy(np.array(part[start : start + _PIECE])))

    def _receive(self, move: Callable[[Any], object]) -> Any:
        count = self._torch.zeros(1, dtype=self._torch.int64)
        move(count)
        sizes = count.new_zeros(int(count))
        move(sizes)
        parts: list[Any] = [self._empty(size, np.uint8) for size in sizes.tolist()]
        for part in parts:
            for start in range(0, len(part), _PIECE):
                move(self._torch.from_numpy(part[start : start + _PIECE]))
        return pickle.loads(parts[0], buffers=parts[1:])

    def broadcast(self, value: Any) -> Any:
        with self._talking():
            if not self.leads:
                return self._receive(lambda tensor: self._dist.broadcast(tensor, 0))
            self._send(value, lambda tensor: self._dist.broadcast(tensor, 0))
        return value

    def _to(self, rank: int, value: Any) -> None:
        with self._talking():
            self._send(value, lambda tensor: self._dist.send(tensor, rank))

    def _from(self, rank: int) -> Any:
        with self._talking():
            return self._receive(lambda tensor: self._dist.recv(tensor, rank))

    def gather(self, value: T) -> list[T]:
        if self.leads:
            return [value, *map(self._from, range(1, self.size))]
        self._to(0, value)
        return []

    def scatter(self, values: list[T]) -> T:
        if not self.leads:
            own: T = self._from(0)
            return own
        for rank in range(1, self.size):
            self._to(rank, values[rank])
        return values[0]

    def lead(self, work: Callable[[], T]) -> T:
        """A fault of the user's stops every rank with the same message."""
        outcome: tuple[Any, str | None] = (None, None)
        if self.leads:
            try:
                outcome = (work(), None)
            except MwegpuError as error:
                self.broadcast((None, str(error)))
                raise
        result, fault = self.broadcast(outcome)
        if fault is not None:
            raise MwegpuError(f"rank 0 stopped: {fault}")
        done: T = result
        return done


@public(Runtime)
@contextmanager
def joined(**options: Unpack[RuntimeKeywords]) -> Iterator[Cluster]:
    """The ranks that `torchrun` started; without it, this process alone.

    Inside, `train`, `triples.train` and `Model.translate_many` share their work, and every rank must call them.
    """
    runtime = Runtime.of(options)
    if int(os.environ.get("WORLD_SIZE", 1)) <= 1 or "RANK" not in os.environ:
        yield ALONE
        return
    import torch
    import torch.distributed as dist

    backend = runtime.open()
    device = torch.device(backend.device)
    patience = datetime.timedelta(seconds=float(os.environ.get("MWEGPU_TIMEOUT", _PATIENCE)))
    try:
        dist.init_process_group("cpu:gloo,cuda:nccl" if device.type == "cuda" else "gloo", timeout=patience)
    except (RuntimeError, ValueError) as error:
        raise MwegpuError(f"the ranks cannot meet ({error}); start them with torchrun") from None
    ranks = Ranks(device, backend.resources.empty)
    if not ranks.leads:
        log.setLevel(logging.WARNING)
    entered = current.set(ranks)
    try:
        yield ranks
    finally:
        current.reset(entered)
        dist.destroy_process_group()
