"""The cells that may be links, and their features. None is particular to a language.

A feature's name says which side it is about, so exchanging `source` with `target` in the names mirrors the pair.
"""

from __future__ import annotations

from collections.abc import Sequence

from mwegpu_kernels.hmm import POSTERIOR
from mwegpu_kernels.ops import BackendArray, Ops

from .grid import Grid, GridCells, Links, Opinion
from .habits import KINS, LinkHabits, slot

Features = dict[str, BackendArray]

SIDES = ("source", "target")
_FIRM = 0.3  # a cell's mean posterior, from which its neighbours are looked at
_MOST_FREE_CELLS = 2**14  # of a pair; one with more is no translation, and would take much memory
_LOOSE, _FREE = 0.85, 0.45  # a word's links add up to less: it may join a neighbour's link; or any other such word


def _per_pair(grid: Grid, side: int, tokens: BackendArray) -> tuple[BackendArray, BackendArray]:
    """Where each pair's begin among those rising tokens, and how many they are."""
    starts = grid.xp.searchsorted(tokens, grid.firsts[side])
    return starts, grid.xp.searchsorted(tokens, grid.firsts[side] + grid.lengths[side]) - starts


def find_cells(grid: Grid, opinions: Sequence[Links]) -> GridCells:
    """Those that an opinion lists, those of a loose word beside a firm link, and of two free or unknown words."""
    xp, first, mask = grid.xp, opinions[0].both, grid.xp.zeros(grid.size, "bool")
    for opinion in opinions:
        mask[opinion.both.cells.at] = True
    cells, firm = first.cells, first.values > _FIRM * POSTERIOR
    for step in (-2, -1, 1, 2):
        for side, stride in enumerate((cells.width, 1)):
            loose = first.mass[side][(cells.source, cells.target)[side] + step] < (_LOOSE if abs(step) == 1 else _FREE)
            mask[(cells.at + step * stride) * (firm & loose)] = True
    words = zip(first.mass, grid.tokens, grid.unknown, strict=True)
    sources, targets = (xp.nonzero((mass < _FREE) & (word > 0) | (word == unknown)) for mass, word, unknown in words)
    pairs = xp.searchsorted(grid.firsts[0], sources, "right") - 1
    (_, source_counts), (starts, counts) = (_per_pair(grid, side, at) for side, at in enumerate((sources, targets)))
    counts = counts * (counts * source_counts <= _MOST_FREE_CELLS)
    offsets = xp.offsets_of(counts[pairs])
    total = int(xp.get(offsets[-1:])[0][0])
    rows = xp.defer(xp.owners(offsets, total))
    pair, others = pairs[rows], targets[starts[pairs][rows] + xp.arange(total) - offsets[rows]]
    mask[grid.cells(pair, sources[rows] - grid.firsts[0][pair], others - grid.firsts[1][pair]).at] = True
    return grid.marked(mask)


def of_opinion(grid: Grid, cells: GridCells, opinion: Opinion, name: str) -> Features:
    """The cell, its neighbours, its words' other links, and its distance from where their neighbours point."""
    xp, places = grid.xp, grid.places(cells)

    def near(step: BackendArray) -> BackendArray:
        return xp.floats(opinion.dense[cells.at + step]) / POSTERIOR

    opinion_here, width = near(0), cells.width
    features = {"cell": opinion_here, "log cell": xp.log(opinion_here + 0.003)}
    features |= {"ahead": near(width + 1), "behind": near(-width - 1), "across": near(width - 1) + near(1 - width)}
    for side, (label, word, stride) in enumerate(zip(SIDES, (cells.source, cells.target), (width, 1), strict=True)):
        mass, centres, place = opinion.mass[side], opinion.centres[side], xp.floats(places[1 - side])
        features[f"{label} others"] = (mass[word] - opinion_here).clip(0, 2)
        for step, way in ((-1, "before"), (1, "after")):
            beside = mass[word + step].clip(None, 1)
            features |= {f"{label} {way}": near(step * stride), f"{label} far {way}": near(2 * step * stride)}
            features[f"{label} mass {way}"] = beside
            features[f"{label} closeness {way}"] = beside / (1 + abs(centres[word + step] - step - place))
    return {f"{name}: {key}": values for key, values in features.items()}


