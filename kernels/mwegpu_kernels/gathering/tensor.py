"""Gathering with one flat tensor for the links of all occurrences."""

from __future__ import annotations

from typing import Any

import torch
from torch import Tensor

from ..arrays import Ragged, Side
from ..device.ops import Device
from ..device.segments import owners, spread
from ..hmm import POSTERIOR
from ..scoring import Corpus, Occurrences


def bounds(device: Device, offsets: Any, pairs: Tensor) -> tuple[Any, Any]:
    """The starts and lengths of those rows."""
    resident = device.resident(offsets)
    starts = resident[pairs]
    return starts, resident[pairs + 1] - starts


def gather(device: Any, corpus: Corpus, focus: Any, scored: bool, cells: int | None) -> Occurrences:
    starts, lengths = bounds(device, corpus.target.offsets, focus.pairs)
    source_starts, source_lengths = bounds(device, corpus.source.offsets, focus.pairs)
    words = device.resident(corpus.source.tokens)[focus.positions]
    links, word_cells, link_count = corpus.links if scored else None, None, 0
    if scored or cells is None:
        link_lengths = lengths[:0] if links is None else bounds(device, links.offsets, focus.pairs)[1]
        sizes = torch.stack([lengths.sum(), (lengths * focus.position_offsets.diff()).sum(), link_lengths.sum()])
        cells, word_cells, link_count = device.get(sizes)[0].tolist()
    assert cells is not None
    offsets: Any
    places, _, offsets = spread(starts, lengths, cells)
    places = torch.nn.functional.pad(places, (0, 1))  # the corpus's first token is a NULL, and ends the batch
    normalisers = device.resident(corpus.normalisers)[places] if scored else device.zeros(0, "float32")
    mass: Any = device.zeros(0, "uint8").view(cells + 1, 0)
    if links is not None:
        rows = owners(focus.position_offsets, len(words))
        expression_keys = rows << 16 | focus.positions - source_starts[rows] - 1
        at, holders, _ = spread(*bounds(device, links.offsets, focus.pairs), link_count)
        found, content = device.resident(links.values)[at], device.resident(corpus.content)[words]
        mass = _link_mass(found, holders, corpus.reverse, expression_keys, content, offsets, cells)
    target = Side(device.resident(corpus.target.tokens)[places], offsets, corpus.target.size)
    source_words = Ragged(words, focus.position_offsets)
    return Occurrences(
        focus.offsets, focus.nth, source_words, source_lengths - 1, target, normalisers, mass, word_cells
    )


def _link_mass(
    links: Tensor, holders: Tensor, reverse: bool, expression_keys: Tensor, content: Tensor, offsets: Tensor, cells: int
) -> Tensor:
    """As `gathering.cpu.link_mass`. holders: each link's occurrence.

    expression_keys: occurrence << 16 | place of each word.

    A link of the expression adds to three channels, which share one integer. The first two are sums of the cell's own
    posteriors, so 17 bits hold each. Any other link adds to CLAIMED.
    """
    given_shift, word_shift, forth_shift, back_shift = (32, 48, 1, 17) if reverse else (48, 32, 17, 1)
    keys = holders << 16 | links >> given_shift & 0xFFFF
    at = torch.searchsorted(expression_keys, keys).clamp_(max=len(expression_keys) - 1)
    inside = expression_keys[at] == keys
    forward, back = links >> forth_shift & POSTERIOR, links >> back_shift & POSTERIOR
    packed = torch.where(
        inside, forward | torch.minimum(forward, back) * content[at] << 17 | back << 34, forward + back >> 1
    )
    slots = 2 * (offsets[holders] + 1 + (links >> word_shift & 0xFFFF)) + inside
    claimed, held = links.new_zeros(2 * cells + 2).index_add_(0, slots, packed).view(-1, 2).unbind(1)
    channels = (held & 2**17 - 1, held >> 34, claimed, held >> 17 & 2**17 - 1)
    return torch.stack([(channel >> 7).clamp_(max=255).byte() for channel in channels], 1)
