"""Fitting the link model to links that people have labelled."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import Array, Ragged, owners
from mwegpu_kernels.groups import paired
from mwegpu_kernels.host.links import flags_of

from ..alignment.link_features import Features, mirrored
from ..alignment.link_model import Described
from ..alignment.network import Network
from .networks import Examples, fit_network

_UNITS, _DECAY, _STEPS = (12, 16), 6e-4, 150
_MOST_CELLS = 12_000  # of a set; the plainly false ones are drawn
_PLAINLY_FALSE = 0.01  # a mean posterior


class LinkSet(NamedTuple):
    described: Described  # on the host
    reference: Ragged

    def labels(self) -> tuple[Array, Array]:
        """Whether each cell is a sure link, and whether it counts: one that is only possible does not."""
        grid, cells, _ = self.described
        i, j = grid.places(cells)
        cell_keys, possible = (
            paired(cells.pair, i << 16 | j),
            paired(owners(self.reference.offsets), self.reference.values >> 32),
        )
        sure = np.isin(cell_keys, possible[flags_of(self.reference.values)[0]])
        return sure, sure | ~np.isin(cell_keys, possible)


def _examples(link_set: LinkSet, features: Features, names: Sequence[str]) -> Examples:
    """Half of the pairs are mirrored, so that it does not matter which language is the source."""
    labels, counted = link_set.labels()
    plain = ~labels & (features["hmm: cell"] < _PLAINLY_FALSE)
    shares = np.where(plain, *(min(1, _MOST_CELLS / 2 / max(mask.sum(), 1)) for mask in (plain, ~plain)))
    kept = counted & (np.random.default_rng(0).random(len(labels)) < shares)
    straight, turned = (
        np.stack([features[name][kept] for name in order], 1) for order in (names, map(mirrored, names))
    )
    rows = np.where((link_set.described.cells.pair[kept] % 2 > 0)[:, None], turned, straight)
    return Examples(rows, labels[kept], 1 / shares[kept] / labels.sum())


def fit_links(sets: Sequence[LinkSet]) -> list[Network]:
    features, networks = [link_set.described.features for link_set in sets], list[Network]()
    for units in _UNITS:
        if networks:
            features = [
                link_set.described.with_opinion(networks[0].logits(link_set.described.features)) for link_set in sets
            ]
        names = list(features[0])
        examples = [_examples(link_set, found, names) for link_set, found in zip(sets, features, strict=True)]
        networks.append(fit_network(names, examples, units, _DECAY, _STEPS))
    return networks
