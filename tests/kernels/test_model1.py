import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from mwegpu.runtime.devices import Runtime
from mwegpu_kernels.arrays import owners
from mwegpu_kernels.model1 import plain
from tests.helpers import id_corpora, side


def run_em(backend, pairs, iterations, size=7):
    source, target = (side(sentences, size) for sentences in zip(*pairs, strict=True))
    run, log_sums = backend.model1(source, target), []
    for _ in range(iterations):
        totals, log_sum = run.expect()
        run.maximize(totals)
        log_sums.append(log_sum - np.sum(target.lengths() * np.log1p(source.lengths())))
    columns = run.columns()
    table = dict(
        zip(
            zip(columns.words.tolist(), owners(columns.offsets).tolist(), strict=True),
            columns.probs.tolist(),
            strict=True,
        )
    )
    return table, log_sums, run


@given(id_corpora(), st.integers(1, 3))
@example([([1, 2], [3, 3, 3]), ([], []), ([1] * 20 + [4] * 20, [3, 5])], 3)
def test_it_is_the_textbook_model(backend, pairs, iterations):
    table, likelihoods, run = run_em(backend, pairs, iterations)
    expected, expected_likelihoods = plain.model1(pairs, iterations)
    assert table == pytest.approx(expected, rel=1e-4, abs=1e-8)
    assert likelihoods[1:] == pytest.approx(expected_likelihoods[1:], rel=1e-5, abs=1e-4)
    sums = [total for source, target in pairs for total in [0, *(sum(expected[f, e] for f in source) for e in target)]]
    assert run.normalisers(1e-7).tolist() == pytest.approx([*sums, 0], rel=1e-4, abs=1e-6)


def test_a_tiny_budget_streams_shards_and_gives_the_same_table(place):
    rng = np.random.default_rng(0)
    pairs = [tuple(rng.integers(1, 40, rng.integers(1, 30)).tolist() for _ in range(2)) for _ in range(60)]
    tight = Runtime(**place, memory="60K").open()
    assert run_em(tight, pairs, 2, 40)[0] == run_em(Runtime(**place).open(), pairs, 2, 40)[0]


def test_keys_are_safe_with_vocabularies_of_millions(place):
    size = 3_000_000
    pairs = [([size - 1, 5], [size - 2, 1]), ([size - 1], [size - 2]), ([5, 2_500_000], [1, 2_999_000])]
    assert run_em(Runtime(**place).open(), pairs, 2, size)[0] == pytest.approx(plain.model1(pairs, 2)[0], rel=1e-4)


def test_a_frequent_word_is_shared_among_tasks(place):
    """Copies of a corpus have its table."""
    pairs = [([1, 2, 2], [3, 3, 4]), ([1, 5], [3, 6]), ([2, 5, 4], [3, 4, 1])]
    table, likelihoods, run = run_em(Runtime(**place, threads=3).open(), pairs * 9000, 3)
    expected, expected_likelihoods = plain.model1(pairs, 3)
    assert table == pytest.approx(expected, rel=1e-4) and likelihoods[2] == pytest.approx(
        9000 * expected_likelihoods[2], rel=1e-5
    )
    sums = [total for source, target in pairs for total in [0, *(sum(expected[f, e] for f in source) for e in target)]]
    assert np.allclose(run.normalisers(1e-7), [*sums * 9000, 0], rtol=1e-4)
