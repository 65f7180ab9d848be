"""Building a fused kernel for an NVIDIA card, and launching it on torch's tensors and stream."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numba.cuda
import torch

from .. import jit
from ..caching import package_stamp
from .launch import calling, rebuilt

cuda: Any = numba.cuda  # its annotations do not describe device code

BLOCK_THREADS = 128

_work: Any = None


def _grid(items: int, arguments: Any) -> None:
    item = cuda.grid(1)
    if item < items:
        _work(item, arguments)


def _add(array: Any, index: int, value: int) -> Any:
    return cuda.atomic.add(array, index, value)


def _max(array: Any, index: int, value: int) -> Any:
    return cuda.atomic.max(array, index, value)


def _claim(array: Any, index: int, value: int) -> Any:
    return cuda.atomic.cas(array, index, 0, value)


def _count_bits(value: int) -> Any:
    return cuda.popc(value)


def _prefetch(_array: Any, _index: int) -> None:
    """A card hides the wait behind other threads."""


def _device_function(function: Any) -> Any:
    return cuda.jit(device=True)(function)


@cache
def entry(work: Any) -> Any:
    """The plain function that each thread of the grid runs. Its name tells one version from another on disk."""
    machine: dict[Any, Any] = {jit.atomic_add: _add, jit.atomic_max: _max, jit.claim: _claim, jit.prefetch: _prefetch}
    machine[jit.count_bits] = _count_bits
    stand_ins = {operation: _device_function(function) for operation, function in machine.items()}
    return calling(_grid, rebuilt(work, _device_function, stand_ins), f"{work.__name__}_{package_stamp()[:12]}")


@cache
def _built(work: Any) -> Any:
    try:
        return cuda.jit(cache=True)(entry(work))
    except RuntimeError:  # no folder is writable
        return cuda.jit(entry(work))


def launch(work: Any, items: int, arguments: Any, stream: Any) -> None:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Grid size")  # a small batch does not fill the card
        _built(work)[-(-items // BLOCK_THREADS), BLOCK_THREADS, stream](items, arguments)


def as_array(tensor: torch.Tensor) -> Any:
    """The same memory. Work on it is in order already, since it is all on one stream."""
    return cuda.as_cuda_array(tensor, sync=False)


@contextmanager
def current_stream(device: torch.device) -> Iterator[Any]:
    with cuda.gpus[device.index]:
        yield cuda.external_stream(torch.cuda.current_stream(device).cuda_stream)
