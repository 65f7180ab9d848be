import logging
from itertools import product

import pytest

import mwegpu
from mwegpu.language import grammar, lemmas
from mwegpu.language.affixes import learn_stems
from mwegpu.language.lemmas import Lemmatiser

STEMS = ["".join(letters) for letters in product("bkt", "aiu", "lmn", "o")]


@pytest.mark.parametrize(
    ("language", "name"),
    [
        ("de-AT", "simplemma"),
        ("hr", "simplemma"),
        ("eu", "PyStemmer"),
        ("zu", "learnt"),
        (None, "learnt"),
        ("zh", "none"),
    ],
)
def test_a_list_then_a_stemmer_then_the_corpus(language, name):
    assert Lemmatiser.of(language, "rjieba").name == name


def test_endings_are_learnt_only_if_many_words_have_them():
    learnt = learn_stems([*STEMS, *(stem + "ka" for stem in STEMS), "baloxy"])
    assert learnt["baloka"] == learnt["balo"] == "balo" and learnt["baloxy"] == "baloxy"


def test_an_unknown_word_follows_the_known_ones_that_end_like_it():
    known = {"Einstellungen": "Einstellung", "Tische": "Tisch"}
    assert lemmas.by_analogy(["Datenschutzeinstellungen", "Nische"], known) == {
        "Datenschutzeinstellungen": "Datenschutzeinstellung"
    }


def test_a_language_without_resources_says_so_in_one_line(caplog):
    pairs = [(f"{stem}{ending} {k}", f"x{stem} {k}") for stem in STEMS for ending in ("", "ka") for k in range(2)]
    with caplog.at_level(logging.INFO, "mwegpu"):
        best = mwegpu.train(pairs, src_lang="zu", tgt_lang="en").translate("baloka")[0]
    assert (best.target, best.source_count) == ("xbalo", 4)
    assert [message for message in caplog.messages if "Zulu" in message and "languages" not in message] == [
        "there is no lemmatiser for Zulu, so its inflection is learnt from the corpus"
    ]


def test_a_stem_is_never_printed():
    pairs = [
        (f"{en} {k}", f"{eu} {k}")
        for en, eu in (("hill", "mendira"), ("hill", "mendiko"), ("sea", "itsasoan"))
        for k in range(4)
    ]
    best = mwegpu.train(pairs, src_lang="en", tgt_lang="eu").translate("hill")[0]
    assert best.target in ("mendira", "mendiko") and best.target_count == 8


@pytest.mark.parametrize(
    ("language", "lemma", "form", "rules", "expected"),
    [
        ("ru", "острый", "острой", "modifiers", ["острый", "острая", "острое", "острые"]),
        ("ru", "общий", "общего", "modifiers", ["общий", "общая", "общее", "общие"]),
        ("pl", "wysoki", "wysokiej", "modifiers", ["wysoki", "wysoka", "wysokie", "wysokie"]),
        ("fr", "général", "généraux", "modifiers", ["général"]),
        ("ar", "حماية", "وللحماية", "joined", ["الحماية"]),
        ("ar", "حماية", "وللحماية", "dictionary", ["حماية"]),
        ("tr", "politika", "politikasını", "joined", ["politikası"]),
        ("id", "guna", "penggunanya", "dictionary", ["pengguna"]),
        ("de", "schützen", "geschützter", "dictionary", ["geschützt"]),
        ("de", "anwenden", "anwenden", "dictionary", []),
        ("de", "gestalten", "gestalte", "dictionary", []),
        ("de", "halten", "gehalten", "dictionary", []),
        ("ru", "ночь", "ночью", "modifiers", []),
    ],
)
def test_the_rules_of_the_grammar(language, lemma, form, rules, expected):
    assert grammar.rewritten(getattr(grammar.grammar_of(language), rules), lemma, form) == expected


@pytest.mark.parametrize("language", sorted(grammar._tables()))
def test_every_language_of_the_grammar_trains(language):
    model = mwegpu.train([("a b", "c d"), ("a", "c")], src_lang=language, tgt_lang=language, model="ibm1", exact=False)
    assert model._core.source.grammar.head and model.translate("a")[0].source_count == 2
