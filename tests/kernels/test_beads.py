import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mwegpu_kernels.arrays import Table, offsets_of, ragged
from mwegpu_kernels.beads import MOST, TAILS, Lattice, Lexicon, SentenceSpans, Windows, cpu, plain, tensor
from tests.helpers import sentences


def whole(rows, columns):
    return Windows(np.zeros(rows, np.int64), np.arange(rows + 1) * columns)


@given(
    st.lists(sentences(5, 4), min_size=1, max_size=6),
    st.lists(sentences(5, 4), min_size=1, max_size=4),
    st.integers(0, 99),
)
def test_evidence(backend, sources, targets, seed):
    draw = np.random.default_rng(seed)
    t, u, unknown = draw.random((6, 6)) * (draw.random((6, 6)) < 0.5) / 6, draw.random(6) + 0.1, draw.random(6)
    rows, words = t.nonzero()
    table = Table(offsets_of((t > 0).sum(1)), words.astype(np.int32), (0.4 * t / u)[rows, words].astype(np.float32))
    lexicon = Lexicon(table, (1 - t.sum(1)).astype(np.float32), unknown.astype(np.float32), 0.4)
    out = np.zeros((len(sources) * len(targets), MOST), np.float32)
    arguments = (
        ragged(sources),
        ragged(targets),
        lexicon,
        whole(len(sources), len(targets)),
        np.arange(len(sources)),
        out,
    )
    tensor.evidence(*arguments, backend.device) if backend.ops.on_device else cpu.evidence(*arguments)
    for i, j in np.ndindex(len(sources), len(targets)):
        for more in range(min(MOST, i + 1)):
            span = [word for source in sources[i - more : i + 1] for word in source]
            due = plain.evidence(span, targets[j], dict(np.ndenumerate(t)), u, unknown, 0.4)
            assert out[i * len(targets) + j, more] == pytest.approx(due, abs=1e-4)


@given(st.integers(1, 5), st.integers(1, 4), st.integers(0, 99))
def test_the_best_path_and_its_posteriors_are_those_of_all_paths(rows, columns, seed):
    draw = np.random.default_rng(seed)

    def floats(*shape):
        return draw.random(shape, np.float32) + 0.1

    source, target = (
        SentenceSpans(
            *floats(3, size, MOST),
            draw.integers(0, 2, size),
            np.zeros(size, np.int64),
            whole(size, other),
            floats(size * other, MOST),
        )
        for size, other in ((rows, columns), (columns, rows))
    )
    shapes, transitions, endings = (-2 * draw.random((size, size)) for size in (MOST, 3, 2))
    likeness = floats((rows + 1) * (columns + 1), MOST, MOST)

    def score(bead):
        a, b, i, j = bead[2] - 1, bead[3] - 1, bead[0] + bead[2] - 1, bead[1] + bead[3] - 1
        evidence = source.evidence[i * columns + j - b : i * columns + j + 1, a].sum()
        evidence += target.evidence[j * rows + i - a : j * rows + i + 1, b].sum()
        variance = source.variances[i, a] + target.variances[j, b]
        lengths = (
            (TAILS + 1) / 2 * math.log1p((source.log_lengths[i, a] - target.log_lengths[j, b]) ** 2 / TAILS / variance)
        )
        known = shapes[a, b] + source.scores[i, a] + target.scores[j, b] + endings[source.endings[i], target.endings[j]]
        return float(
            known + evidence - lengths - math.log(variance) / 2 + likeness[(i + 1) * (columns + 1) + j + 1, a, b]
        )

    sizes, _, posteriors = cpu.best_path(
        Lattice(source, target, whole(rows + 1, columns + 1), shapes, transitions, endings, likeness)
    )
    paths = list(plain.paths((rows, columns), score, transitions))
    found = [(*start, *size) for start, size in zip((sizes.cumsum(0) - sizes).tolist(), sizes.tolist(), strict=True)]
    assert next(weight for path, weight in paths if path == found) == pytest.approx(
        max(path[1] for path in paths), abs=1e-4
    )
    total = sum(math.exp(weight) for _, weight in paths)
    due = [sum(math.exp(weight) for path, weight in paths if bead in path) / total for bead in found]
    assert posteriors == pytest.approx(due, abs=1e-4)


@given(st.lists(st.tuples(st.integers(0, 5), st.integers(1, 9)), max_size=7))
def test_the_heaviest_chain(points):
    columns, weights = np.array(points, np.int64).reshape(-1, 2).T.copy()
    subsets = (
        list(subset) for size in range(len(points) + 1) for subset in itertools.combinations(range(len(points)), size)
    )
    chain = cpu.heaviest_chain(columns, weights.astype(np.float64))
    assert (np.diff(columns[chain]) > 0).all()
    assert weights[chain].sum() == max(
        weights[subset].sum() for subset in subsets if (np.diff(columns[subset]) > 0).all()
    )
