"""The `triton` back end: the `torch` one, with fused kernels for its hottest loops."""

from __future__ import annotations

from torch import Tensor

from ..lazy import cached_property
from ..torch_ops import TorchBackend, TorchBatch
from ..torch_ops.model1 import Model1
from . import model1, wcc


class TritonModel1(Model1):
    expect_rows = staticmethod(model1.expect_rows)


class TritonBatch(TorchBatch):
    @cached_property
    def _wcc(self) -> Tensor:
        return wcc.weighted_correlation_counts(self._table, self._cells)


class TritonBackend(TorchBackend):
    name = "triton"
    model1_class = TritonModel1
    batch_class = TritonBatch
