import re

from hypothesis import example, given, settings
from hypothesis import strategies as st

from mwegpu_kernels.host.chunks import split_chunks


@settings(max_examples=100)
@given(st.lists(st.text("ab é中\t\r\n\u2028\xa0", max_size=12), max_size=6))
@example([" ".join(map(str, range(70_000)))])
def test_chunks_end_at_ascii_spaces(lines):
    chunks, distinct = split_chunks(lines)
    assert [[distinct[k] for k in chunks.row(row)] for row in range(chunks.rows)] == [
        re.findall("[^ \t\r\n]+", line) for line in lines
    ]
    assert len(set(distinct)) == len(distinct)
