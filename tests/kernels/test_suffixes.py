from unittest import mock

import numpy as np
from hypothesis import example, given, settings
from hypothesis import strategies as st

from mwegpu.runtime.devices import Runtime
from mwegpu_kernels.arrays import GAP, NULL, WIDTH, Ragged, ragged
from mwegpu_kernels.checks import training
from mwegpu_kernels.search import cpu
from mwegpu_kernels.search.plain import matches
from tests.helpers import assert_right, sentences, side

patterns = st.lists(sentences(3, 10), min_size=1, max_size=3).map(
    lambda parts: [word for part in parts for word in (GAP, *part)][1:]
)


@settings(max_examples=200)
@given(
    st.lists(sentences(3, 30), min_size=1, max_size=8),
    st.lists(patterns | sentences(2, 2), min_size=1, max_size=6),
)
@example([[1] * 30, [1] * 9 + [2]], [[1] * 10, [1] * 9 + [2], [1, GAP, 2], [1, GAP, 1, GAP, 1]])
def test_the_index_finds_what_a_scan_finds(place, corpus, wanted):
    backend, text, rows = Runtime(**place, memory="300K").open(), side(corpus, 4), ragged(wanted)
    search = backend.index_search(backend.index(text.tokens, 4))
    counts = search.count(rows, 3)
    positions = Ragged(*backend.ops.get(*search.find(rows, counts, 3)))
    expected = [
        [
            [text.offsets[k] + 1 + at for at in found]
            for k, words in enumerate(corpus)
            for found in matches(words, pattern, 3)
        ]
        for pattern in wanted
    ]
    assert counts.tolist() == [len(found) for found in expected]
    assert [positions.row(k).tolist() for k in range(positions.rows)] == [row for found in expected for row in found]


def test_a_common_candidate_with_a_gap_is_counted_alike_each_time():
    backend, corpus = Runtime("cpu").open(), [[1, 3, 2, 3, 1], [1, 3, 3, 2], [2, 1]] * 30
    search = backend.index_search(backend.index(side(corpus, 4).tokens, 4))
    wanted = [[1, GAP, 2], [1, 3], [1, GAP, 2, GAP, 1], [1, GAP, 2], [2, GAP, 2]]
    rows = np.array([[*words, *[NULL] * (WIDTH - len(words))] for words in wanted], np.int32)
    for max_gap in (2, 1, 2, 1):
        due = [sum(len(list(matches(words, pattern, max_gap))) for words in corpus) for pattern in wanted]
        assert search.counting(rows, max_gap)(np.arange(len(rows))).tolist() == due


@given(st.integers(0, 10**6))
def test_every_back_end_builds_the_same_index(backend, seed):
    assert_right(training.index(backend, seed))


@settings(max_examples=100)
@given(
    st.lists(sentences(3, 30), min_size=1, max_size=8), st.lists(patterns, min_size=1, max_size=6), st.integers(0, 9)
)
def test_what_is_found_does_not_depend_on_what_counting_has_kept(corpus, wanted, room):
    index, rows = Runtime("cpu").open().index(side(corpus, 4).tokens, 4), ragged(wanted * 2)
    with mock.patch.object(cpu, "_MOST_SCANNED", room):
        counts = (search := cpu.IndexSearch(index)).count(rows, 3)
    assert counts.tolist() == [sum(len(matches(words, row, 3)) for words in corpus) for row in wanted * 2]
    assert all(map(np.array_equal, search.find(rows, counts, 3), cpu.IndexSearch(index).find(rows, counts, 3)))
