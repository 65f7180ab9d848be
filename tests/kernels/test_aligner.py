"""The diagonal model and the HMM against the enumeration of every alignment."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mwegpu_kernels.arrays import Ragged, offsets_of
from mwegpu_kernels.checks import training
from mwegpu_kernels.hmm import COUNT, DIAGONAL, DISTANCE, HMM, JUMPS, LIKELIHOOD, UNIFORM, Parameters
from mwegpu_kernels.hmm.plain import enumerate_alignments, forward_backward
from mwegpu_kernels.host.links import unpack
from tests.helpers import assert_right, side

SIZE = 140  # beyond a short row's bitmap


def setup(backend, seed, kind, shapes, directions=(True, True), null=0.2):
    rng = np.random.default_rng(seed)
    words = rng.integers(1, SIZE, 6)
    listed = np.zeros((SIZE + 1, SIZE + 1), bool)
    listed[np.ix_(words, words)] = rng.random((6, 6)) < rng.random((6, 1))
    listed[0, words] = listed[words[1:], 0] = True
    slots = np.where(listed, listed.cumsum().reshape(listed.shape) - 1, listed.sum())
    probs, jumps = (
        (0.01 + rng.random((listed.sum() + 1, 2)) ** 3).astype(np.float32),
        (0.05 + rng.random((2, JUMPS))).astype(np.float32),
    )
    parameters = Parameters(kind, directions, probs, np.float32([null, null / 2]), np.float32([4, 1.5]), jumps)
    pairs = [[rng.choice([*words, SIZE], length).tolist() for length in shape] for shape in shapes]
    aligner = backend.aligner(Ragged(listed.nonzero()[1].astype(np.int32), offsets_of(listed[:SIZE].sum(1))))
    return aligner, [side(sentences, SIZE) for sentences in zip(*pairs, strict=True)], parameters, pairs, slots


def check(backend, seed, kind, shapes, directions, agree, null=0.2):
    aligner, sides, parameters, pairs, slots = setup(backend, seed, kind, shapes, directions, null)
    counts, (links, scores) = aligner.expect(*sides, parameters, agree), aligner.decode(*sides, parameters)
    expected, jumps, distance = np.zeros(parameters.probs.shape), np.zeros((2, JUMPS)), np.zeros(2)
    for number, (source, target) in enumerate(pairs):
        entries, grid = slots[np.ix_([0, *source], [0, *target])], np.zeros((2, len(source) + 1, len(target) + 1))
        for way in np.flatnonzero(directions) if source else ():
            cells, view = (entries.T, grid[1].T) if way else (entries, grid[0])
            emissions = parameters.probs[cells, way].T[1:].tolist()
            total, posteriors, moves = enumerate_alignments(
                kind, *(values[way].tolist() for values in parameters[3:6]), emissions
            )
            assert scores[number, way] == pytest.approx(math.log(total), abs=1e-4)
            for (i, j), p in posteriors.items():
                view[i, j] = p
                distance[way] += p * abs(i / (len(view) - 1) - j / len(emissions)) * (i > 0)
            jumps[way, list(moves)] += list(moves.values())
        found = unpack(links.row(number))
        assert np.allclose(found[2:4], grid[:, found.source + 1, found.target + 1], atol=1e-4)
        assert set(zip(*np.nonzero(grid[:, 1:, 1:].max(0) > 0.021), strict=True)) <= set(zip(*found[:2], strict=True))
        assert np.allclose(
            found.forward[found.forward_best], grid[0].max(0)[found.target + 1][found.forward_best], atol=1e-4
        )
        if agree:
            grid[:, 1:, 1:] = grid[0, 1:, 1:] * grid[1, 1:, 1:]
        np.add.at(expected, entries, grid.transpose(1, 2, 0))
    assert np.allclose(backend.ops.get(counts.pairs)[0] / COUNT, expected, atol=5e-4)
    assert np.allclose(counts.sums[:, LIKELIHOOD] / COUNT, scores.sum(0), atol=1e-3)
    if kind == HMM:
        assert np.allclose(counts.sums[:, :JUMPS] / COUNT, jumps, atol=5e-4)
    if kind == DIAGONAL:
        assert np.allclose(counts.sums[:, DISTANCE] / COUNT, distance, atol=5e-4)


@pytest.mark.parametrize("kind", [UNIFORM, DIAGONAL, HMM])
@settings(max_examples=8)
@given(
    st.integers(0, 10**6),
    st.lists(st.tuples(st.integers(1, 4), st.integers(1, 4)), min_size=1, max_size=20),
    st.booleans(),
)
def test_both_directions(backend, kind, seed, shapes, agree):
    check(backend, seed, kind, [*shapes, (0, 0)], (True, True), agree)


@pytest.mark.parametrize("kind", [UNIFORM, DIAGONAL, HMM])
def test_jumps_beyond_the_band_in_one_direction(backend, kind):
    check(backend, 1, kind, [(26, 2), (13, 3), (12, 1)], (True, False), False)
    check(backend, 2, kind, [(2, 25), (1, 3)], (False, True), False, null=0.0 if kind != HMM else 0.1)


@pytest.mark.parametrize("kind", [DIAGONAL, HMM])
def test_a_thousand_tokens_do_not_underflow(backend, kind):
    aligner, sides, parameters, _, _ = setup(backend, 0, kind, [(1000, 1000), (3, 2)])
    parameters.probs[:] *= 1e-5
    counts = aligner.expect(*sides, parameters, False)
    assert backend.ops.get(counts.pairs)[0].sum(0) / COUNT == pytest.approx([1002, 1003], rel=0.01)
    assert -20 * 1000 < counts.sums[0, LIKELIHOOD] / COUNT < -10 * 1000


@pytest.mark.parametrize("kind", [UNIFORM, DIAGONAL, HMM])
def test_the_plain_recurrence_is_the_enumeration(kind):
    rng = np.random.default_rng(kind)
    model = (kind, 0.2, 3.0, rng.random(JUMPS).tolist(), rng.random((3, 15)).tolist())
    for found, expected in zip(forward_backward(*model), enumerate_alignments(*model), strict=True):
        assert found == pytest.approx(dict.fromkeys(found, 0) | expected if isinstance(found, dict) else expected)


@pytest.mark.parametrize("kind", [DIAGONAL, HMM])
def test_sentences_of_real_length(backend, kind):
    assert_right(training.aligner(backend, 1, kind), 1e-3)


def test_later_passes_give_the_first_one_s_counts_even_in_a_very_long_row(backend):
    size, rng = 70_000, np.random.default_rng(0)
    aligner = backend.aligner(
        Ragged(np.tile(np.arange(size, dtype=np.int32), 2), np.array([0, size, 2 * size, 2 * size]))
    )
    probs, ones = rng.random((2 * size + 1, 2), np.float32), np.ones(2, np.float32)
    parameters = Parameters(HMM, (True, True), probs, ones / 5, ones, np.ones((2, JUMPS), np.float32))
    sides = side([[1, 2], [1]], 3), side([[5, size - 1, 65_533], [65_532]], size)
    first, second = (backend.ops.get(aligner.expect(*sides, parameters, False).pairs)[0] for _ in range(2))
    assert np.array_equal(first, second) and first[2 * size - 1].all()
