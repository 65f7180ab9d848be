import gzip

import pytest

import mwegpu
from tests.formats.read.files import BINARY, PAIRS, SAVINGS, TEXTS, XLIFF, tmx, unit, zipped


@pytest.mark.parametrize("name", TEXTS)
def test_text_formats_as_people_save_them(read, name):
    for saving, save in SAVINGS.items():
        assert read(save(TEXTS[name]), name) == PAIRS, saving
    assert read(TEXTS[name].encode("cp1252"), name, encoding="cp1252") == PAIRS
    assert read(TEXTS[name].encode("cp1252"), name, src_lang="fr", tgt_lang="en") == PAIRS
    assert read(TEXTS[name], "named-otherwise.dat") == PAIRS


@pytest.mark.parametrize("name", BINARY)
def test_binary_formats(read, name):
    assert read(BINARY[name], name) == read(gzip.compress(BINARY[name])) == PAIRS
    assert read(BINARY[name], src_lang="en") == [pair[::-1] for pair in PAIRS]
    with pytest.raises(mwegpu.InputError, match="damaged"):
        read(BINARY[name][:-30], name)


def test_what_is_not_translated_is_skipped_and_counted(read):
    catalogue = (
        '#, c-format, fuzzy\nmsgid "a"\nmsgstr "b"\nmsgid "c"\nmsgstr ""\n\n#~ msgid "d"\n#~ msgstr "e"\n\nmsgid '
        '"f"\nmsgid_plural "fs"\nmsgstr[0] "g"\nmsgstr[1] "gs"'
    )
    assert read(catalogue) == [("f", "g"), ("fs", "gs")] and read(catalogue, skipped=True) == [
        "fuzzy",
        "untranslated",
        "obsolete",
    ]
    marks = '<mrk mtype="seg" mid="1"><g id="1">{}</g></mrk> <mrk mtype="seg" mid="2">{}</mrk>'
    units = f"""<trans-unit><source>a</source></trans-unit>
        <trans-unit translate="no"><source>a</source><target>a</target></trans-unit>
        <trans-unit><source>a</source><target state="needs-review-translation">b</target></trans-unit>
        <trans-unit xmlns:sdl="s"><source>a b</source><seg-source>{marks.format("a", "b")}</seg-source>
        <target>{marks.format("x", "y")}</target>
        <sdl:seg-defs><sdl:seg id="1" conf="Translated"/><sdl:seg id="2" conf="Draft"/></sdl:seg-defs></trans-unit>"""
    assert read(XLIFF.format(units)) == [("a", "x")]
    assert read(XLIFF.format(units), skipped=True) == [
        "untranslated",
        "not to be translated",
        "fuzzy",
        "fuzzy",
    ]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a", "a ||| x\nb\nc ||| y\n", "a, line 2: it has no `|||`"),
        ("a", "a ||| x ||| y\n", "line 1: it has more than one"),
        ("a.gz", gzip.compress(b"a ||| x\n" * 99)[:-9], "cut short"),
        ("a.csv", 'fr,en\na,x\n"b,y\n', "line 3: a quoted cell"),
        ("a.jsonl", '{"fr": "a", "en": "x"}\n{"fr": \n', "line 2: it is not a JSON object"),
        ("a.po", 'msgid "a"\nmsgstr "b\n', "line 2: it is not a PO line"),
        ("a.tmx", tmx("<tu>\n</tuv>"), "line 3: it is not well-formed"),
        (
            "a.tmx",
            tmx(unit("&b;"), '<!DOCTYPE tmx [<!ENTITY a "x"><!ENTITY b "&a;&a;">]>'),
            "holds other entities",
        ),
        ("a.tmx", tmx(unit("&b;"), '<!DOCTYPE tmx [<!ENTITY b SYSTEM "secret.txt">]>'), "outside the file"),
        ("a.tmx", tmx(unit("<hi>" * 300)), "nested deeper"),
        ("a.xlsx", zipped({"xl/workbook.xml": '<!DOCTYPE a [<!ENTITY b "c">]><a/>'}), "entities"),
        ("a.png", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else "",
)
def test_bad_input(read, name, content, message):
    with pytest.raises(mwegpu.InputError) as refusal:
        read(content, name)
    assert message in str(refusal.value)
