"""Where the work runs: back end, device, threads and memory. None of them changes what is computed."""

from __future__ import annotations

import ctypes
import importlib.util
import os
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import choice
from .errors import SettingError, check_choice
from .flags import Settings, flag
from .memory import machine_bytes, parse_size, show_size
from .messages import log

if TYPE_CHECKING:
    from mwegpu_kernels.backend import Backend
    from mwegpu_kernels.resources import Resources

BACKENDS = ("auto", "cpu", "torch", "fused", "triton")  # triton is an older name of fused
PROGRAM_BYTES = 256 * 2**20  # the interpreter, the libraries and the smallest batch


@dataclass(frozen=True)
class Runtime(Settings):
    backend: str = flag("auto", "auto takes cpu, or for a large job the fastest on this machine.", choices=BACKENDS)
    device: str | None = flag(None, "cpu, cuda or cuda:N.", metavar="NAME")
    threads: int | None = flag(None, "Default: all cores.", low=1, high=4096)
    memory: str | int | None = flag(None, "A budget such as 500M or 6G.", metavar="SIZE")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.backend == "cpu" and self.device not in (None, "cpu"):
            raise SettingError(f"--backend cpu cannot run on --device {self.device}; use --backend torch")
        self.budget()

    @property
    def on_host(self) -> Runtime:
        """For the steps that have no version for a device."""
        return replace(self, backend="cpu", device=None)

    def budget(self) -> int | None:
        return None if self.memory is None else parse_size(self.memory)

    def limit(self) -> int | None:
        """The budget, or without one the machine's memory."""
        return self.budget() or machine_bytes()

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

    def resources(self, scratch: Path | None = None) -> Resources:
        """scratch: the folder for arrays that do not fit the budget; by default the system's."""
        from mwegpu_kernels.resources import Resources

        from .scratch import Allocator

        zeros = Allocator(self.limit(), scratch)
        return Resources(self.cores(), self.budget(), zeros, partial(zeros, hot=True))

    def open(self, scratch: Path | None = None) -> Backend:
        """Under `auto`, the back end for a small job; see `for_job`."""
        return self._backend(self.resources(scratch))

    def _backend(self, resources: Resources) -> Backend:
        if self.backend == "cpu" or (self.backend == "auto" and not self._bound_to_card):
            from mwegpu_kernels.backends.cpu import CpuBackend

            return CpuBackend(resources)
        if self.is_fused:
            return self._fused(resources)
        from mwegpu_kernels.backends.tensor import TorchBackend

        return TorchBackend(resources, self.torch_device())

    @property
    def _bound_to_card(self) -> bool:
        """By --device, or because ranks must all work on the same kind of device, and cannot ask each other yet."""
        if self.device is not None:
            return self.device != "cpu"
        return int(os.environ.get("WORLD_SIZE", 1)) > 1 and _has_gpu()

    @property
    def may_take_card(self) -> bool:
        """Whether `auto` has anything to decide. It does not import torch."""
        return self.backend == "auto" and self.device != "cpu" and _has_driver()

    def contenders(self) -> list[choice.Place]:
        """What `auto` chooses from, the safest first; nothing without a card. On a CPU, `cpu` is always the fastest."""
        if not (self.may_take_card and _has_gpu()):
            return []
        import torch

        card = str(self.torch_device()) if self._bound_to_card else "cuda:0"
        compiles = importlib.util.find_spec("numba_cuda") is not None and not torch.version.hip
        on_card = [choice.Place(backend, card) for backend in ("torch", *["fused"] * compiles)]
        return on_card if self._bound_to_card else [choice.HOST, *on_card]

    def card_name(self) -> str:
        import torch

        with suppress(RuntimeError, AssertionError):  # the sample will show what is wrong with it
            return torch.cuda.get_device_name(self.contenders()[-1].device)
        return "unknown"

    def for_job(self, job: str, size: float, opened: Backend) -> Backend:
        """`opened`, unless the job is large and `auto` finds a faster back end. See `choice` for the jobs' sizes."""
        if size < choice.LARGE[job] or not (contenders := self.contenders()):
            return opened
        chosen = choice.choose(job, contenders, self.cores(), self.card_name())
        if chosen.backend == opened.name:
            return opened
        try:
            return replace(self, backend=chosen.backend)._backend(opened.resources)
        except SettingError as error:  # the card has been taken, or has failed, since it was measured
            log.warning("auto stays with %s: %s", opened.name, error)
            return opened

    def for_encoder(self, opened: Backend) -> Backend:
        """A neural encoder is faster on any card, so `auto` takes one that works without measuring."""
        if not self.contenders() or opened.ops.on_device:
            return opened
        if fault := probe("cuda:0"):
            log.warning("the GPU cannot be used (%s); using the CPU, as --backend cpu does", fault)
            return opened
        return replace(self, backend="torch")._backend(opened.resources)

    @property
    def is_fused(self) -> bool:
        return self.backend in ("fused", "triton")

    def _fused(self, resources: Resources) -> Backend:
        device = self.torch_device()
        if device.type == "cuda" and (fault := fused_fault(device)):
            raise SettingError(f"--backend fused {fault}, or use --backend torch")
        from mwegpu_kernels.backends.fused import FusedBackend

        return FusedBackend(resources, device)

    def torch_device(self) -> Any:
        """Under torchrun, each rank of a machine takes the next card, from the one that --device names."""
        import torch

        name = self.device or ("cuda" if self.backend != "cpu" and torch.cuda.is_available() else "cpu")
        try:
            device = torch.device(name)
        except RuntimeError:
            raise SettingError(f"--device {name} is not a device; write cpu, cuda or cuda:N") from None
        check_choice("--device", device.type, ("cpu", "cuda"))
        if device.type == "cpu":
            return device
        index, cards = (device.index or 0) + _local_rank(), torch.cuda.device_count()
        if index >= cards:
            rank = f" (cuda:{index}, for local rank {_local_rank()})" * bool(_local_rank())
            remedy = "start fewer ranks, or name an earlier card" if cards else "install a CUDA or ROCm build of torch"
            raise SettingError(
                f"--device {name} needs a GPU{rank}, and torch {torch.__version__} finds {cards}; "
                f"{remedy}, or use --backend cpu without --device"
            )
        if fault := probe(f"cuda:{index}"):
            raise SettingError(
                f"cuda:{index} cannot be used ({fault}); name another with --device, or use --backend cpu"
            )
        return torch.device("cuda", index)


