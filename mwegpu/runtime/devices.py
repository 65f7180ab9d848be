"""Where the work runs: back end, device, threads and memory. None of them changes what is computed."""

from __future__ import annotations

import ctypes
import importlib.util
import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypedDict

from .errors import SettingError, check_choice
from .flags import Settings, flag
from .memory import Allocator, parse_size, show_size

if TYPE_CHECKING:
    from mwegpu_kernels.backend import Backend, Resources

BACKENDS = ("auto", "cpu", "torch", "triton")
PROGRAM_BYTES = 256 * 2**20  # the interpreter, the libraries and the smallest batch


class RuntimeKeywords(TypedDict, total=False):
    backend: str
    device: str | None
    threads: int | None
    memory: int | str | None


@dataclass(frozen=True)
class Runtime(Settings):
    backend: str = flag("auto", "auto takes torch where there is a GPU, and else cpu.", choices=BACKENDS)
    device: str | None = flag(None, "cpu, cuda or cuda:N.", metavar="NAME")
    threads: int | None = flag(None, "Default: all cores.", low=1, high=4096)
    memory: str | int | None = flag(None, "A budget such as 500M or 6G.", metavar="SIZE")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.backend == "cpu" and self.device not in (None, "cpu"):
            raise SettingError(f"--backend cpu cannot run on --device {self.device}; use --backend torch")
        self.budget()

    def budget(self) -> int | None:
        return None if self.memory is None else parse_size(self.memory)

    def spare(self, needed: int, purpose: str, default: int) -> int:
        """The bytes of --memory that are left for batches after `needed`; refuses a budget that is too small."""
        budget, needed = self.budget(), needed + PROGRAM_BYTES
        if budget is None:
            return default
        if budget < needed:
            raise SettingError(
                f"--memory {self.memory} is too small for {purpose}; give it at least --memory {show_size(needed)}"
            )
        return budget - needed + PROGRAM_BYTES // 16

    def cores(self) -> int:
        if self.threads:
            return self.threads
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        return max(1, cores // int(os.environ.get("LOCAL_WORLD_SIZE", 1)))

    def open(self, scratch: Path | None = None) -> Backend:
        """scratch: the folder for arrays that do not fit the budget; by default the system's."""
        from mwegpu_kernels.backend import Resources

        budget = self.budget()
        resources = Resources(self.cores(), budget, Allocator(budget, scratch))
        on_cpu = self.device == "cpu" or (self.device is None and self.backend == "auto" and not _has_cuda())
        if self.backend == "cpu" or (self.backend == "auto" and on_cpu):
            from mwegpu_kernels.cpu import CpuBackend

            return CpuBackend(resources)
        if self.backend == "triton":
            return self._triton(resources)
        from mwegpu_kernels.torch_ops import TorchBackend

        return TorchBackend(resources, self.torch_device())

    def _triton(self, resources: Resources) -> Backend:
        device = self.torch_device()
        if importlib.util.find_spec("triton") is None:
            raise SettingError("--backend triton needs Triton; run `pip install triton`, or use --backend torch")
        if device.type != "cuda" and os.environ.get("TRITON_INTERPRET") != "1":
            raise SettingError(
                "--backend triton needs a GPU; use --backend cpu, or set TRITON_INTERPRET=1 to try it slowly"
            )
        from mwegpu_kernels.triton_ops import TritonBackend

        return TritonBackend(resources, device)

    def torch_device(self) -> Any:
        import torch

        name = self.device or ("cuda" if self.backend != "cpu" and torch.cuda.is_available() else "cpu")
        try:
            device = torch.device(name)
        except RuntimeError:
            raise SettingError(f"--device {name} is not a device; write cpu, cuda or cuda:N") from None
        check_choice("--device", device.type, ("cpu", "cuda"))
        if device.type == "cuda":
            index = int(os.environ.get("LOCAL_RANK", 0)) if device.index is None else device.index
            if index >= torch.cuda.device_count():
                raise SettingError(
                    f"--device {name} needs a GPU, and torch {torch.__version__} finds "
                    f"{torch.cuda.device_count()} CUDA devices; leave --device out, or install a CUDA build of torch"
                )
            device = torch.device("cuda", index)
        return device


def _has_cuda() -> bool:
    """Asks for the driver first, so that a machine without one never imports torch."""
    try:
        ctypes.CDLL("nvcuda.dll" if os.name == "nt" else "libcuda.so.1")
    except OSError:
        return False
    import torch

    return torch.cuda.is_available()
