"""Every way of saving the same pairs gives the same pairs, or a message that names the cause."""

import bz2
import codecs
import gzip
import io
import json
import lzma
import zipfile
from xml.sax.saxutils import escape

import openpyxl
import pyarrow
import pyarrow.parquet
import pytest

import mwegpu
from mwegpu import limits
from mwegpu.formats.lists import read_expressions
from mwegpu.formats.opener import zstd
from mwegpu.formats.pairs import read_units
from mwegpu.formats.text import Decoding
from mwegpu.formats.units import Reading

PAIRS = [
    ("l'été, déjà", 'the "summer", already'),
    ("un café; noir", "a <black> coffee"),
    ("=là & ici", "there & here"),
]


def rows(pattern, quote=str):
    return "".join(pattern.format(*map(quote, pair)) for pair in PAIRS)


def quoted(cell):
    return '"' + cell.replace('"', '""') + '"'


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def workbook():
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for row in [
        ["My memory"],
        [],
        ["No.", "Français", "English (US)"],
        *([number, *pair] for number, pair in enumerate(PAIRS)),
    ]:
        book.active.append(row)
    book.active["B6"].data_type = "s"
    book.create_sheet("notes").append(["nothing here"])
    book.save(buffer)
    return buffer.getvalue()


def parquet(records):
    buffer = io.BytesIO()
    pyarrow.parquet.write_table(pyarrow.Table.from_pylist(records), buffer)
    return buffer.getvalue()


def tmx(body, prolog=""):
    return f'{prolog}<tmx version="1.4"><header srclang="fr-FR"/><body>\n{body}</body></tmx>'


def unit(source, target="x"):
    return f'<tu><tuv xml:lang="EN-US"><seg>{target}</seg></tuv><tuv xml:lang="fr_FR"><seg>{source}</seg></tuv></tu>\n'


JOINED, RECORDS = rows("{} ||| {}\n"), [{"fr": source, "en": target} for source, target in PAIRS]
XLIFF = (
    '<xliff xmlns="urn:oasis:names:tc:xliff:document:1.2"><file source-language="fr" target-language="en"><body>'
    "{}</body></file></xliff>"
)
TEXTS = {
    "a.txt": JOINED,
    "tight.txt": rows("{}|||{}\n"),
    "a.tmx": tmx(
        rows(unit("{0}", "{1}"), escape),
        '<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE tmx SYSTEM "tmx14.dtd">\n',
    ),
    "a.xlf": XLIFF.format(
        rows(
            "<trans-unit><source>{}</source><target>{}</target><alt-trans><target>no</target></alt-trans></trans-unit>\n",
            escape,
        )
    ),
    "two.xlf": '<xliff version="2.0" srcLang="fr" trgLang="en"><file>'
    + rows("<unit><segment><source>{}</source><target>{}</target></segment></unit>\n", escape)
    + "</file></xliff>",
    "a.po": 'msgid ""\nmsgstr "Language: en\\n"\n\n'
    + rows('#: x\nmsgid ""\n{}\nmsgstr {}\n\n', lambda text: json.dumps(text, ensure_ascii=False)),
    "a.csv": "id,fr,en\n" + rows("7,{},{}\n", quoted),
    "semicolons.csv": "Glossary 2026;;\n\nFrench;English;Note\n" + rows("{};{};\n;;\n", quoted),
    "sep.csv": "sep=;\nsource;target\n" + rows("{};{}\n", quoted),
    "bare.tsv": rows("{}\t{}\n"),
    "saved.tsv": "fr\ten\n" + rows("{}\t{}\n", quoted),
    "a.jsonl": "".join(json.dumps(record, ensure_ascii=False) + "\n" for record in RECORDS),
    "hub.jsonl": "".join(json.dumps({"id": 1, "translation": record}) + "\n\n" for record in RECORDS),
}
SAVINGS = {
    "plain": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-be without a mark": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no last newline": lambda text: text.rstrip("\n").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
    "zstd": lambda text: zstd.compress(text.encode()),
}
OPUS = {
    "README": "x",
    "LICENSE": "y",
    "Books.fr-en.fr": rows("{0}\n"),
    "Books.fr-en.en": rows("{1}\n"),
    "Books.fr-en.xml": '<?xml version="1.0"?><cesAlign/>',
    "Books.fr-en.ids": "1\t2",
}
BINARY = {
    "a.xlsx": workbook(),
    "flat.parquet": parquet(RECORDS),
    "hub.parquet": parquet([{"translation": record} for record in RECORDS]),
    "opus.zip": zipped(OPUS),
    "memories.zip": zipped({"__MACOSX/._a.tmx": "junk", "in/a.tmx.gz": gzip.compress(TEXTS["a.tmx"].encode())}),
}


