"""Where in the lattice to look. The band follows anchors, and is as wide between two as they leave in doubt.

Anchors are the heaviest rising chain among the pairs of sentences that share a rare word, or a word and its
translation, and among the sure beads of the last pass. So a missing chapter is a long step between two anchors.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from mwegpu_kernels.arrays import NULL, Array, offsets_of, owners, ranges
from mwegpu_kernels.beads import MOST, Windows
from mwegpu_kernels.beads.cpu import heaviest_chain
from mwegpu_kernels.groups import as_sets, paired, places, unpaired

from .sides import Beads, Sentences

_RARE = 6  # sentences with a word, up to which each is tried with each
_ANCHOR = 0.5  # the least weight of one; a word of n sentences gives 1 / n
_SURE, _SURE_SCORE, _SURE_WEIGHT = 0.9, 2.0, 0.3  # of a bead
_MARGIN, _WIDEST = 3, 150  # sentences to each side of the line between two anchors
_CHEAP_NODES = 30_000  # so many are looked at in any case
_SKIPPED = 5  # anchors in a row that may be wrong


def _shared_words(sides: Sequence[Sentences], translations: Array) -> tuple[Array, Array]:
    """`paired` sentences of one document, and their weights. Words as frequent on both sides are paired in order."""
    keyed = [
        paired(owners(side.bounds)[owners(side.words.offsets)], words)
        for side, words in zip(sides, (translations[sides[0].words.values], sides[1].words.values), strict=True)
    ]
    keys, numbers = np.unique(np.concatenate(keyed), return_inverse=True)
    source, target = (
        as_sets(paired(key_numbers, owners(side.words.offsets)), len(keys))
        for key_numbers, side in zip(np.split(numbers, [len(keyed[0])]), sides, strict=True)
    )
    sizes, words = np.maximum(source.lengths(), target.lengths()), owners(source.offsets)
    rare, in_order = sizes <= _RARE, (source.lengths() == target.lengths()) & (sizes > _RARE)
    tries = (np.where(rare, target.lengths(), in_order) * (unpaired(keys)[1] != NULL))[words]
    columns = target.values[ranges(target.offsets[words] + places(source.offsets) * in_order[words], tries)]
    return paired(np.repeat(source.values, tries), columns), np.repeat(1 / np.minimum(sizes, _RARE)[words], tries)


def anchors(sides: Sequence[Sentences], translations: Array, beads: Beads | None) -> Array:
    """[anchors, 2]: nodes that rise, with the bounds of the documents among them."""
    pairs, weights = _shared_words(sides, translations)
    pairs, numbers = np.unique(pairs, return_inverse=True)
    weights = np.bincount(numbers, weights, len(pairs))
    pairs, weights = pairs[weights >= _ANCHOR], weights[weights >= _ANCHOR].clip(max=2)
    if beads is not None:
        sure = beads.starts[beads.matched & (beads.confidence >= _SURE) & (beads.scores >= _SURE_SCORE)]
        pairs, weights = np.append(pairs, paired(*sure.T)), np.append(weights, np.full(len(sure), _SURE_WEIGHT))
    rows, columns = unpaired(pairs)
    order = np.lexsort((-columns, rows))  # so a chain takes one of a row
    chain = pairs[order[heaviest_chain(columns[order].astype(np.int64), weights[order])]]
    return np.stack(unpaired(np.union1d(chain, paired(sides[0].bounds, sides[1].bounds))), 1).astype(np.int64)


def _between(nodes: Array, margin: int) -> tuple[Array, Array]:
    """The first and the last column of each row."""
    steps, rows = np.diff(nodes, axis=0), np.arange(nodes[-1, 0] + 1)
    slopes = steps[:, 1] / steps[:, 0].clip(1)
    surplus = np.abs(steps[:, 1] - steps[:, 0] * nodes[-1, 1] / nodes[-1, 0])
    doubt = np.minimum(surplus + np.sqrt(steps.max(1)) + steps.max(1) / 8, _WIDEST * slopes.clip(1))
    edges = []
    for sign, side in ((-1, "left"), (1, "right")):
        step = (np.searchsorted(nodes[:, 0], rows, side) - 1).clip(0, len(steps) - 1)  # type: ignore[call-overload]
        line = nodes[step, 1] + (rows + sign - nodes[step, 0]) * slopes[step]
        edges.append(
            (line + sign * doubt[step]).clip(nodes[step, 1], nodes[step + 1, 1]).astype(np.int64) + sign * margin
        )
    return edges[0], edges[1]


def band_along(nodes: Array, sides: Sequence[Sentences]) -> Windows:
    source, target = sides
    margin = int(np.clip(_CHEAP_NODES // (2 * source.size), _MARGIN, _WIDEST))
    fine, coarse = _between(nodes, margin), _between(np.append(nodes[:-1:_SKIPPED], nodes[-1:], 0), margin)
    documents = owners(source.bounds)
    lowest, highest = target.bounds[np.append(0, documents)], target.bounds[np.append(documents, documents[-1]) + 1]
    firsts = np.minimum.accumulate(np.minimum(fine[0], coarse[0]).clip(lowest, highest)[::-1])[::-1]
    lasts = np.maximum(fine[1], coarse[1]).clip(lowest, highest)
    lasts = np.maximum.accumulate(np.maximum(lasts, np.append(firsts[1:], target.size)))
    firsts[0] = 0
    return Windows(firsts, offsets_of(lasts - firsts + 1))


def windows_of(band: Windows, sides: Sequence[Sentences]) -> list[Windows]:
    """For each sentence of either side, the other side's sentences in the beads that it may end."""
    lasts, columns = band.firsts + np.diff(band.offsets) - 1, np.arange(1, sides[1].size + 1)
    of_source = band.firsts[1:], lasts[1:]
    of_target = np.searchsorted(lasts, columns), np.searchsorted(band.firsts, columns, "right") - 1
    starts = [(first - MOST).clip(0) for first, _ in (of_source, of_target)]
    return [
        Windows(start, offsets_of(last - start))
        for start, (_, last) in zip(starts, (of_source, of_target), strict=True)
    ]
