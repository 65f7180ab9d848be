import mwegpu
from tests.helpers import sample_pairs


def test_the_target_is_spelled_as_the_corpus_most_often_spells_it():
    spellings = ["UE", "UE", "ue"], ["the EU's Union", "the EU's Union", "the eu' s union"]
    model = mwegpu.train([*zip(*spellings, strict=True), *sample_pairs()])
    assert any("EU's Union" in row.target for row in model.translate("ue"))