@pytest.fixture
def read(tmp_path):
    def call(content, name="file", second=None, skipped=False, **flags):
        paths = [tmp_path / name, second and tmp_path / "second"]
        for path, data in zip(paths, (content, second), strict=True):
            if data is not None:
                path.write_bytes(data.encode() if isinstance(data, str) else data)
        units = list(read_units(*paths, Reading.of(**flags)))
        return (
            [own.skipped for own in units if own.skipped]
            if skipped
            else [(own.source, own.target) for own in units if own.source or own.target]
        )

    return call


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


def test_a_folder_and_standard_input(tmp_path, run):
    (tmp_path / "in").mkdir()
    for name, content in (OPUS | {"more.tmx": TEXTS["a.tmx"]}).items():
        (tmp_path / "in" / name).write_text(content, "utf-8")
    assert "6 pairs kept" in run("train", "in", "-o", "m", "--model", "ibm1").err
    assert "3 pairs kept" in run("train", "-", "-o", "m", "--model", "ibm1", stdin=BINARY["a.xlsx"]).err


def test_nothing_but_a_line_end_shifts_a_side(read):
    assert read("a\u2028b\x85c\x0cd\re\x1c\nf\n", second="x\ny\n\n") == [
        ("a\u2028b\x85c\x0cd\re\x1c", "x"),
        ("f", "y"),
    ]
    assert read(codecs.BOM_UTF8 + b"a\n" + codecs.BOM_UTF8 + b"b\n", second="x\ny") == [
        ("a", "x"),
        ("b", "y"),
    ]
    assert read('"Quoted\tand\nnot" so\t"much\n', "a.tsv") == [('"Quoted', "and"), ('not" so', '"much')]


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


def test_inline_tags(read):
    segment = (
        'a <bpt i="1">&lt;b></bpt>bold<ept i="1">&lt;/b></ept><ph>&lt;br/></ph><hi>high</hi><ph>{1}<sub>note</sub>'
        "</ph>&nbsp;&#x1F;&name;"
    )
    assert read(tmx(unit(segment), '<!DOCTYPE tmx [<!ENTITY name "Foo">]>')) == [("a bold high\xa0 Foo", "x")]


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


def test_languages(read):
    three = tmx(unit("a") + unit("b").replace("</tu>", '<tuv xml:lang="de"><seg>c</seg></tuv></tu>'))
    with pytest.raises(mwegpu.InputError, match="de, EN-US, fr_FR; choose two"):
        read(three)
    assert read(three, src_lang="de", tgt_lang="English") == [("c", "x")]
    with pytest.raises(mwegpu.InputError, match="no unit has it and en"):
        read(three, src_lang="it", tgt_lang="en")
    assert read("en,zh-TW,zh-CN\na,b,c\n", src_lang="zh_CN", tgt_lang="en") == [("c", "a")]


def test_columns(read):
    table = "key,left,right\n1,a,x\n2,b,y,stray\n"
    assert read(table, "a.csv", columns="right,left") == [("x", "a")] and read(
        table, "a.csv", columns="left,right", skipped=True
    ) == ["more cells than columns"]
    assert read("1\ta\tx\n", "a.tsv", columns="2,3") == [("a", "x")]
    for flags in ({}, {"columns": "left,wrong"}, {"columns": "2,9"}):
        with pytest.raises(mwegpu.InputError, match="--columns"):
            read(table, "a.csv", **flags)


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


def test_limits(read, monkeypatch):
    monkeypatch.setattr(limits, "LINE_BYTES", 2**20)
    for content in ("a ||| b\n" + "x" * 2**22, tmx(unit("x" * 2**22)), tmx(f'<tu id="{"x" * 2**22}"/>')):
        with pytest.raises(mwegpu.InputError, match=r"line 2: .*limit of 1 MiB"):
            read(content)
    monkeypatch.setattr(limits, "UNPACKED_FREE", 2**19)
    for content in (gzip.compress(b"a ||| b\n" * 2**20), zipped({"a.txt": b"a ||| b\n" * 2**20})):
        with pytest.raises(mwegpu.InputError, match="unpacks to over"):
            read(content)


def test_expression_lists(tmp_path):
    for name, content in {
        "a.txt": "a, b\r\n\r\nc",
        "a.csv": 'Terms;\nterm;translation\n"a, b";x\n\nc;y\n',
        "found": "source\tscore\na, b\t1\n\nc\t2\n",
    }.items():
        (tmp_path / name).write_bytes(content.encode("utf-16"))
        assert list(read_expressions(tmp_path / name, Decoding())) == ["a, b", "", "c"]
