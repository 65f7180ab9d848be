"""The kernels that weigh and compare answers, and that choose their forms."""

from __future__ import annotations

import operator

import numpy as np

from ..arrays import GAP, WIDTH, Array, offsets_of
from ..backend import Backend
from ..forms import CLASSES, COUNTS, LETTERS, OF_JOINT, OF_OPTION, OF_PLACE, OPTIONS, Options, Phrases, Weights, plain
from ..words import HOLDS_OTHER, IN_OTHER
from . import Errors, error, same

_SIZES = np.array([0, 1, 2, 3, 4, 0, OPTIONS])  # of each word's options
_PHRASES, _COLUMNS, _UNITS, _SITUATIONS, _ENDINGS = 40, 3, 5, 3, 4


def forms(backend: Backend, seed: int) -> Errors:
    """Some words have no options, some lack the proposed form or the commonest, and some phrases stand nowhere."""
    rng, xp, total = np.random.default_rng(seed), backend.ops, int(_SIZES.sum())

    def floats(*shape: int) -> Array:
        return rng.normal(0, 0.7, shape).astype(np.float32)

    def stored(*shape: int) -> Array:
        return rng.integers(-30, 30, shape).astype(np.int8)

    exact = np.concatenate([rng.permutation(size) for size in _SIZES]).astype(np.int32)
    classes = rng.integers(_ENDINGS, size=(total, len(CLASSES))).astype(np.uint8)
    habits, lifts = (stored(total, LETTERS), stored(total, LETTERS)), floats(len(CLASSES), _ENDINGS, _ENDINGS)
    table = Options(offsets_of(_SIZES), exact, stored(total, _UNITS), classes, *habits, lifts)
    local = len(OF_OPTION) + len(OF_PLACE) + _SITUATIONS
    weights = Weights(floats(local, _UNITS), floats(_UNITS), floats(len(OF_JOINT), _UNITS), floats(_UNITS))

    shape, offsets = (_PHRASES, _COLUMNS), offsets_of(rng.integers(9, size=_PHRASES))
    of_places = (rng.integers(high, size=shape) for high in (len(_SIZES), 3, 2**_SITUATIONS))
    attested, counts = rng.integers(4, size=(offsets[-1], _COLUMNS)), rng.integers(3, size=(offsets[-1], len(COUNTS)))
    phrases = Phrases._make([*of_places, offsets, attested, counts])

    options, probability = xp.get(*xp.choose_forms(table, weights, Phrases._make(map(xp.put, phrases))))
    paths, expected = zip(*(plain.choose(table, weights, phrases, row) for row in range(_PHRASES)), strict=True)
    yield "choosing forms", same(options.tolist(), list(paths))
    yield "choosing forms", error(probability, np.array(expected))


def inclusions(backend: Backend, seed: int) -> Errors:
    """Some words share a stem, some are function words, and one is a mark."""
    rng, xp = np.random.default_rng(seed), backend.ops
    stems = np.array([[0, 0], [1, 1], [1, 1], [3, 3], [4, 4], [0, 5], [0, 6], [0, 0]], np.int32)
    rows = rng.choice([GAP, *range(1, len(stems))], (_PHRASES, WIDTH)).astype(np.int32)
    rows *= np.arange(WIDTH) < rng.choice([1, 2, 3, WIDTH], (_PHRASES, 1))
    numbers = rng.integers(_PHRASES, size=_PHRASES)

    def compared(row: Array, other: Array) -> int:
        by_kind = [[set(stems[words[words > 0], kind].tolist()) - {0} for words in (row, other)] for kind in range(2)]
        first, second = by_kind[0] if all(by_kind[0]) else by_kind[1]
        return IN_OTHER * (first <= second) | HOLDS_OTHER * (second <= first)

    [found] = xp.get(xp.inclusions(*map(xp.put, (stems, rows, rows, numbers))))
    yield "near-copies", same(found.tolist(), list(map(compared, rows, rows[numbers])))


def product(backend: Backend, seed: int) -> Errors:
    rng, xp = np.random.default_rng(seed), backend.ops
    weights, matrix = (rng.normal(size=shape).astype(np.float32) for shape in ((3, 5), (5, 300)))
    expected = [[sum(map(operator.mul, row, column)) for column in matrix.T.tolist()] for row in weights.tolist()]
    yield "a layer's sums", error(xp.get(xp.product(xp.put(weights), xp.put(matrix)))[0], expected)
