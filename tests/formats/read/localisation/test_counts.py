"""No unit goes uncounted: those that are read and those that are skipped add up to those in the files."""

import json
import sqlite3
import struct

import pytest

from tests.formats.read.files import BINARY, TEXTS, XLIFF, tmx, unit
from tests.formats.read.messages import FILES


def trados(*segments):
    def segment(elements, language):
        return f"<Segment><Elements>{elements}</Elements><CultureName>{language}</CultureName></Segment>"

    with sqlite3.connect(":memory:") as database:
        database.execute("CREATE TABLE translation_units (source_segment, target_segment)")
        rows = [(segment(source, "en-US"), segment("<Text><Value>x</Value></Text>", "de-DE")) for source in segments]
        database.executemany("INSERT INTO translation_units VALUES (?, ?)", rows)
        return database.serialize()


def tagged(kind, name="1", text=""):
    tag = f"<Tag><Type>{kind}</Type><TagID>{name}</TagID><TextEquivalent>{text}</TextEquivalent></Tag>"
    return f"<Text><Value>a</Value></Text>{tag}<Text><Value>b</Value></Text>"


def system_dependent():
    """An MO file whose one entry is `%<PRIu64> files`."""
    header = struct.pack("<12I", 0x950412DE, 1, 0, 48, 48, 0, 48, 1, 48, 1, 56, 60)
    tables = struct.pack("<4I", 7, 104, 64, 84) + struct.pack("<10I", 111, 1, 0, 7, 2**32 - 1, 119, 1, 0, 9, 2**32 - 1)
    return header + tables + b"PRIu64\0% files\0% Dateien\0"


def xcode():
    def text(value):
        return {"stringUnit": {"state": "translated", "value": value}}

    plural = {"variations": {"plural": {"one": text("a file"), "other": text("files")}}}
    device = {"variations": {"device": {"mac": text("Klick"), "other": text("Tipp")}}}
    strings = {"f": {"localizations": {"en": plural, "de": text("Dateien")}}, "Tap": {"localizations": {"de": device}}}
    return json.dumps({"sourceLanguage": "en", "strings": strings})


def android(text):
    others = '<string name="b">@*android:string/ok</string><item type="id" name="c"/>'
    return f'<resources><item type="string" name="a">{text}</item>{others}</resources>'


def qt(language):
    forms = "".join(f"<numerusform>{digit}</numerusform>" for digit in "012345")
    messages = (
        f"<message><source>a</source><translation>{forms}</translation></message><message><source>b</source></message>"
    )
    return f'<TS language="{language}">{messages}</TS>'


TAGS = [
    ("LockedContent", "1", "X"),
    ("TextPlaceholder", "NonBreakingHyphen"),
    ("Standalone", "SoftHyphen"),
    ("Standalone",),
    ("Start",),
]


@pytest.mark.parametrize(
    ("files", "pairs", "skipped"),
    [
        (
            {"a.sdltm": trados(*(tagged(*tag) for tag in TAGS), "<")},
            [(source, "x") for source in ("aXb", "a-b", "ab", "a b", "ab")],
            1,
        ),
        ({"a.mo": system_dependent()}, [("%<PRIu64> files", "%<PRIu64> Dateien")], 0),
        ({"a.xcstrings": xcode()}, [("files", "Dateien"), ("Tap", "Tipp")], 2),
        ({"values/s.xml": android("Save"), "values-de/s.xml": android("Sichern")}, [("Save", "Sichern")], 1),
        ({"a.ts": qt("ar")}, [("a", "5")], 1),
        ({"a.ts": qt("pl")}, [("a", "0")], 1),
        ({"a.tmx": tmx(unit("a") + unit("b", "") + "<tu/>")}, [("a", "x")], 2),
        (
            {"a.xlf": XLIFF.format("<trans-unit><source>a</source><target>x</target></trans-unit><trans-unit/>")},
            [("a", "x")],
            1,
        ),
        (
            {"a.po": 'msgid "a"\nmsgstr "x"\n#, fuzzy\nmsgid "b"\nmsgstr "y"\n#~ msgid "c"\n#~ msgstr "z"\n'},
            [("a", "x")],
            2,
        ),
    ],
)
def test_units_that_are_easily_lost(tree, files, pairs, skipped):
    assert tree(files, *files) == pairs and len(tree(files, *files, skipped=True)) == skipped


@pytest.mark.parametrize(("source", "target"), FILES, ids=[source[0] for source, _ in FILES])
def test_a_message_that_one_file_lacks_is_counted(tree, source, target):
    lacking = target[1].replace("shop_2", "shop_9").replace("00:02", "00:08")
    files = {source[0]: source[1], target[0]: lacking}
    assert (len(tree(files, *files)), len(tree(files, *files, skipped=True))) == (2, 2)


@pytest.mark.parametrize("name", [*TEXTS, *BINARY])
def test_only_titles_are_skipped_of_whole_files(read, name):
    data = (TEXTS | BINARY)[name]
    assert len(read(data, name)) == 3 and set(read(data, name, skipped=True)) <= {"above the header"}
