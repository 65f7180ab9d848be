"""Moving arrays to and from the device, and cutting ragged rows into padded, length-bucketed batches."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import TypeVar

import numpy as np
import torch
from torch import Tensor

from ..arrays import Array

T = TypeVar("T")
OutOfMemory = torch.OutOfMemoryError


def put(array: Array, device: torch.device) -> Tensor:
    """To a GPU through a pinned buffer, without waiting for the copy."""
    tensor = torch.from_numpy(np.require(array, requirements=["C", "W"]))
    if device.type == "cuda":
        tensor = tensor.pin_memory()
    return tensor.to(device, non_blocking=True)


def get(tensor: Tensor) -> Array:
    """The one place that waits for the device."""
    return tensor.cpu().numpy()


def stream(items: Iterable[tuple[T, Sequence[Array]]], device: torch.device) -> Iterator[tuple[T, list[Tensor]]]:
    """Each item with its arrays on the device. On a GPU the next item is copied while this one is worked on."""
    if device.type != "cuda":
        yield from ((item, [put(array, device) for array in arrays]) for item, arrays in items)
        return
    copier, compute = torch.cuda.Stream(device), torch.cuda.current_stream(device)
    in_use: list[torch.cuda.Event] = []
    for item, arrays in items:
        # The host runs ahead of the GPU, so this copy overlaps the work on the last item. It must not run
        # so far ahead that copies pile up: wait for the item before the last, while the GPU has work left.
        if len(in_use) == 2:
            in_use.pop(0).synchronize()
        with torch.cuda.stream(copier):
            tensors = [put(array, device) for array in arrays]
        compute.wait_stream(copier)
        for tensor in tensors:
            tensor.record_stream(compute)
        yield item, tensors
        in_use.append(compute.record_event())


def halving(step: Callable[[int, int], None], start: int, stop: int, rows: int) -> int:
    """Runs `step` over the range, `rows` at a time, and with half as many after it runs out of memory.

    A step must change nothing before its last allocation. Returns the number of rows that fitted.
    """
    while start < stop:
        end = min(start + rows, stop)
        try:
            step(start, end)
            start = end
        except OutOfMemory:
            if end - start == 1:
                raise
            rows = (end - start) // 2
    return rows


def bucket_widths(lengths: Array) -> Array:
    """Each length rounded up to one of a few widths. A row's sums then do not depend on its batch."""
    steps = 2 ** np.maximum(np.ceil(np.log2(np.maximum(lengths, 1))).astype(np.int64) - 3, 3)
    return -(-np.maximum(lengths, 1) // steps) * steps


def runs(keys: Array) -> Iterator[tuple[int, int]]:
    """The stretches of equal keys."""
    bounds = [0, *(np.flatnonzero(np.diff(keys)) + 1).tolist(), len(keys)]
    return ((start, stop) for start, stop in pairwise(bounds) if stop > start)


def buckets(keys: Array) -> Iterator[Array]:
    """The numbers of the rows with each key."""
    order = np.argsort(keys, kind="stable")
    return (order[start:stop] for start, stop in runs(keys[order]))


def padded(starts: Tensor, lengths: Tensor, width: int, filler: int = 0) -> tuple[Tensor, Tensor]:
    """Indexes of rows, [rows, width], with `filler` past each row's end; and the mask of the real ones."""
    columns = torch.arange(width, device=starts.device)
    real = columns < lengths[:, None]
    return torch.where(real, starts[:, None] + columns, filler), real


def spread(starts: Tensor, sizes: Tensor) -> tuple[Tensor, Tensor]:
    """The ranges from each start, concatenated, and the range that each number belongs to."""
    rows = torch.repeat_interleave(sizes)
    return torch.arange(len(rows), device=sizes.device) + (starts - sizes.cumsum(0) + sizes)[rows], rows


def best_per_group(groups: Tensor, scores: Tensor) -> tuple[Tensor, Tensor]:
    """The stable order by group and falling score, and each item's place in its group, in that order."""
    order = scores.argsort(descending=True, stable=True)
    order = order[groups[order].argsort(stable=True)]
    ordered = groups[order]
    return order, torch.arange(len(order), device=order.device) - torch.searchsorted(ordered, ordered)


def reduced(size: int, index: Tensor, values: Tensor, how: str, start: int = 0) -> Tensor:
    """Integer `values` reduced into `size` bins; `how` is sum, amax or amin."""
    return values.new_full((size,), start).scatter_reduce_(0, index, values, how)
