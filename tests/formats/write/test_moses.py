import pytest


def test_moses(written):
    source, target, scores, links, counts = (
        written("table", "--format", "moses").read_text("utf-8").splitlines()[-1].split(" ||| ")
    )
    assert (source, target, links, counts) == ('a&#124;b "c"', 'a&#124;b "c"', "0-0 0-1 1-0 1-1", "6 6 6")
    assert list(map(float, scores.split())) == pytest.approx([1, 0.25, 1, 0.25], abs=0.01)
