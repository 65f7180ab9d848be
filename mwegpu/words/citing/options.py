"""What a model stores for the choice of form. It holds its weights too, so a later release chooses as this one did."""

from __future__ import annotations

from dataclasses import dataclass

from mwegpu_kernels.arrays import Array
from mwegpu_kernels.forms import Options, Weights

from ..forms import Record, stored


@dataclass(frozen=True)
class StoredOptions(Record):
    """See `mwegpu_kernels.forms` for all but the first three."""

    plain: Array = stored("options.plain")  # each option's form without a capital
    capital: Array = stored("options.capital")  # and with one
    has_capital: Array = stored("options.has_capital")  # of each form

    offsets: Array = stored("options.offsets")
    exact: Array = stored("options.exact")
    sums: Array = stored("options.sums")
    classes: Array = stored("options.classes")
    before: Array = stored("options.before")
    after: Array = stored("options.after")
    lifts: Array = stored("options.lifts")

    local: Array = stored("options.local")
    out: Array = stored("options.out")
    joint: Array = stored("options.joint")
    joint_out: Array = stored("options.joint_out")

    @property
    def table(self) -> Options:
        return Options._make(getattr(self, name) for name in Options._fields)

    @property
    def weights(self) -> Weights:
        return Weights._make(getattr(self, name) for name in Weights._fields)
