"""The flags that say what is written."""

from __future__ import annotations

from dataclasses import dataclass

from ...runtime.flags import Settings, flag


@dataclass(frozen=True, kw_only=True)
class Pruning(Settings):
    min_prob: float = flag(1e-4, "Leave out smaller entries; 0 gives all that are stored.", low=0, high=1)
