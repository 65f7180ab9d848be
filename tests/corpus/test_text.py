import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

import mwegpu
from mwegpu import limits
from mwegpu.corpus.function_words import FUNCTION
from mwegpu.corpus.tokenizers import Tokenizer, fold
from tests.helpers import noisy_pairs, sample_pairs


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


@pytest.mark.parametrize("spelling", ["DROITS DE L’HOMME", "droits  de l' homme", "droits\u00a0de\u3000l'hom\u00adme"])
def test_an_expression_is_found_however_it_is_typed(model, spelling):
    assert model.translate(spelling)[0].source_count == 8


def test_chinese_is_found_however_it_is_segmented():
    pairs = [
        ("经济繁荣很重要", "economic prosperity matters"),
        ("经济 繁荣 来了", "economic prosperity came"),
        ("国土安全部说", "homeland security says"),
    ]
    model = mwegpu.train(pairs, model="ibm1")
    assert [model.translate(text)[0].source_count for text in ("经济繁荣", "经济 繁荣", "经济...重要", "土安")] == [
        2,
        2,
        1,
        1,
    ]
    assert model.translate("economic prosperity", reverse=True)[0].target.replace(" ", "").startswith("经济")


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
    mwegpu.train(pairs, output=tmp_path / "model")
    model = mwegpu.load(tmp_path / "model")
    assert model.meta["source"]["tokenizer"] == "sentencepiece"
    assert [(row.target, row.source_count) for row in model.translate("でんしゃ", 1)] == [("trains", 32)]


def test_pretokenized_text_is_left_as_it_is():
    model = mwegpu.train([("A\u00a0b\tl'x  a", "X y."), ("a", "x")], pretokenized=True, model="ibm1")
    assert sorted(model.source.vocabulary) == ["", "A\u00a0b", "a", "l'x"]
    assert model.translate("A") == []


def test_the_target_is_spelled_as_the_corpus_most_often_spells_it():
    spellings = ["UE", "UE", "ue"], ["the EU's Union", "the EU's Union", "the eu' s union"]
    model = mwegpu.train([*zip(*spellings, strict=True), *sample_pairs()])
    assert any("EU's Union" in row.target for row in model.translate("ue"))


def test_function_words_come_from_a_list_or_from_frequency(model):
    def function_words(text):
        return {word for word, kind in zip(text.vocabulary, text.classes, strict=True) if kind == FUNCTION}

    assert {"de", "l'", "pour"} <= function_words(model.source) and "pommes" not in function_words(model.source)
    unlisted = function_words(mwegpu.train(noisy_pairs(300, words=3000), model="ibm1").source)
    assert "s1" in unlisted and len(unlisted) < 60


def test_skipped_pairs_are_counted_and_keep_their_place(caplog):
    model = mwegpu.train([("a", "x"), ("", "y"), (" ", ""), ("a " * (limits.SENTENCE_TOKENS + 1), "z"), ("a", "x")])
    assert model.meta["corpus"]["skipped"] == {
        "with an empty side": 1,
        "empty": 1,
        f"longer than {limits.SENTENCE_TOKENS} tokens": 1,
    }
    assert "1 with an empty side (the pairs, line 2)" in caplog.text
    assert [str(links) for links in model.align()] == ["0-0", "", "", "", "0-0"]
    assert model.target.vocabulary == ["", "x"] and model.table().probs.tolist() == [1, 1]


def test_warnings_about_the_sides():
    def warnings(pairs):
        return " ".join(mwegpu.train(pairs, pretokenized=True, model="ibm1", iterations=1).meta["corpus"]["warnings"])

    sources, targets = map(list, zip(*noisy_pairs(600), strict=True))
    assert warnings(zip(sources, targets, strict=True)) == warnings(sample_pairs()) == ""
    assert "shifted against each other from about line 30" in warnings(
        zip(sources, [*targets[:302], *targets[303:], "t1"], strict=True)
    )
    assert "same text" in warnings(zip(sources, sources, strict=True))
    assert "unrelated" in warnings(zip(sources, reversed(targets), strict=True))
