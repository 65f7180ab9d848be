"""Sentence alignment on the host."""

from __future__ import annotations

import math
import operator
from functools import partial

import numpy as np

from ..arrays import Array, Ragged
from ..jit import inner, jit, leaf, signed, unsigned
from ..threads import run_all
from . import MATCHED, MOST, SOURCE_ONLY, TAILS, TARGET_ONLY, Lattice, Lexicon, SentenceSpans, Windows

_NEGLIGIBLE = 25.0  # below another log probability


@jit
def evidence(given: Ragged, generated: Ragged, lexicon: Lexicon, windows: Windows, rows: Array, out: Array) -> None:
    """Fills the cells of those given sentences, for the spans that end with them."""
    table, sums = lexicon.table, np.zeros(len(lexicon.unknown), np.float32)
    for row in rows:
        first, words, left_open = max(row + 1 - MOST, 0), 0, 0.0
        for more in range(row + 1 - first):
            for word in given.values[given.offsets[row - more] : given.offsets[row - more + 1]]:
                words, left_open = words + 1, left_open + lexicon.left_open[word]
                for entry in range(unsigned(table.offsets[word]), unsigned(table.offsets[word + 1])):
                    sums[unsigned(table.words[entry])] += table.probs[entry]
            scale, explained = 1 / max(words, 1), lexicon.weight * (words - left_open) / max(words, 1)
            for cell in range(windows.offsets[row], windows.offsets[row + 1]):
                sentence, total, product = windows.firsts[row] + cell - windows.offsets[row], 0.0, 1.0
                for at in range(unsigned(generated.offsets[sentence]), unsigned(generated.offsets[sentence + 1])):
                    word = unsigned(generated.values[at])
                    product *= sums[word] * scale + 1 - explained * (1 - lexicon.unknown[word])
                    if not 1e-200 < product < 1e200:
                        total, product = total + math.log(product), 1.0
                out[cell, more] = total + math.log(product)
        for word in given.values[given.offsets[first] : given.offsets[row + 1]]:
            for entry in range(unsigned(table.offsets[word]), unsigned(table.offsets[word + 1])):
                sums[unsigned(table.words[entry])] = 0


@inner
def _node(band: Windows, i: int, j: int) -> int:
    """-1 outside the band."""
    if i < 0 or j < band.firsts[i] or j - band.firsts[i] >= band.offsets[i + 1] - band.offsets[i]:
        return -1
    return band.offsets[i] + j - band.firsts[i]


@inner
def _evidence_for(side: SentenceSpans, last: int, more: int, other_last: int, other_more: int) -> float:
    cell, total = side.windows.offsets[last] + other_last - side.windows.firsts[last], 0.0
    for back in range(other_more + 1):
        total += side.evidence[cell - back, more]
    return total


@inner
def _bead_score(lattice: Lattice, node: int, i: int, j: int, a: int, b: int) -> float:
    """Of the bead of a + 1 and b + 1 sentences whose last are i and j."""
    source, target = lattice.source, lattice.target
    score = lattice.shapes[a, b] + source.scores[i, a] + target.scores[j, b]
    if score == -math.inf or source.documents[i] != target.documents[j]:
        return -math.inf
    score += lattice.endings[source.endings[i], target.endings[j]]
    score += _evidence_for(source, i, a, j, b) + _evidence_for(target, j, b, i, a)
    if len(lattice.likeness):
        score += lattice.likeness[node, a, b]
    variance = source.variances[i, a] + target.variances[j, b]
    spread = 1 + (source.log_lengths[i, a] - target.log_lengths[j, b]) ** 2 / (TAILS * variance)
    return score - 0.5 * math.log(variance * spread ** int(TAILS + 1))


@inner
def _added(first: float, second: float) -> float:
    high, low = max(first, second), min(first, second)
    return high + math.log1p(math.exp(low - high)) if low > high - _NEGLIGIBLE else high


@leaf
def _forward(lattice: Lattice, sums: Array, best: Array, came: Array, shapes: Array) -> None:
    """sums, best [nodes, 3]: of the paths to each node, with the transition to each next step.

    came [nodes, 3]: the last step of the best such path. shapes [nodes]: its bead, if that is a match.
    """
    band = lattice.band
    for i in range(len(band.firsts)):
        for node in range(band.offsets[i], band.offsets[i + 1]):
            j = band.firsts[i] + node - band.offsets[i]
            matched = top = 0.0 if node == 0 else -math.inf
            for a in range(min(MOST, i)):
                for b in range(min(MOST, j)):
                    start = _node(band, i - a - 1, j - b - 1)
                    if start >= 0:
                        score = _bead_score(lattice, node, i - 1, j - 1, a, b)
                        matched = _added(matched, sums[start, MATCHED] + score)
                        if best[start, MATCHED] + score > top:
                            top, shapes[node] = best[start, MATCHED] + score, a * MOST + b
            for way in range(3):
                total, highest = matched, top
                if way != MATCHED:
                    start = _node(band, i - (way == SOURCE_ONLY), j - (way == TARGET_ONLY))
                    total, highest = (sums[start, way], best[start, way]) if start >= 0 else (-math.inf, -math.inf)
                for step in range(3):
                    sums[node, step] = _added(sums[node, step], total + lattice.transitions[way, step])
                    if highest + lattice.transitions[way, step] > best[node, step]:
                        best[node, step], came[node, step] = highest + lattice.transitions[way, step], way