def fused_fault(device: Any) -> str | None:
    """Why the fused kernels cannot run on that card, with the remedy; None if one of them has just done so."""
    import torch

    from mwegpu_kernels.arrays import WIDTH

    if torch.version.hip:
        return "needs an NVIDIA card, and this torch is for AMD's; take another machine"
    major = (torch.version.cuda or "13").partition(".")[0]
    install = "`pip install 'mwegpu[cuda]'`" if major == "13" else f"`pip install 'numba-cuda[cu{major}]'`"
    if importlib.util.find_spec("numba_cuda") is None:
        return f"needs a compiler for the card; run {install}"
    try:
        from mwegpu_kernels.words.fused import over_words

        words = torch.ones(1, WIDTH, dtype=torch.int32, device=device)
        if float(over_words("sum", torch.ones(2, device=device), words)) == WIDTH:
            return None
        cause = "it computes wrong results"
    except Exception as error:  # the compiler and the driver raise many kinds
        cause = " ".join(str(error).split())[:160] or type(error).__name__
    return f"cannot run on {device} ({cause}); update the driver and run {install}"


def _local_rank() -> int:
    return int(os.environ.get("LOCAL_RANK", 0))


def _has_driver() -> bool:
    """NVIDIA's or AMD's. Asking for it first spares a machine without one the import of torch."""
    try:
        ctypes.CDLL("nvcuda.dll" if os.name == "nt" else "libcuda.so.1")
    except OSError:
        return os.path.exists("/dev/kfd")
    return True


@cache
def _has_gpu() -> bool:
    if not _has_driver():
        return False
    import torch

    if not torch.cuda.is_available():
        log.info(
            "there is a GPU driver, but torch %s finds no card; using the CPU", torch.__version__, extra={"aside": True}
        )
        return False
    return True


@cache
def probe(device: str) -> str | None:
    """What goes wrong when the device sorts, adds and multiplies; None if nothing does.

    A card can be listed and still be full, taken, or too old for this build of torch.
    """
    import torch

    try:
        numbers = torch.arange(64, device=device).flip(0).sort().values
        total = numbers.new_zeros(1).index_add_(0, numbers * 0, numbers)
        product = numbers[None].float() @ torch.ones(64, 1, device=device)
        return None if int(total) == float(product) == 64 * 63 // 2 else "it computes wrong results"
    except Exception as error:  # torch raises several kinds, and an AssertionError without CUDA
        return " ".join(str(error).split())[:160] or type(error).__name__
