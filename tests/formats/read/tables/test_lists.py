import pytest

from mwegpu import InputError, triples
from mwegpu.evaluation.references import read_references
from mwegpu.formats.read.glossaries.lexicons import read_labels, read_lexicon
from mwegpu.formats.read.tables.lists import read_expressions
from mwegpu.formats.read.text import Decoding
from mwegpu.triples.evaluation import read_triple_references


def test_expression_lists(tmp_path):
    for name, content in {
        "a.txt": "a, b\r\n\r\nc",
        "a.csv": 'Terms;\nterm;translation\n"a, b";x\n\nc;y\n',
        "found": "source\tscore\na, b\t1\n\nc\t2\n",
    }.items():
        (tmp_path / name).write_bytes(content.encode("utf-16"))
        assert list(read_expressions(tmp_path / name, Decoding())) == ["a, b", "", "c"]


def test_named_columns_may_stand_in_any_order(saved):
    path = saved("Label Target Source", "accepted cat chat")
    assert list(read_labels(path)) == [(("chat", "cat", None), True)]
    assert read_lexicon(path) == [("chat", "cat", None)]
    assert list(read_expressions(path, Decoding())) == ["chat"]
    assert read_references(saved("target source", "cat chat")) == [("chat", ["cat"])]
    assert triples.extract(saved("count dependent relation head", "3 photo VO take")) == {("take", "VO", "photo"): 3}
    path = saved("target_head target_dependent dependent relation head", "take train train VO prendre")
    assert read_triple_references(path, Decoding()) == {("prendre", "VO", "train"): {("take", "train")}}


@pytest.mark.parametrize(
    "row", ["take vo. photo 14", "take ＶＯ photo １４", "take VO photo 1.4E+01", "take VO photo 14.0"]
)
def test_a_triple_as_people_type_it(saved, row):
    assert triples.extract(saved(row)) == {("take", "VO", "photo"): 14}


@pytest.mark.parametrize(
    ("rows", "message"),
    [(["relation dependent count", "VO photo 3"], "line 1: it has no column head"), (["a VO b 1.234"], "'1.234'")],
)
def test_an_unclear_table_of_triples_is_refused(saved, rows, message):
    with pytest.raises(InputError, match=message):
        triples.extract(saved(*rows))
