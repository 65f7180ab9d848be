import pytest

import mwegpu


def test_columns(read):
    table = "key,left,right\n1,a,x\n2,b,y,stray\n"
    assert read(table, "a.csv", columns="right,left") == [("x", "a")] and read(
        table, "a.csv", columns="left,right", skipped=True
    ) == ["more cells than columns"]
    assert read("1\ta\tx\n", "a.tsv", columns="2,3") == [("a", "x")]
    for flags in ({}, {"columns": "left,wrong"}, {"columns": "2,9"}):
        with pytest.raises(mwegpu.InputError, match="--columns"):
            read(table, "a.csv", **flags)
