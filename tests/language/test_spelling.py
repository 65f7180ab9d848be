import pytest
from hypothesis import given
from hypothesis import strategies as st

import mwegpu
from mwegpu.language.grammar import Grammar, grammar_of
from mwegpu.language.spelling import Spelling


def counts(language, phrases, expressions):
    pairs = [(f"{phrase} {k}", f"word{number} {k}") for number, phrase in enumerate(phrases) for k in range(4)]
    model = mwegpu.train(pairs, src_lang=language, tgt_lang="en", model="ibm1", iterations=2)
    return [answers[0].source_count if answers else 0 for answers in model.translate_many(expressions)]


@pytest.mark.parametrize(
    ("language", "spellings"),
    [
        ("tr", ["Kırmızı ışık", "KIRMIZI IŞIK", "kırmızı Işık"]),
        ("tr", ["İyi IP", "iyi ip", "İYİ IP"]),
        ("ar", ["الكتاب الأحمر", "الكِتَاب الأَحْمَر", "الكتـــاب الاحمر"]),
        ("fa", ["یک کشتی", "يك كشتي", "یک\u061c کشتی\u200f"]),
        ("fa", ["می\u200cروم", "میروم", "می روم"]),
        ("hi", ["मुख्य फ़ाइल", "मुख्\u200dय फाइल"]),
        ("he", ['דו"ח שנתי', "דו״ח שְׁנָתִי"]),
        ("ru", ["зелёный чай", "зеленый чай", "зелё\u0301ный чай"]),
        ("el", ["καλός δρόμος", "ΚΑΛΟΣ ΔΡΟΜΟΣ"]),
        ("ro", ["țară și oraș", "ţară şi oraş"]),
        ("ml", ["അവൻ", "അവന്\u200d"]),
        ("ja", ["サーバー", "サーバ", "ｻｰﾊﾞｰ"]),
    ],
)
def test_one_word_however_it_is_typed(language, spellings):
    assert counts(language, spellings[:1], spellings) == [4] * len(spellings)
    assert counts(language, spellings, spellings[:1]) == [4 * len(spellings)]


@pytest.mark.parametrize(
    ("language", "words"),
    [
        ("tr", ["sık", "sik"]),
        ("ar", ["عِلْم", "عَلَم"]),
        ("ru", ["мой", "мои"]),
        ("ru", ["всё", "все"]),
        ("el", ["πότε", "ποτέ"]),
    ],
)
def test_a_mark_that_tells_two_words_apart(language, words):
    assert counts(language, words, words) == [4, 4]


@given(st.text(min_size=1, max_size=8), st.sampled_from([Grammar(), grammar_of("fa"), grammar_of("tr")]))
def test_a_key_is_never_empty(token, grammar):
    spelling = Spelling(grammar)
    assert spelling.bare(spelling.exact(token))
