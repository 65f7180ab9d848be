"""python -m bench.watching REPORT WARM-UP... -- COMMAND...: what one mwegpu command asks of the host and the device.

The warm-up command takes the imports and the loading of kernels out of the figures. Watching an operation costs about
what launching it on a card does, and that cost is left in the host's time. With `--traffic` before REPORT,
the report has the fused kernels' loads and stores instead.
"""

from __future__ import annotations

import json
import sys
import time
from collections import Counter
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import torch
from torch.utils._python_dispatch import TorchDispatchMode

from mwegpu.cli import main
from mwegpu.expressions.translator import Translator
from mwegpu_kernels.device import launch
from mwegpu_kernels.device import ops as device

from .traffic import Traffic

# On a card, the host needs a result of these to go on.
WAITING = {"_local_scalar_dense", "nonzero", "masked_select", "bincount", "equal", "is_nonzero"}
WAITING |= {"_unique", "_unique2", "unique_dim", "unique_consecutive"}
_GATHERING = {"index", "index_select", "gather", "searchsorted"}
_SCATTERING = {"index_put_", "index_add_", "index_fill_", "index_copy_", "scatter_", "scatter_add_", "scatter_reduce_"}
_SECTOR = 32  # bytes that a card reads or writes at a scattered address
_SORTING_PASSES = 8  # of a radix sort on 64 bits


def _tensors(values: Any) -> list[torch.Tensor]:
    items = values if isinstance(values, list | tuple) else [values]
    flat = (member for item in items for member in (item if isinstance(item, list | tuple) else [item]))
    return [member for member in flat if isinstance(member, torch.Tensor)]


def waits(name: str, arguments: Any, keywords: Any) -> bool:
    if name in ("index", "index_put", "index_put_"):
        return any(index is not None and index.dtype == torch.bool for index in arguments[1])
    return name in WAITING or (name == "repeat_interleave" and keywords.get("output_size") is None)


def moved(name: str, inputs: list[torch.Tensor], outputs: list[torch.Tensor]) -> int:
    """The bytes that an operation reads and writes. One that reaches into a tensor touches only a part of it."""
    if name in _GATHERING:
        return sum(tensor.nbytes for tensor in (*inputs[1:], *outputs)) + _SECTOR * inputs[-1].numel()
    if name in _SCATTERING:
        return sum(tensor.nbytes for tensor in inputs[1:]) + 2 * _SECTOR * inputs[1].numel()
    total = sum(tensor.nbytes for tensor in (*inputs, *outputs))
    return total * _SORTING_PASSES if name in ("sort", "_unique2") else total


class Watcher(TorchDispatchMode):
    def __init__(self) -> None:
        super().__init__()
        self.counts, self.inside = Counter[str](), 0.0

    def __torch_dispatch__(self, function: Any, types: Any, args: Any = (), kwargs: Any = None) -> Any:
        began = time.thread_time()
        result = function(*args, **(kwargs or {}))
        self.inside += time.thread_time() - began
        self.counts["operations"] += 1
        if not function.is_view and function.namespace != "mwegpu":  # see `traffic` for a fused kernel's bytes
            name = function.overloadpacket.__name__
            self.counts["waits"] += waits(name, args, kwargs or {})
            self.counts["moved"] += moved(name, _tensors(args), _tensors(result))
        return result

    def follow(self) -> None:
        """Transfers are no operations on a CPU, so they are counted where the back end makes them."""
        put, download, focus = device.Device.put, device.download, Translator.focus

        def counted_put(device: Any, array: Any) -> Any:
            self.counts["transferred"] += 0 if isinstance(array, torch.Tensor) else array.nbytes
            return put(device, array)

        def counted_download(tensors: Any) -> Any:
            self.counts.update(waits=1, transferred=sum(tensor.nbytes for tensor in tensors))
            return download(tensors)

        def counted_focus(translator: Any, part: Any) -> Any:
            self.counts["batches"] += 1
            return focus(translator, part)

        for owner, name, counted in (
            (device.Device, "put", counted_put),
            (device, "download", counted_download),
            (Translator, "focus", counted_focus),
        ):
            setattr(owner, name, counted)


def _run(arguments: list[str]) -> None:
    try:
        main(arguments)
    except SystemExit as stop:
        if stop.code:
            raise


def watch(report: str, warm_up: list[str], command: list[str]) -> None:
    watcher = Watcher()
    watched = ("torch" in command or "fused" in command) and "cuda" not in command
    with Watcher() if watched else nullcontext():
        _run(warm_up)
    watcher.follow()
    began, processor = time.perf_counter(), time.process_time()
    with watcher if watched else nullcontext():
        _run(command)
    seconds = {"wall": time.perf_counter() - began, "cpu": time.process_time() - processor, "inside": watcher.inside}
    Path(report).write_text(json.dumps({**watcher.counts, **seconds}))


def count_traffic(report: str, command: list[str]) -> None:
    launch.TESTING.watch = traffic = Traffic()
    _run(command)
    Path(report).write_text(json.dumps(traffic.by_kernel))


if __name__ == "__main__":
    cut = sys.argv.index("--")
    if sys.argv[1] == "--traffic":
        count_traffic(sys.argv[2], sys.argv[cut + 1 :])
    else:
        watch(sys.argv[1], sys.argv[2:cut], sys.argv[cut + 1 :])
