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


def test_a_tsv_of_one_column_is_not_split_at_a_comma(read):
    with pytest.raises(mwegpu.InputError):
        read("de\nDie Datei\nDrucken, dann beenden\nDas Fenster\n", "a.tsv", src_lang="en", tgt_lang="de")
