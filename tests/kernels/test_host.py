import math
import re

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from mwegpu_kernels.arrays import GAP, ragged, slices
from mwegpu_kernels.host import estimates, suffixes, text
from mwegpu_kernels.host.chunks import split_chunks
from tests.helpers import sentences, side
from tests.reference.expressions import matches

patterns = st.lists(sentences(3, 10), min_size=1, max_size=3).map(
    lambda parts: [word for part in parts for word in (GAP, *part)][1:]
)


@settings(max_examples=200)
@given(
    st.lists(sentences(3, 30), min_size=1, max_size=8),
    st.lists(patterns | sentences(2, 2), min_size=1, max_size=6),
)
@example([[1] * 30, [1] * 9 + [2]], [[1] * 10, [1] * 9 + [2], [1, GAP, 2], [1, GAP, 1, GAP, 1]])
def test_the_index_finds_what_a_scan_finds(corpus, wanted):
    own, rows = side(corpus, 4), ragged(wanted)
    index = suffixes.build(own.tokens, 4)
    counts = suffixes.count(index, rows, 3)
    positions = suffixes.word_positions(own.tokens, rows, suffixes.locate(index, rows, counts, 3), 3)
    expected = [
        [
            [own.offsets[k] + 1 + at for at in found]
            for k, words in enumerate(corpus)
            for found in matches(words, pattern, 3)
        ]
        for pattern in wanted
    ]
    assert counts.tolist() == [len(found) for found in expected]
    assert [positions.row(k).tolist() for k in range(positions.rows)] == [row for found in expected for row in found]


@settings(max_examples=100)
@given(st.lists(st.text("ab é中\t\r\n\u2028\xa0", max_size=12), max_size=6))
@example([" ".join(map(str, range(70_000)))])
def test_chunks_end_at_ascii_spaces(lines):
    chunks, distinct = split_chunks(lines)
    assert [[distinct[k] for k in chunks.row(row)] for row in range(chunks.rows)] == [
        re.findall("[^ \t\r\n]+", line) for line in lines
    ]
    assert len(set(distinct)) == len(distinct)


@settings(max_examples=200)
@given(
    st.lists(st.floats(-1e12, 1e12).filter(lambda x: abs(x) > 1e-200), max_size=5),
    st.lists(st.integers(-(2**62), 2**62), max_size=5),
)
def test_numbers_are_written_as_printf_writes_them(floats, integers):
    assert [float(x) for x in text.decode(text.numbers(np.array(floats, np.float64)))] == pytest.approx(
        floats, rel=6e-6
    )
    assert text.decode(text.numbers(np.array(integers, np.int64))) == [str(value) for value in integers]
    plain = [0.0, 1.0, 0.25, 1e-4, 1.5e-5, 999999.7, 100000.0, -12.5, 1 / 3]
    assert text.decode(text.numbers(np.array([*plain, math.nan]))) == [*(f"{value:g}" for value in plain), ""]


def test_joining_keeps_empty_groups():
    assert text.decode(text.join(text.encode(["a", "é", "c"]), np.array([0, 0, 2, 2, 3]), " ")) == [
        "",
        "a é",
        "",
        "c",
    ]


def test_slices_stay_within_the_budget():
    assert list(slices(np.array([2, 2, 9, 1, 1, 1]), 4)) == [(0, 2), (2, 3), (3, 6)]


def test_digamma():
    assert [estimates.digamma(x) for x in (1.0, 0.5, 100.0)] == pytest.approx(
        [-0.5772156649, -1.9635100260, 4.6001618527]
    )
