"""The memory that there is, and sizes as people write them."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .errors import SettingError


def machine_bytes() -> int | None:
    """This rank's share of the machine's memory, or of its container's; None where the system does not tell."""
    sizes = []
    with suppress(AttributeError, ValueError, OSError):
        sizes.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with suppress(OSError, IndexError):
        group = Path("/sys/fs/cgroup", Path("/proc/self/cgroup").read_text().split("0::/")[1].strip())
        for folder in (group, *group.parents):  # Slurm limits a job in a folder above its tasks'
            with suppress(OSError, ValueError):
                sizes.append(int((folder / "memory.max").read_text()))
    return min(sizes) // int(os.environ.get("LOCAL_WORLD_SIZE", 1)) if sizes else None


def private_bytes() -> int:
    """What this process holds, without mapped files; 0 where the system does not tell."""
    with suppress(OSError):
        resident, shared = map(int, Path("/proc/self/statm").read_text().split()[1:3])
        return (resident - shared) * os.sysconf("SC_PAGE_SIZE")
    return 0


def parse_size(size: int | str) -> int:
    match = re.fullmatch(r"\s*(\d+(?:\.\d+)?)\s*([kmgt]?)(?:i?b)?\s*", str(size).lower())
    if not match:
        raise SettingError(f"--memory {size} is not a size; write it like 500M or 6G")
    return int(float(match[1]) * 1024 ** " kmgt".index(match[2] or " "))


def show_size(size: int) -> str:
    """Rounded up, in a form that --memory takes."""
    return f"{math.ceil(size / 2**30 * 10) / 10:g}G" if size >= 2**30 else f"{math.ceil(size / 2**20)}M"


def too_small(what: str, remedy: str = "", needed: int | None = None, free: int | None = None) -> SettingError:
    sizes = f": it needs {show_size(needed)}, and {show_size(free)} is free" if needed and free is not None else ""
    others = "free the card, take a larger one with --device, or use --backend cpu"
    return SettingError(f"the device has too little memory for {what}{sizes}; {remedy}{', ' * bool(remedy)}{others}")


@contextmanager
def within_memory() -> Iterator[None]:
    """A device that runs out of memory is the user's to mend."""
    from mwegpu_kernels.backend import DeviceFull

    try:
        yield
    except DeviceFull as full:
        raise too_small(full.what, "", full.needed, full.free) from None
    except RuntimeError as error:
        if not is_device_full(error):
            raise
        raise too_small("this job", "set a lower --memory") from None


def is_device_full(error: BaseException) -> bool:
    """CUDA's libraries report it in words of their own."""
    said = str(error).lower()
    return type(error).__name__ == "OutOfMemoryError" or "out of memory" in said or "alloc_failed" in said
