from tests.breaks import BREAKS


def test_each_break_still_fits_the_code():
    assert [fault["right"] for fault in BREAKS if fault["file"].read_text("utf-8").count(fault["right"]) != 1] == []
