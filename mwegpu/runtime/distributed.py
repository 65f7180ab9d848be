"""Several processes under `torchrun`: NCCL between GPUs, Gloo between CPUs."""

from __future__ import annotations

import datetime
import logging
import os
import pickle
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, Unpack

import numpy as np

from mwegpu_kernels.arrays import Array

from . import keyword_types
from .cluster import ALONE, Cluster, current
from .devices import Runtime
from .errors import MwegpuError
from .keywords import public
from .messages import hushed

T = TypeVar("T")

_PIECE = 2**26  # bytes that travel at once
_PATIENCE = 6 * 3600  # seconds; the other ranks wait this long while a live leader reads or writes
_SILENCE = 120  # seconds, after which a rank that shows no sign of life is dead
_PULSE = 0.5  # seconds between signs of life
_GRACE = 5  # seconds for the main thread to notice a death by itself


class Ranks(Cluster):
    """Tensors on cards are added up by NCCL. Everything else goes by Gloo, which notices at once if a peer exits."""

    def __init__(self, cards: Any, zeros: Callable[..., Array]) -> None:
        import torch
        import torch.distributed

        self._torch, self._dist, self._cards, self._zeros = torch, torch.distributed, cards, zeros
        self.rank, self.size = self._dist.get_rank(), self._dist.get_world_size()

    @contextmanager
    def _talking(self) -> Iterator[None]:
        try:
            yield
        except RuntimeError as error:
            raise _lost_touch(self.rank, error) from None

    def sum(self, array: Any) -> Any:
        """In place. A tensor on a card is added up there, once Gloo has seen every rank arrive."""
        flat = (self._torch.from_numpy(array) if isinstance(array, np.ndarray) else array).view(-1)
        with self._talking():
            if flat.is_cuda:
                self._dist.barrier()
            for piece in flat.split(_PIECE // flat.element_size()) if len(flat) else ():
                self._dist.all_reduce(piece, group=self._cards if flat.is_cuda else None)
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
        parts: list[Any] = [self._zeros(size, np.uint8) for size in sizes.tolist()]
        for part in parts:
            for start in range(0, len(part), _PIECE):
                move(self._torch.from_numpy(part[start : start + _PIECE]))
        return pickle.loads(parts[0], buffers=parts[1:])

    def _from_one(self, rank: int, value: Any) -> Any:
        with self._talking():
            if self.rank != rank:
                return self._receive(lambda tensor: self._dist.broadcast(tensor, rank))
            self._send(value, lambda tensor: self._dist.broadcast(tensor, rank))
        return value

    def broadcast(self, value: Any) -> Any:
        return self._from_one(0, value)

    def all_gather(self, value: T) -> list[T]:
        return [self._from_one(rank, value) for rank in range(self.size)]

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
            share: T = self._from(0)
            return share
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

    def together(self, work: Callable[[], T]) -> T:
        """The first fault of the user's stops every rank. The leader tells it as its own."""
        fault: MwegpuError | None = None
        try:
            result = work()
        except MwegpuError as error:
            fault = error
        for rank, found in enumerate(self.all_gather(fault)):
            if found is not None:
                raise found if self.leads else MwegpuError(f"rank {rank} stopped: {found}")
        return result


@public(Runtime)
@contextmanager
def joined(**options: Unpack[keyword_types.Running]) -> Iterator[Cluster]:
    """The ranks that `torchrun` started; without it, this process alone.

    Inside, `train`, `triples.train`, `Model.translate_many` and `Model.score_many` share their work.
    Every rank must call them.
    """
    runtime = Runtime.of(options)
    if int(os.environ.get("WORLD_SIZE", 1)) <= 1 or "RANK" not in os.environ:
        yield ALONE
        return
    with meeting(runtime) as ranks:
        yield ranks


@contextmanager
def meeting(runtime: Runtime) -> Iterator[Cluster]:
    import torch
    import torch.distributed as dist

    backend = runtime.open()
    patience, silence = (
        datetime.timedelta(seconds=float(os.environ.get(name, default)))
        for name, default in (("MWEGPU_TIMEOUT", _PATIENCE), ("MWEGPU_SILENCE", _SILENCE))
    )
    try:
        dist.init_process_group("gloo", timeout=patience)
        cards = dist.new_group(timeout=silence, backend="nccl") if backend.device.startswith("cuda") else None
        pulses = dist.new_group(timeout=silence, backend="gloo")
    except (RuntimeError, ValueError) as error:
        raise MwegpuError(f"the ranks cannot meet ({error}); start them with torchrun") from None
    ranks, leaving = Ranks(cards, backend.resources.zeros), threading.Event()
    left = torch.zeros(1, dtype=torch.int64)
    watcher = threading.Thread(target=_watch, args=(pulses, leaving, left), daemon=True)
    watcher.start()
    entered = current.set(ranks)
    try:
        with hushed(logging.NOTSET if ranks.leads else logging.WARNING):
            yield ranks
    finally:
        current.reset(entered)
        leaving.set()
        watcher.join()
        dist.destroy_process_group()
        # Before `left`. torch 2.6 keeps the interpreter lock while it ends a group's threads, and one of those would
        # need that lock if it were the last to hold a tensor.
        del pulses


def _watch(pulses: Any, leaving: threading.Event, left: Any) -> None:
    """Exchanges signs of life until a rank leaves. A rank that hangs, or whose machine is gone, closes no socket, and
    a main thread that waits for it cannot be interrupted. So this one ends the process.
    """
    import torch.distributed as dist

    try:
        while True:
            left.fill_(int(leaving.wait(_PULSE)))
            dist.all_reduce(left, group=pulses)
            if int(left):
                return
    except RuntimeError as error:
        if not leaving.wait(_GRACE):
            print(f"mwegpu: error: {_lost_touch(dist.get_rank(), error)}", file=sys.stderr, flush=True)
            os._exit(2)


def _lost_touch(rank: int, error: RuntimeError) -> MwegpuError:
    cause = str(error).splitlines()[0][:200]
    return MwegpuError(
        f"rank {rank} lost touch with another rank ({cause}); see that rank's error, and start again "
        "(training goes on with --resume)"
    )
