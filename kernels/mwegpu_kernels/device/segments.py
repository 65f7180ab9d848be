"""Ragged rows as flat tensors, with lengths that the host knows, so that nothing here waits for the device.

On CUDA only a scan of a whole flat tensor by `cumsum` is parallel along its length. Any other scan, be it along the
first axis or by `cummin`, is parallel only across rows. So every scan here is a flat `cumsum`, or has many short rows.
"""

from __future__ import annotations

import torch
from torch import Tensor

from ..arrays import HASH_BASE

BLOCK = 2048  # more than a sentence has cells


def offsets_of(lengths: Tensor) -> Tensor:
    return torch.nn.functional.pad(lengths.cumsum(0), (1, 0))


def owners(offsets: Tensor, room: int) -> Tensor:
    """The row of each of `room` values; those past the last offset get the last row."""
    starts = offsets[1:-1].clamp(max=room)
    return offsets.new_zeros(room + 1).index_add_(0, starts, torch.ones_like(starts)).cumsum(0)[:room]


def spread(starts: Tensor, lengths: Tensor, room: int) -> tuple[Tensor, Tensor, Tensor]:
    """The ranges from each start, concatenated; the range that each number belongs to; and their offsets."""
    offsets = offsets_of(lengths)
    rows = owners(offsets, room)
    return torch.arange(room, device=starts.device) + (starts - offsets[:-1])[rows], rows, offsets


def chosen(mask: Tensor, room: int) -> Tensor:
    """Where the mask is set, and then zeros."""
    wanted = torch.arange(1, room + 1, device=mask.device)
    found = torch.searchsorted(mask.cumsum(0), wanted)
    return found * (found < len(mask))


def segment_reduce(how: str, values: Tensor, offsets: Tensor) -> Tensor:
    """sum, max, min or prod along the first axis, without atomic adds. An empty row gives 0."""
    exact = values if values.is_floating_point() else values.double()
    reduced = torch.segment_reduce(exact, how, offsets=offsets, unsafe=True)
    filled = offsets.diff().view(-1, *[1] * (values.dim() - 1)) > 0
    return torch.where(filled, reduced, 0).to(values.dtype)


def segment_sums(values: Tensor, offsets: Tensor) -> Tensor:
    """Of integers."""
    return offsets_of(values)[offsets].diff()


def running_minimum(values: Tensor) -> Tensor:
    """For values among which the minimum so far is never more than BLOCK places back."""
    blocks = torch.nn.functional.pad(values, (0, -len(values) % BLOCK)).view(-1, BLOCK).cummin(1).values
    blocks[1:] = torch.minimum(blocks[1:], blocks[:-1, -1:])
    return blocks.view(-1)[: len(values)]


def run_ends(keys: Tensor) -> Tensor:
    """Which of the sorted keys are the last of their value."""
    return torch.nn.functional.pad(keys[1:] != keys[:-1], (0, 1), value=True)[: len(keys)]


def run_starts(keys: Tensor) -> Tensor:
    """For each of the sorted keys, where its value first stands."""
    return torch.searchsorted(keys, keys)


def run_sums(values: Tensor, starts: Tensor) -> Tensor:
    """The sum of the integers from the start of each one's run up to itself."""
    sums = offsets_of(values)
    return sums[1:] - sums[starts]


def reduced(size: int, index: Tensor, values: Tensor, how: str, start: int = 0) -> Tensor:
    """Integer `values` reduced into `size` bins; `how` is sum, amax or amin."""
    return values.new_full((size,), start).scatter_reduce_(0, index, values, how)


def extended(keys: Tensor, words: Tensor) -> Tensor:
    """As `host.hashing.extend`."""
    return (keys + words + 3) * HASH_BASE


def windows(values: Tensor, starts: Tensor, width: int) -> Tensor:
    """[starts, width] values from each start, with zeros past the end."""
    return torch.nn.functional.pad(values, (0, width)).unfold(0, width, 1)[starts]
