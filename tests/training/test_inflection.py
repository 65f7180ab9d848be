"""Made-up languages, of which nothing is known but the corpus."""

import logging
from itertools import product

import pytest

import mwegpu

NOUNS = (
    "table window garden doctor river letter engine market bottle teacher island farmer pencil bridge forest castle "
    "ticket mirror basket candle hammer jacket ladder pillow"
)
STEMS = dict(zip(NOUNS.split(), map("".join, product("bdgp", ("ali", "umo"), ("tak", "ver", "sod"))), strict=True))
FRAMES = [
    "{} .",
    "{}s .",
    "we speak of {} today .",
    "the colour of {} fades .",
    "she sits in {} now .",
    "we sleep in {} again .",
]
OTHERS = ["{} .", "{} .", "mi rol {} hef .", "xan {} lub .", "su wep {} nof .", "mi zur {} kif ."]


def corpus(affixes):
    """Each noun stands four times in a case, and only once bare."""
    return [
        (frame.format(noun), other.format(affix.format(stem)))
        for noun, stem in STEMS.items()
        for frame, other, affix in zip(FRAMES, OTHERS, affixes, strict=True)
    ]


@pytest.mark.parametrize(
    "affixes",
    [["{}", "{}haru", "{}ko", "{}ko", "{}ma", "{}ma"], ["i{}", "ama{}", "kwe{}", "kwe{}", "ngo{}", "ngo{}"]],
    ids=["endings", "prefixes"],
)
def test_a_word_is_cited_without_its_case_and_in_the_number_that_is_asked(affixes, place):
    model = mwegpu.train(corpus(affixes), src_lang="en", tgt_lang="qaa", **place)
    for noun in ("table", "river", "castle"):
        found = [answers[0].target for answers in model.translate_many([noun, f"{noun}s"])]
        assert found == [pattern.format(STEMS[noun]) for pattern in affixes[:2]]


def test_where_neither_language_has_rules_the_number_is_mirrored():
    model = mwegpu.train(corpus(["{}", "{}haru", "{}ko", "{}ko", "{}ma", "{}ma"]), src_lang="qab", tgt_lang="qaa")
    assert model._core.source.grammar.plural_is_learnt
    assert [model.translate(term)[0].target for term in ("table", "tables")] == [
        STEMS["table"],
        STEMS["table"] + "haru",
    ]


def test_a_language_that_nothing_is_known_of_is_said_to_be_so_once(caplog):
    with caplog.at_level(logging.INFO, "mwegpu"):
        mwegpu.train(corpus(["{}"] * 6), src_lang="en", tgt_lang="qaa")
    assert caplog.text.count("learnt from the corpus") == 1


def test_an_adjective_agrees_as_the_corpus_shows_and_no_word_is_made_up():
    frames = [
        ("a dry cough", "сухой кашель"),
        ("with a dry cough", "с сухим кашлем"),
        ("no dry cough", "нет сухого кашля"),
    ]
    others = [
        ("a dry leaf", "сухой лист"),
        ("with a dry leaf", "с сухим листом"),
        ("a new day", "новый день"),
        ("a mask", "маска"),
    ]
    model = mwegpu.train([*frames, *others] * 2, src_lang="en", tgt_lang="ru")
    assert model.translate("dry cough")[0].target == "сухой кашель"
