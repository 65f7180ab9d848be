"""Lemmas and the form of an answer, on model-written sentences."""

import numpy as np
import pytest

import mwegpu
from tests.helpers import SAMPLE, framed

RUSSIAN = [
    ("human rights", "права человека"),
    ("about human rights", "о правах человека"),
    ("without human rights", "без прав человека"),
    ("against human rights", "против прав человека"),
    ("one right", "одно право"),
    ("one human", "один человек"),
    ("without an acute infection", "без острой инфекции"),
    ("with an acute infection", "с острой инфекцией"),
    ("about a cookie", "о печенье"),
    ("without an infection", "без инфекции"),
    ("an acute knife", "острый нож"),
    ("without a password", "без пароля"),
    ("with a password", "с паролем"),
    ("two passwords", "два пароля"),
    ("new passwords", "новые пароли"),
    ("without passwords", "без паролей"),
    ("without nucleic acid", "без нуклеиновой кислоты"),
    ("with nucleic acid", "с нуклеиновой кислотой"),
]


@pytest.fixture(scope="module")
def russian(place):
    return mwegpu.train(framed(RUSSIAN), src_lang="en", tgt_lang="ru", **place)


@pytest.mark.parametrize(
    ("expression", "target"),
    [
        ("human rights", "права человека"),
        ("password", "пароль"),  # no sentence has that form
        ("passwords", "пароли"),
        ("acute infection", "острая инфекция"),
        ("nucleic acid", "нуклеиновая кислота"),  # the lemmatiser has its adjective under a noun
        ("without a password", "без пароля"),
    ],
)
def test_an_answer_mirrors_the_expression(russian, expression, target):
    assert russian.translate(expression)[0].target == target


def test_the_last_column_lists_the_attested_forms(russian):
    best = russian.translate("human rights")[0]
    assert best.forms.split(" | ")[0] == "прав человека"
    assert set(best.forms.split(" | ")) == {"прав человека", "права человека", "правах человека"}
    assert list(russian.translate("password").to_pandas())[-2:] == ["lex_source_given_target", "forms"]


def test_counts_pool_the_inflections_unless_exact(russian):
    def count(expression, **options):
        return sum(answer.source_count for answer in russian.translate(expression, 1, reverse=True, **options))

    assert count("пароль") == count("паролями") == count("ПАРОЛЕМ") == 15
    assert [count(form, exact=True) for form in ("пароль", "ПАРОЛЕМ", "пароля")] == [0, 3, 6]
    assert russian.translate("password", exact=True)[0].target in ("пароля", "паролем")


def test_a_model_trained_on_spellings_has_no_lemmas():
    model = mwegpu.train(framed(RUSSIAN), src_lang="en", tgt_lang="ru", exact=True)
    assert not model.translate("пароль", reverse=True) and model.translate("паролем", reverse=True)[0].source_count == 3


def test_no_two_answers_are_written_alike(model):
    for found in model.translate_many([row[0] for row in model.discover()], 5):
        assert len({answer.target.lower() for answer in found}) == len(found) <= 5


def test_the_back_ends_agree_on_raw_text(folder, model, place):
    expressions = [row[0] for row in model.discover()] + ["prendre en compte", "zzz", "", "de ... à", "maisons"]
    for options in ({}, {"method": "ncf"}, {"max_occurrences": 3}):
        found = list(mwegpu.load(folder, **place).translate_many(expressions, **options))
        for answers, expected in zip(found, model.translate_many(expressions, **options), strict=True):
            assert [(row.target, row.forms, row.joint_count) for row in answers] == [
                (row.target, row.forms, row.joint_count) for row in expected
            ]
            assert np.allclose([row.score for row in answers], [row.score for row in expected], atol=1e-4)


def test_a_phrase_table_keeps_the_spellings(russian, tmp_path):
    table = "\n".join(russian.phrases())
    assert "without a password ||| без пароля |||" in table and "пароль" not in table


def test_a_model_finds_its_words_with_another_lemmatiser(folder, model, monkeypatch):
    expected = [model.translate(expression) for expression in ("Carte de crédit", "prendre en compte")]
    monkeypatch.setattr("mwegpu.language.lemmas.Lemmatiser.lemma", lambda *_: "zzz")
    again = mwegpu.load(folder, backend="cpu")
    assert (
        all(expected)
        and [again.translate(expression) for expression in ("Carte de crédit", "prendre en compte")] == expected
    )
    assert (
        again._core.meta["source"]["lemmatiser"]["name"] == "simplemma"
        and again._core.meta["source"]["lemmatiser"]["version"]
    )


def test_the_languages_are_detected_and_named(run):
    ran = run("train", *SAMPLE, "-o", "m")
    assert "French (fr, guessed) to English (en, guessed)" in ran.err
    assert run("translate", "m", "prendre en compte").rows[0]["target"].replace(" ...", "") == "take into account"
