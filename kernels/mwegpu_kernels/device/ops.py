"""A device: moving arrays to and from it, its memory, and `ops.Ops` for its tensors."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from functools import partial
from typing import Any, TypeVar

import numpy as np
import torch
from torch import Tensor

from .. import forms
from ..arrays import GAP, NULL, Array, Candidates, Ragged, Table
from ..backend import DeviceFull
from ..forms.tensor import choose
from ..lazy import cached_property
from ..ops import Ops
from ..resources import keep_freed_memory
from ..tables.tensor import DeviceTable
from ..threads import BLOCK
from ..words import HOLDS_OTHER, IN_OTHER
from .segments import chosen, offsets_of, owners, segment_reduce, spread

T = TypeVar("T")
R = TypeVar("R")

OutOfMemory = torch.OutOfMemoryError

_PINNED = 2**28  # bytes; a larger array goes up once, and is not worth a pinned copy
_USABLE = 0.9  # of a card's free memory; the rest is lost to fragments and to libraries
_BYTES_PER_ITEM = 128  # of a block
_CPU_BYTES = 2**31  # of a CPU without a budget


class Device(Ops):
    on_device = True
    _library = torch

    def __init__(self, device: torch.device, budget: int | None = None) -> None:
        self.device, self.budget = device, budget
        self.capacity = free_bytes(device)
        # Batches are sized by this alone, so a CPU with a card's budget rehearses that card's run.
        self.room = min(budget or self.capacity or _CPU_BYTES, self.capacity or 2**62)
        self.cached = budget is None and self.capacity is None  # a CPU left to itself keeps batches within its caches
        self.block = 4 * BLOCK if self.cached else max(self.room // _BYTES_PER_ITEM, 2**10)
        if device.type == "cpu":
            keep_freed_memory(budget or _CPU_BYTES // 2)
        self._resident: dict[tuple[int, ...], tuple[Any, Any]] = {}
        self._waiting, self._lock = threading.local(), threading.RLock()

    @contextmanager
    def turn(self) -> Iterator[None]:
        current = torch.cuda.device(self.device) if self.device.type == "cuda" else nullcontext()
        with self._lock, current, full_precision(self.device):
            yield

    def put(self, array: Array | Tensor) -> Tensor:
        """To a card through a pinned buffer, without waiting for the copy."""
        if isinstance(array, Tensor):
            return array
        tensor = torch.from_numpy(np.require(array, requirements=["C", "W"]))
        if self.device.type == "cuda" and tensor.nbytes <= _PINNED:
            tensor = tensor.pin_memory()
        return tensor.to(self.device, non_blocking=True)

    def once(self, arrays: Sequence[Array], make: Callable[[], T]) -> T:
        """What `make` gives for those arrays, made the first time only."""
        key = tuple(map(id, arrays))
        if key not in self._resident:
            self._resident[key] = (arrays, make())  # holding the arrays keeps their ids theirs
        made: T = self._resident[key][1]
        return made

    def resident(self, array: Array) -> Tensor:
        return self.once([array], lambda: self.put(array))

    def table(self, table: Table) -> DeviceTable:
        return self.once(table, lambda: DeviceTable.of(*map(self.put, table)))

    def choose_forms(self, table: forms.Options, weights: forms.Weights, phrases: forms.Phrases) -> forms.Chosen:
        table, weights = forms.Options(*map(self.resident, table)), forms.Weights(*map(self.resident, weights))
        return choose(table, weights, phrases)

    def release(self) -> None:
        self._resident.clear()

    def require(self, what: str, needed: int) -> None:
        if self.capacity is not None and needed > self.capacity:
            raise DeviceFull(what, int(needed / _USABLE), int(self.capacity / _USABLE))

    def later(self, *columns: Tensor) -> Callable[[], list[Array]]:
        arrived: list[Array] = []
        vars(self._waiting).setdefault("orders", []).append((columns, arrived))

        def collect() -> list[Array]:
            if not arrived:
                self._deliver()
            return arrived

        return collect

    def get(self, *columns: Tensor) -> list[Array]:
        return self.later(*columns)()

    def _deliver(self) -> None:
        orders = vars(self._waiting).pop("orders", [])
        arrays = iter(download([column for columns, _ in orders for column in columns]))
        for columns, arrived in orders:
            arrived += [next(arrays) for _ in columns]

    @cached_property
    def _copier(self) -> Any:
        return torch.cuda.Stream(self.device)

    def stream(self, items: Iterable[tuple[T, Sequence[Array]]]) -> Iterator[tuple[T, list[Tensor]]]:
        """Each item with its arrays on the device. On a card the next item is copied while this one is worked on."""
        if self.device.type != "cuda":
            yield from ((item, [self.put(array) for array in arrays]) for item, arrays in items)
            return
        compute = torch.cuda.current_stream(self.device)
        in_use: list[torch.cuda.Event] = []
        for item, arrays in items:
            # The host runs ahead of the card, so this copy overlaps the work on the last item. It must not run
            # so far ahead that copies pile up: wait for the item before the last, while the card has work left.
            if len(in_use) == 2:
                in_use.pop(0).synchronize()
            with torch.cuda.stream(self._copier):
                tensors = [self.put(array) for array in arrays]
            compute.wait_stream(self._copier)
            for tensor in tensors:
                tensor.record_stream(compute)
            yield item, tensors
            in_use.append(compute.record_event())

    def map(self, function: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
        return map(function, items)

    def long_zeros(self, size: int, kind: str) -> Tensor:
        return self.zeros(size, kind)

    def computed(self, size: int, kind: str, values: Callable[[slice], Tensor]) -> Tensor:
        return self.cast(values(slice(0, size)), kind)

    def arange(self, size: int) -> Tensor:
        return torch.arange(size, device=self.device)

    def zeros(self, size: int, kind: str = "int64") -> Tensor:
        return torch.zeros(size, dtype=getattr(torch, kind), device=self.device)

    def cast(self, values: Tensor, kind: str) -> Tensor:
        return values.to(getattr(torch, kind))

    def lexsort(self, keys: Sequence[Tensor]) -> Tensor:
        order = keys[0].argsort(stable=True)
        for key in keys[1:]:
            order = order[key[order].argsort(stable=True)]
        return order

    def falling(self, offsets: Tensor, key: Tensor) -> Tensor:
        return ((owners(offsets, len(key)) << 32) - key.float().view(torch.int32)).argsort(stable=True)

    def chosen(self, mask: Tensor, room: int | None = None) -> Tensor:
        return chosen(mask, len(mask) if room is None else min(room, len(mask)))

    def nonzero(self, mask: Tensor) -> Tensor:
        return mask.nonzero().view(-1)

    def distinct(self, keys: Tensor) -> Tensor:
        return keys.sort().values.unique_consecutive()

    def numbered(self, keys: Tensor) -> Tensor:
        return keys.unique(return_inverse=True)[1]

    def offsets_of(self, lengths: Tensor) -> Tensor:
        return offsets_of(lengths)

    def owners(self, offsets: Tensor, room: int) -> Tensor:
        return owners(offsets, room)

    def spans(self, values: Tensor, starts: Tensor, lengths: Tensor, room: int) -> Ragged:
        places, _, offsets = spread(starts, lengths, room)
        last = places.gather(0, (offsets[-1:] - 1).clamp(min=0)).clamp(0, len(values) - 1) if room else places
        found: Any = (values[torch.where(self.arange(room) < offsets[-1:], places, last)], offsets)
        return Ragged(*found)

    def reduce(self, how: str, values: Tensor, offsets: Tensor) -> Tensor:
        return segment_reduce(how, values, offsets)

    def totals(self, groups: Tensor, values: Tensor, size: int) -> Tensor:
        return self.zeros(size).index_add_(0, groups, values.to(torch.int64))

    def add_to(self, totals: Tensor, groups: Tensor, values: Tensor) -> None:
        totals.index_add_(0, groups, values)

    def keep(self, candidates: Candidates, mask: Tensor, room: int | None = None) -> tuple[Candidates, Tensor]:
        bounds, words = (self.put(candidate) for candidate in candidates)
        mask = mask & (self.arange(len(mask)) < bounds[-2:-1])  # the dead stay dead
        numbers, offsets = self.chosen(mask, room), offsets_of(mask)[bounds]
        alive = self.arange(len(numbers)) < offsets[-1:]
        offsets[-1:].fill_(len(numbers))
        kept: Any = (offsets, words[numbers] * alive[:, None])
        return Candidates(*kept), numbers

    def over_words(self, how: str, table: Tensor, rows: Tensor) -> Tensor:
        if how in ("max", "min"):
            values = table[torch.where(rows > NULL, rows, rows[:, :1])]
            return values.amax(1) if how == "max" else values.amin(1)
        return (table[rows] * (rows > NULL)).sum(1)

    def inclusions(self, stems: Tensor, rows: Tensor, other_rows: Tensor, numbers: Tensor) -> Tensor:
        own, other = stems[rows.clamp(min=NULL)], stems[other_rows[numbers].clamp(min=NULL)]
        by_content = (own[..., 0] > 0).any(1, keepdim=True) & (other[..., 0] > 0).any(1, keepdim=True)
        own, other = (torch.where(by_content, both[..., 0], both[..., 1]) for both in (own, other))
        same = own[:, :, None] == other[:, None, :]
        inside, holds = (same.any(2) | (own == 0)).all(1), (same.any(1) | (other == 0)).all(1)
        return (IN_OTHER * inside + HOLDS_OTHER * holds).to(torch.uint8)

    def product(self, weights: Tensor, matrix: Tensor) -> Tensor:
        return weights @ matrix

    def rows_of(self, rows: Tensor, numbers: Tensor) -> Tensor:
        return rows[numbers]

    def gapped(self, rows: Tensor) -> Tensor:
        return (rows == GAP).any(1)

    def last_words(self, rows: Tensor) -> Tensor:
        return rows.gather(1, (rows[:, 1:] != NULL).sum(1, keepdim=True))[:, 0].long()


def free_bytes(device: torch.device) -> int | None:
    """What a card has left for this process, with what torch holds for reuse; None for a CPU."""
    if device.type != "cuda":
        return None
    reusable = torch.cuda.memory_reserved(device) - torch.cuda.memory_allocated(device)
    return int((torch.cuda.mem_get_info(device)[0] + reusable) * _USABLE)


def download(tensors: Sequence[Tensor]) -> list[Array]:
    """The one place that brings values to the host. Several tensors travel as one, the widest type first."""
    if len(tensors) == 1:
        return [tensors[0].cpu().numpy()]
    order = sorted(range(len(tensors)), key=lambda at: -tensors[at].element_size())
    data = (
        torch.cat(
            [tensors[at].contiguous().view(-1).view(torch.uint8) for at in order if tensors[at].numel()]
            or [tensors[0].new_empty(0, dtype=torch.uint8)]
        )
        .cpu()
        .numpy()
    )
    arrays, start = {}, 0
    for at in order:
        kind, stop = str(tensors[at].dtype).removeprefix("torch."), start + tensors[at].nbytes
        arrays[at], start = data[start:stop].view(kind).reshape(tensors[at].shape), stop
    return [arrays[at] for at in range(len(tensors))]


def shrinking(what: str, work: Callable[[], T], shrink: Callable[[], bool]) -> T:
    """Does `work` again, after `shrink`, each time that it runs out of memory, be it in a batch, a table or an
    upload. `shrink` returns False when nothing smaller is left to try.
    """
    while True:
        try:
            return work()
        except OutOfMemory:
            pass  # leaving the handler frees the tensors of the failed attempt
        if not shrink():
            raise DeviceFull(what)


@contextmanager
def full_precision(device: torch.device) -> Iterator[None]:
    """Matrix products in float32, whatever the program around has chosen: TF32 keeps three digits."""
    backends: Any = torch.backends
    if hasattr(backends, "fp32_precision"):
        switches = [(library.matmul, "fp32_precision", "ieee") for library in (backends.cuda, backends.mkldnn)]
        before = [getattr(owner, name) for owner, name, _ in switches]
        for owner, name, value in switches:
            setattr(owner, name, value)

        def restore() -> None:
            for (owner, name, _), value in zip(switches, before, strict=True):
                setattr(owner, name, value)

    else:
        restore = partial(torch.set_float32_matmul_precision, torch.get_float32_matmul_precision())
        torch.set_float32_matmul_precision("highest")
    try:
        with torch.autocast("cuda" if device.type == "cuda" else "cpu", enabled=False):
            yield
    finally:
        restore()
