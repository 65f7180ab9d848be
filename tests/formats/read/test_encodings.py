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


def test_a_stray_zero_byte_does_not_make_utf16(read):
    for end in ("e\0\n", "ee\0\n"):
        assert len(read(f"one\ntwo\nthre{end}four\n", second="1\n2\n3\n4\n")) == 4


def test_properties_with_a_stray_byte_do_not_turn_into_latin_1(tree):
    files, german = {"a_en.properties": "a=Size\nb=Close\n"}, "a=Größe ändern\nb=Schließen, öffnen\n"
    for encoding in ("utf-8", "latin-1"):
        found = tree(files | {"a_de.properties": german.encode(encoding)}, src_lang="en", tgt_lang="de")
        assert found[0] == ("Size", "Größe ändern")
    with pytest.raises(mwegpu.InputError, match="line 3: it is not valid UTF-8"):
        tree(files | {"a_de.properties": german.encode() + b"c=\xff\n"}, src_lang="en", tgt_lang="de")
