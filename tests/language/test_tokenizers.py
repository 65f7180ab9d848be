import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

import mwegpu
from mwegpu.language.folding import fold
from mwegpu.language.tokenizers import APOSTROPHE_SUFFIXES, WHOLE_WORDS, Tokenizer, choose_rules, is_code


def keys(text):
    return [fold(token) for token, _ in Tokenizer().split(text)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("L'Homme, jusqu’à 17,5 %.", "l' homme , jusqu' à 17,5 % ."),
        ("l' homme", "l' homme"),
        ("minute's 'bug'", "minute ' s ' bug '"),
        ("minute' s", "minute ' s"),
        ("Straße co\u00adoper\u200bate\u00a0now", "strasse cooperate now"),
        (unicodedata.normalize("NFD", "Été"), "été"),
        ("peut-être ΟΔΟΣ हिन्दी", "peut-être οδοσ हिन्दी"),
        ("我们喜欢Python。", "我们 喜欢 python 。"),
    ],
)
def test_words(text, expected):
    assert keys(text) == expected.split()


@given(st.text(st.characters(categories=["Ll", "Lo", "Nd", "Po"], exclude_characters="ʼ＇′"), max_size=20))
def test_no_character_is_lost(text):
    assert "".join(token for token, _ in Tokenizer().split(text)) == unicodedata.normalize("NFC", text)


def test_sentencepiece_serves_scripts_without_spaces(tmp_path):
    things = {
        "ねこ": "cats",
        "いぬ": "dogs",
        "さかな": "fish",
        "くるま": "cars",
        "でんしゃ": "trains",
        "りんご": "apples",
    }
    frames = {
        "わたしは{}がすきです": "i like {}",
        "{}をみました": "we saw {}",
        "あそこに{}がいます": "there are {}",
        "{}はおおきい": "{} are big",
    }
    pairs = [
        (frame.format(thing), english.format(name))
        for thing, name in things.items()
        for frame, english in frames.items()
    ] * 8
    mwegpu.train(pairs, tokenizer="sentencepiece", output=tmp_path / "model")
    model = mwegpu.load(tmp_path / "model")
    assert model._core.meta["source"]["tokenizer"] == "sentencepiece"
    assert [(row.target, row.source_count) for row in model.translate("でんしゃ", 1)] == [("trains", 32)]


def test_pretokenized_text_is_left_as_it_is():
    model = mwegpu.train([("A\u00a0b\tl'x  a", "X y."), ("a", "x")], pretokenized=True, model="ibm1")
    assert sorted(model._core.source.vocabulary) == ["", "A\u00a0b", "a", "l'x"]
    assert model.translate("A") == []


WHOLE = "cel·la Kund:innen Kund*innen EU:n jama'a I/O C++ C# 3.5 R&D Node.js aujourd'hui km/h 10:30"
CODE = r"https://a.org/b?c=1 me@a.org /usr/bin/env C:\Users\me src/main.py open() std::map --help example.com"


@pytest.mark.parametrize("word", [*WHOLE.split(), *CODE.split()])
def test_words_and_code_stay_whole(word):
    assert [token for token, _ in Tokenizer(rules=WHOLE_WORDS).split(f"({word}),")] == ["(", word, ")", ","]
    assert is_code(word) == (word in CODE.split())


@pytest.mark.parametrize("text", ["and / or", "l' eau", "it ' s", "end . Next", "Note : Then"])
def test_other_marks_still_part_words(text):
    assert [token for token, _ in Tokenizer(rules=WHOLE_WORDS).split(text.replace(" ", ""))] == text.split()


def test_the_corpus_shows_whether_an_apostrophe_parts_a_name_from_its_ending():
    assert choose_rules(["Firefox'u aç", "Ankara'da"]) == APOSTROPHE_SUFFIXES != choose_rules(["jama'a", "na'ura"])


def test_no_term_is_code_or_a_part_of_a_measure():
    lines = [f"{verb} the 3.5 mm jack, see https://a.org/jack or open()." for verb in ("Clean", "Use", "Check")]
    terms = [term.source for term in mwegpu.terms(lines, src_lang="en")]
    assert "3.5 mm jack" in terms and not [
        term for term in terms if term.startswith("mm") or "/" in term or "(" in term
    ]
