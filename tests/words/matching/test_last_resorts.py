import pytest

import mwegpu
from tests.helpers import framed

PAIRS = [
    ("the 2019-nCoV spreads", "le 2019-nCoV circule"),
    ("tests for 2019-nCoV", "tests du 2019-nCoV"),
    ("the COVID-19 outbreak", "la flambée de COVID-19"),
    ("COVID-19 helps", "la COVID-19 aide"),
    ("an anti-virus helps", "un logiciel aide"),
    ("the virus spreads", "le germe circule"),
    ("they write the debt off", "ils amortissent la dette"),
    ("the debt helps", "la dette aide"),
    ("they test", "ils testent"),
]


@pytest.fixture(scope="module")
def model(place):
    return mwegpu.train(framed(PAIRS), src_lang="en", tgt_lang="fr", **place)


def test_a_part_of_a_hyphenated_word_is_no_occurrence_in_any_command(model):
    assert model.translate("ncov") == [] and model.concordance("ncov") == []
    assert [answer.source_count for answer in model.translate("virus", top=1)] == [3]


def test_what_a_dictionary_puts_in_brackets_may_be_anything(model):
    assert [answers[0].source_count for answers in model.translate_many(["write (something) off", "debt (noun)"])] == [
        3,
        6,
    ]
