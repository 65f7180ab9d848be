import pytest

from mwegpu import InputError, triples
from mwegpu.evaluation.references import read_references
from mwegpu.evaluation.triples import read_triple_references
from mwegpu.formats.lexicons import read_labels, read_lexicon
from mwegpu.formats.lists import read_expressions
from mwegpu.formats.text import Decoding


@pytest.fixture
def saved(tmp_path):
    def save(*rows):
        (path := tmp_path / "table.tsv").write_text("".join("\t".join(row.split()) + "\n" for row in rows), "utf-8")
        return path

    return save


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