def of_links(grid: Grid, cells: GridCells, links: Links, name: str) -> Features:
    features = of_opinion(grid, cells, links.both, name)
    for label, part in zip(SIDES[::-1], links.parts, strict=True):  # the side that is generated
        signed = grid.xp.floats(part[cells.at])
        features |= {
            f"{name}: {label} posterior": abs(signed) / POSTERIOR,
            f"{name}: {label} best": grid.xp.floats(signed < 0),
        }
    return features


def _ones(xp: Ops, bits: BackendArray) -> BackendArray:
    """How many of 63 bits are set."""
    bits = bits - (bits >> 1 & 0x5555555555555555)
    bits = (bits & 0x3333333333333333) + (bits >> 2 & 0x3333333333333333)
    return xp.floats(((bits + (bits >> 4)) & 0x0F0F0F0F0F0F0F0F) * 0x0101010101010101 >> 56)


def of_spelling(xp: Ops, cells: GridCells, signatures: Sequence[BackendArray]) -> Features:
    """signatures: for each side's tokens; see `language.likeness`."""
    first, second = xp.rows_of(signatures[0], cells.source), xp.rows_of(signatures[1], cells.target)
    features = {
        "same letters": xp.floats(first[:, 2] == second[:, 2]),
        "same start": xp.floats(first[:, 3] == second[:, 3]),
    }
    for column, name in enumerate(("letter pairs", "consonant pairs")):
        sizes = [
            _ones(xp, xp.defer(of_side[:, column]))[at]
            for of_side, at in zip(signatures, (cells.source, cells.target), strict=True)
        ]
        shared = _ones(xp, first[:, column] & second[:, column])
        features[name] = 2 * shared / (sizes[0] + sizes[1] + 2)
        features[f"{name} within"] = shared / (xp.minimum(*sizes) + 2)
    return features


def of_words(grid: Grid, cells: GridCells, habits: LinkHabits, of_cells: BackendArray) -> Features:
    """of_cells: each cell's mean posterior. It is taken off the counts, so a rare word does not vouch for itself."""
    xp, features, at = grid.xp, Features(), (cells.source, cells.target)
    words = [tokens[place] for tokens, place in zip(grid.tokens, at, strict=True)]
    for label, tokens, place, word, known in zip(SIDES, grid.tokens, at, words, habits.words, strict=True):
        features |= {f"{label} {name}": values[word] for name, values in known.facts.items()}
        for step, way in ((-1, "before"), (1, "after")):
            features[f"{label} commonness {way}"] = known.facts["commonness"][tokens[place + step]]
    for name, kinds in KINS.items():
        classes = [known.classes[kind][word] for known, kind, word in zip(habits.words, kinds, words, strict=True)]
        counts = [known.class_counts[kind][word] for known, kind, word in zip(habits.words, kinds, words, strict=True)]
        together = xp.minimum(
            (habits.tables[name][slot(classes, habits.slots)] - of_cells).clip(0), xp.minimum(*counts)
        )
        features[f"{name} together"] = xp.log(together.clip(None, 30) + 0.3)
        for label, count in zip(SIDES, counts, strict=True):
            features[f"{name} share of {label}"] = xp.log((together + 0.01) / (count + 0.5) + 0.001)
    places = [
        (xp.floats(place) + 0.5) / xp.floats(size[cells.pair])
        for place, size in zip(grid.places(cells), grid.lengths, strict=True)
    ]
    return features | {"off the diagonal": abs(places[0] - places[1])}


def mirrored(name: str) -> str:
    return " ".join({"source": "target", "target": "source"}.get(word, word) for word in name.split(" "))
