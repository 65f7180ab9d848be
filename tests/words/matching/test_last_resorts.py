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


def test_an_expression_is_found_inside_a_hyphenated_word_and_its_answer_loses_the_same_part(model):
    found = [answers[0] for answers in model.translate_many(["ncov", "covid"])]
    assert [(answer.target, answer.source_count) for answer in found] == [("nCoV", 6), ("COVID", 6)]
    assert model.score("ncov", "nCoV").rank == 1 and model.translate("ncov", exact=True) == []


def test_but_only_if_it_stands_nowhere_else(model):
    assert [answer.source_count for answer in model.translate("virus", top=1)] == [3]


def test_what_a_dictionary_puts_in_brackets_may_be_anything(model):
    assert [answers[0].source_count for answers in model.translate_many(["write (something) off", "debt (noun)"])] == [
        3,
        6,
    ]
