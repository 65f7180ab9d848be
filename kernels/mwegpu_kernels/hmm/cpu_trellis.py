"""What the CPU's two models of alignment work on. A vector has a value for each of LANES sentence pairs."""

from __future__ import annotations

from typing import NamedTuple

from ..arrays import Array


class Trellis(NamedTuple):
    """One direction of LANES pairs. A state is a given word f_i, with NULL at 0; a step is a generated word e_j."""

    cells: Array  # vector i * state_stride + j * step_stride is p(e_j|f_i); 0 past the ends of a lane's sentences
    state_stride: int
    step_stride: int
    states: int  # the most of any lane
    steps: int
    state_counts: Array  # int64 [LANES]
    step_counts: Array  # int64 [LANES]
    active: Array  # a vector per step: 1 in the lanes that have it


class Scratch(NamedTuple):
    work: Array  # rows of `row` vectors each
    row: int
    flows: Array  # a vector per cell
    alphas: Array  # the same


class LaneTotals(NamedTuple):
    sums: Array  # a vector for each column of `Counts.sums`
    likelihood: Array  # float64 [LANES]
