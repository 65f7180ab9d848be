import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

import mwegpu
from mwegpu.language.folding import fold
from mwegpu.language.tokenizers import Tokenizer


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
    assert model.meta["source"]["tokenizer"] == "sentencepiece"
    assert [(row.target, row.source_count) for row in model.translate("でんしゃ", 1)] == [("trains", 32)]


def test_pretokenized_text_is_left_as_it_is():
    model = mwegpu.train([("A\u00a0b\tl'x  a", "X y."), ("a", "x")], pretokenized=True, model="ibm1")
    assert sorted(model.source.vocabulary) == ["", "A\u00a0b", "a", "l'x"]
    assert model.translate("A") == []
