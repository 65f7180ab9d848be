"""wcc, ncf, subsequences, spans and matches: one body over every back end, against the plain loops."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mwegpu_kernels import plain
from mwegpu_kernels.arrays import GAP, WIDTH, Candidates, Table, offsets_of, ragged
from mwegpu_kernels.scoring import Occurrences
from tests.helpers import side
from tests.reference import expressions as reference

SIZE, MAX_GAP = 9, 3
seeds = st.integers(0, 10**6)


class Case:
    """Some expressions with random focused corpora; one has no occurrence."""

    def __init__(self, backend, seed, links=False):
        self.rng = rng = np.random.default_rng(seed)
        dense = (rng.random((SIZE, SIZE)) ** 4 * (rng.random((SIZE, SIZE)) < 0.7)).astype(np.float32)
        dense[:, 0] = 0
        self.table = {(f, e): float(dense[f, e]) for f, e in zip(*dense.nonzero(), strict=True)}
        self.groups = offsets_of(rng.permutation([0, 1, *rng.integers(1, 7, 2)]))
        self.sources, self.targets = (
            [rng.integers(1, SIZE, rng.integers(1, most)).tolist() for _ in range(self.groups[-1])] for most in (6, 22)
        )
        self.words = [source[: rng.integers(1, 4)] for source in self.sources]
        self.target, self.nth = side(self.targets, SIZE), rng.integers(0, 5, len(self.sources)) // 4
        sums = [
            x
            for source, target in zip(self.sources, self.targets, strict=True)
            for x in (0, *dense[source][:, target].sum(0))
        ]
        self.mass = (
            rng.random((len(self.target.tokens), 4 * links)) ** 3 * 255 * (self.target.tokens[:, None] > 0)
        ).astype(np.uint8)
        lengths = np.array([len(source) for source in self.sources])
        occurrences = Occurrences(
            self.groups,
            self.nth,
            ragged(self.words),
            lengths,
            self.target,
            np.array([*sums, 0], np.float32),
            self.mass,
        )
        table = Table(offsets_of((dense > 0).sum(1)), dense.nonzero()[1].astype(np.int32), dense[dense > 0])
        self.batch = backend.scorer(table, SIZE).open(occurrences)

    def each(self, cells, *more):
        """Per expression, its occurrences as (target sentence, its part of `cells`, ...)."""
        offsets = self.target.offsets
        rows = [
            (target, cells[offsets[k] + 1 : offsets[k + 1]].tolist(), *(own[k] for own in more))
            for k, target in enumerate(self.targets)
        ]
        return [rows[start:stop] for start, stop in zip(self.groups, self.groups[1:], strict=False)]

    def evidence(self):
        share = (self.batch.wcc() * np.float32(255) + np.float32(0.5)).astype(int)[:, None]
        return (
            np.hstack([(share + self.mass[:, :2].sum(1, keepdims=True).astype(int)) // 3, share, self.mass])
            if self.mass.size
            else share
        )


def as_dicts(candidates, values):
    rows = [
        (tuple(word for word in row if word), value)
        for row, value in zip(candidates.words.tolist(), values, strict=True)
    ]
    return [dict(rows[start:stop]) for start, stop in zip(candidates.offsets, candidates.offsets[1:], strict=False)]


@given(seeds)
def test_wcc_and_ncf(backend, seed):
    case = Case(backend, seed)
    expected = [
        x for row in zip(case.sources, case.targets, case.words, strict=True) for x in (0, *plain.wcc(case.table, *row))
    ]
    assert case.batch.wcc().tolist() == pytest.approx([*expected, 0], abs=1e-5)
    for occurrences, words, values in zip(case.each(case.batch.wcc()), *case.batch.ncf(4), strict=True):
        sums = reference.ncf(occurrences)
        assert values.tolist() == pytest.approx([*sorted(sums.values(), reverse=True), 0, 0, 0, 0][:4], abs=1e-5)
        assert [sums[word] for word in words] == pytest.approx(values.tolist(), abs=1e-5)


@given(seeds)
def test_subsequences(backend, seed):
    case = Case(backend, seed)
    words, needs, most = (
        case.rng.integers(0, SIZE, (4, 3)).astype(np.int32),
        case.rng.integers(1, 4, SIZE).astype(np.int32),
        case.rng.integers(1, 7, 4),
    )
    found = case.batch.subsequences(words, needs, most, MAX_GAP)
    tables = as_dicts(found.candidates, zip(found.wf, found.support, strict=True))
    for number, occurrences in enumerate(case.each(case.batch.wcc())):
        expected = reference.subsequences(occurrences, set(words[number]), needs, most[number], MAX_GAP)
        assert tables[number] == {form: pytest.approx(values, abs=1e-5) for form, values in expected.items()}


@given(seeds, st.booleans())
def test_spans(backend, seed, links):
    case = Case(backend, seed, links)
    support = case.rng.integers(1, 3, 4)
    expected = [
        reference.spans(occurrences, MAX_GAP, least)
        for occurrences, least in zip(case.each(case.evidence()[:, 0]), support, strict=True)
    ]
    assert as_dicts(*case.batch.spans(200, MAX_GAP, support)) == expected
    assert [list(own.values()) for own in as_dicts(*case.batch.spans(3, MAX_GAP, support))] == [
        sorted(own.values())[::-1][:3] for own in expected
    ]


@given(seeds, st.booleans())
def test_matches(backend, seed, links):
    case = Case(backend, seed, links)
    shapes = [[0], [0, 0], [0, GAP, 0], [0, 0, GAP, 0], [0, GAP, 0, 0], [0, GAP, 0]] * 4
    patterns = [[word or int(case.rng.integers(1, SIZE)) for word in shape] for shape in shapes]
    candidates = Candidates(np.arange(5) * 6, np.array([row + [0] * (WIDTH - len(row)) for row in patterns], np.int32))
    evidence = case.evidence()
    groups = case.each(evidence, case.nth)
    expected = [
        reference.describe(groups[k // 6], pattern, MAX_GAP, evidence.shape[1]) for k, pattern in enumerate(patterns)
    ]
    assert case.batch.matches(candidates, MAX_GAP, True).tolist() == expected
    assert case.batch.matches(candidates, MAX_GAP, False).tolist() == [row[:1] for row in expected]
