"""On model-written sentences."""

import logging

import pytest
from hypothesis import given
from hypothesis import strategies as st

import mwegpu
from mwegpu.language import segmenters
from mwegpu.language.tokenizers import Tokenizer
from tests.helpers import framed

KOREAN = [
    ("open the file", "파일을 엽니다"),
    ("the file is big", "파일이 큽니다"),
    ("open the code object", "코드 객체를 엽니다"),
    ("the code object is big", "코드 객체가 큽니다"),
    ("close the window ( file )", "창을 닫습니다 (파일)"),
]
JAPANESE = [
    ("open the settings", "設定を開きます"),
    ("the settings changed", "設定が変わった"),
    ("I opened the letter", "手紙を開いた"),
    ("the letter changed", "「手紙」が変わった"),
    ("they open", "開いた"),
    ("they close the settings", "設定を閉じる"),
]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("設定を開きました", "設定 を 開きました"),
        ("Firefox를 설치합니다", "Firefox 를 설치 합니다"),
        ("ฉันกินข้าว", "ฉัน กิน ข้าว"),
        ("ខ្ញុំស្រលាញ់អ្នក", "ខ្ញុំ ស្រលាញ់ អ្នក"),
        ("ຂ້ອຍຮັກເຈົ້າ", "ຂ້ອຍ ຮັກ ເຈົ້າ"),
        ("ကျောင်းသားများ", "ကျောင်းသား များ"),
        ("我们喜欢学习", "我们 喜欢 学习"),
    ],
)
def test_the_script_chooses_the_segmenter(text, words):
    tokenizer = Tokenizer(None, segmenters.choose([text]))
    assert [token for token, _ in tokenizer.split(text)] == words.split()


@given(
    st.text("設定を開きたサーバ파일을한ฉันกิ中文a", min_size=1, max_size=12),
    st.sampled_from([*segmenters.PACKAGES, segmenters.KOREAN]),
)
def test_no_letter_is_lost(text, name):
    assert "".join(token for token, _ in Tokenizer(None, name).split(text)) == text


@pytest.mark.parametrize(
    ("pairs", "language", "answers"),
    [
        (KOREAN, "ko", {"file": "파일", "code object": "코드 객체"}),
        (JAPANESE, "ja", {"settings": "設定", "letter": "手紙", "open": "開く"}),
    ],
)
def test_no_answer_has_a_loose_particle_or_bracket(pairs, language, answers, place):
    model = mwegpu.train(framed(pairs), src_lang="en", tgt_lang=language, **place)
    for expression, target in answers.items():
        found = [answer.target for answer in model.translate(expression, 20)]
        assert found[0] == target and model.translate(target.replace(" ", ""), reverse=True)
        assert not [target for target in found if {target[0], target[-1]} & set("을를이가をが")]
        assert all(target.count(first) == target.count(second) for target in found for first, second in ("()", "「」"))


def test_an_absent_extra_is_named(monkeypatch, caplog):
    model = mwegpu.train(framed(KOREAN), src_lang="en", tgt_lang="ko")
    segmenters.load.cache_clear()
    monkeypatch.setattr(segmenters.util, "find_spec", lambda _: None)
    assert model.translate("파일을", reverse=True)
    with pytest.raises(mwegpu.ModelError, match=r"mwegpu\[korean\]"):
        model.align(KOREAN)
    with caplog.at_level(logging.WARNING, "mwegpu"):
        rough = mwegpu.train(framed(KOREAN), src_lang="en", tgt_lang="ko")
    assert "mwegpu[korean]" in caplog.text and rough._core.target.split("파일을") == ["파일", "을"]
