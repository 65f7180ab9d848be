from hypothesis import example, given, settings
from hypothesis import strategies as st

from mwegpu_kernels.arrays import GAP, ragged
from mwegpu_kernels.host import suffixes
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
