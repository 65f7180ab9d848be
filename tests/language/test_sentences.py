import pytest
from hypothesis import given
from hypothesis import strategies as st

from mwegpu.language.sentences import SentenceSplitter, learn_abbreviations


@pytest.mark.parametrize(
    ("language", "text"),
    [
        ("en", "Mr. Smith met J. R. Jones, e.g. Monday.| “Go!” he said.| It costs 3.50 in 2020.| Why?"),
        ("en", "1. Open the lid.| See Fig. 3 for that."),
        ("de", "Am 3. Mai kam Dr. Meier, z. B. Hans bzw. Peter.| Er blieb."),
        ("fr", "Il dit : « Pars. »| Elle partit."),
        ("zh", "他说：“走吧。”|她走了！|好；行"),
        ("hi", "यह है।| वह है।"),
        ("th", "วันนี้อากาศดีมากและเราไปเที่ยวทะเล| พรุ่งนี้เราจะกลับบ้านด้วยรถไฟ"),
    ],
)
def test_sentences(language, text):
    assert SentenceSplitter(language).split(text.replace("|", "")) == [sentence.strip() for sentence in text.split("|")]


def test_an_abbreviation_is_learnt_from_its_other_uses():
    text = ["Katso esim. kuva.", "Kysy esim. Matilta. Se on kuva. Tämä kuva on hyvä."]
    assert learn_abbreviations(text) == {"esim"}
    assert len(SentenceSplitter("fi", {"esim"}).split(text[1])) == 3 == len(SentenceSplitter("fi").split(text[1])) - 1


@given(st.lists(st.sampled_from(["Ab", "c", ".", "!", "»", "。", "中", "3.", " "]), min_size=1).map("".join))
def test_nothing_is_lost(text):
    paragraph = " ".join(text.split())
    assert "".join(SentenceSplitter("de").split(paragraph)).replace(" ", "") == paragraph.replace(" ", "")
