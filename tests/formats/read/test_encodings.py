import pytest

import mwegpu


@pytest.mark.parametrize(
    ("text", "encoding", "language"),
    [
        ("我们今天去学校，他们在家里看书。", "gb18030", "zh"),
        ("我們今天去學校，他們在家裡看書。", "big5", "zh"),
        ("私は今日、学校へ行きます。", "shift_jis", "ja"),
    ],
)
def test_east_asian_encodings(read, text, encoding, language):
    assert (
        read(text.encode(encoding), second="x", src_lang=language)
        == read(text.encode(encoding), second="x", encoding=encoding)
        == [(text, "x")]
    )


def test_an_unsafe_guess_is_not_made(read):
    for data, flags in (
        ("a\nпривет мир".encode("cp1251"), {"src_lang": "en"}),
        ("a\nžluťoučký".encode("cp1250"), {}),
        ("é\né".encode() + b"\xff", {}),
    ):
        with pytest.raises(mwegpu.InputError, match=r"file, line 2.*--encoding"):
            read(data, second="x\ny", **flags)
    assert read("é".encode("cp1252"), second="я".encode("cp1251"), encoding="cp1252,cp1251") == [("é", "я")]
