"""What the tensor version and the fused version of the aligner share: their memory, and what goes up and down."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numpy as np
from torch import Tensor

from ..arrays import Array, Ragged, Side
from ..device.ops import Device, shrinking
from ..resources import Resources, RowSpool, Spool
from . import COUNT, Counts, Parameters

T = TypeVar("T")

BYTES_PER_SLOT = 120  # for finding it, its probabilities and its counts, and what their update needs


class DeviceAligner(ABC):
    on_device = True

    def __init__(self, device: Device, resources: Resources, support: Ragged) -> None:
        self._device, self._resources = device, resources
        self._room = max(device.room - BYTES_PER_SLOT * len(support.values), device.room // 4)  # bytes for batches
        self._held: Any = None  # what one pass keeps for the next

    @abstractmethod
    def gather_counts(self, source: Side, target: Side, parameters: Parameters, agree: bool) -> tuple[Tensor, Tensor]:
        """The fields of `Counts`, on the device."""

    @abstractmethod
    def decode_shards(self, source: Side, target: Side, parameters: Parameters) -> Iterator[tuple[Ragged, Array]]:
        """The links and the log-likelihoods, in fixed point, of consecutive pairs; on the host."""

    def _fitting(self, work: Callable[[], T]) -> T:
        def shrink() -> bool:
            self._held, self._room = None, self._room // 2
            return self._room > 2**10

        with self._device.turn():
            return shrinking("the longest sentence pair", work, shrink)

    def expect(self, source: Side, target: Side, parameters: Parameters, agree: bool) -> Counts:
        counts: Any = self._fitting(lambda: self.gather_counts(source, target, parameters, agree))
        return Counts(counts[0], self._device.get(counts[1])[0])

    def decode(self, source: Side, target: Side, parameters: Parameters) -> tuple[Ragged, Array]:
        probs: Any = self._device.put(parameters.probs)

        def work() -> tuple[Ragged, Array]:
            links, scores = RowSpool(self._resources, np.int64), Spool(self._resources, np.float64)
            for found, likelihoods in self.decode_shards(source, target, parameters._replace(probs=probs)):
                links.append(found)
                scores.append(likelihoods.reshape(-1) / COUNT)
            return links.finish(), scores.finish().reshape(-1, 2)

        return self._fitting(work)