@leaf
def _backward(lattice: Lattice, onward: Array) -> None:
    """onward [nodes, 3]: of the paths to the end, by their first step; and then, by the way the node was come to."""
    band = lattice.band
    onward[len(onward) - 1, MATCHED] = 0
    for i in range(len(band.firsts) - 1, -1, -1):
        for node in range(band.offsets[i + 1] - 1, band.offsets[i] - 1, -1):
            j, steps = band.firsts[i] + node - band.offsets[i], (onward[node, 0], onward[node, 1], onward[node, 2])
            for way in range(3):
                onward[node, way] = -math.inf
                for step in range(3):
                    onward[node, way] = _added(onward[node, way], steps[step] + lattice.transitions[way, step])
                start = _node(band, i - (way == SOURCE_ONLY), j - (way == TARGET_ONLY))
                if way != MATCHED and start >= 0:
                    onward[start, way] = onward[node, way]
            for a in range(min(MOST, i)):
                for b in range(min(MOST, j)):
                    start = _node(band, i - a - 1, j - b - 1)
                    if start >= 0:
                        score = _bead_score(lattice, node, i - 1, j - 1, a, b) + onward[node, MATCHED]
                        onward[start, MATCHED] = _added(onward[start, MATCHED], score)


@leaf
def _trace(lattice: Lattice, sums: Array, onward: Array, came: Array, shapes: Array, path: Array) -> int:
    """Fills `path` from the last bead on, and returns their number."""
    band, node, step, count = lattice.band, len(sums) - 1, MATCHED, 0
    i, total = len(band.firsts) - 1, sums[len(sums) - 1, MATCHED]
    while node:
        j, step = band.firsts[i] + node - band.offsets[i], came[node, step]
        a, b = shapes[node] // MOST + 1, shapes[node] % MOST + 1
        if step != MATCHED:
            a, b = int(step == SOURCE_ONLY), int(step == TARGET_ONLY)
        start = _node(band, i - a, j - b)
        score = _bead_score(lattice, node, i - 1, j - 1, a - 1, b - 1) if step == MATCHED else 0.0
        path[count, 0], path[count, 1], path[count, 2] = a, b, score
        path[count, 3] = min(math.exp(sums[start, step] + score + onward[node, step] - total), 1)
        node, i, count = start, i - a, count + 1
    return count


def best_path(lattice: Lattice, threads: int = 1) -> tuple[Array, Array, Array]:
    """Each bead's numbers of sentences, [beads, 2]; its score; and its posterior probability."""
    nodes = int(lattice.band.offsets[-1])
    sums, best, onward = np.full((3, nodes, 3), -np.inf)
    came, shapes = np.zeros((nodes, 3), np.int8), np.zeros(nodes, np.int8)
    sweeps = [partial(_forward, lattice, sums, best, came, shapes), partial(_backward, lattice, onward)]
    run_all(operator.call, sweeps, threads)
    path = np.empty((len(lattice.source.endings) + len(lattice.target.endings), 4))
    path = path[: _trace(lattice, sums, onward, came, shapes, path)][::-1]
    return path[:, :2].astype(np.int64), path[:, 2], path[:, 3]


@jit
def heaviest_chain(columns: Array, weights: Array) -> Array:
    """The numbers of the points, of the greatest weight in all, whose columns rise; by a Fenwick tree of maxima."""
    size = (columns.max() if len(columns) else 0) + 2
    totals, before, tree = np.zeros(len(columns) + 1), np.empty(len(columns), np.int64), np.full(size, -1)
    for point in range(len(columns)):
        at, before[point] = np.int64(columns[point]), -1
        while at > 0:
            if totals[tree[at]] > totals[before[point]]:
                before[point] = tree[at]
            at -= at & -at
        at, totals[point] = np.int64(columns[point]) + 1, totals[before[point]] + weights[point]
        while at < size:
            if totals[point] > totals[tree[at]]:
                tree[at] = point
            at += at & -at
    chained, point = np.zeros(len(columns), np.bool_), signed(totals.argmax()) if len(columns) else -1
    while point >= 0:
        chained[point], point = True, before[point]
    return np.flatnonzero(chained)
