import sqlite3
from contextlib import closing

import pytest

from mwegpu import InputError
from tests.formats.read.files import XLIFF, tmx, unit


def one(source="a", unit="", target="", more=""):
    return XLIFF.format(f"<trans-unit {unit}><source>{source}</source><target {target}>b</target>{more}</trans-unit>")


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (one(unit='mq:status="PreTranslated"'), "not confirmed"),
        (one(unit='mq:status="Rejected"', target='state="translated"'), "rejected"),
        (one(unit='mq:status="ManuallyConfirmed"'), None),
        (one(unit='m:confirmed="0"'), "not confirmed"),
        (one(target='state-qualifier="mt-suggestion"'), "suggested by a machine"),
        (one(target='state="final" state-qualifier="mt-suggestion"'), None),
        (one(target='state-qualifier="rejected-grammar"'), "rejected"),
        (one(target='equiv-trans="no"'), "not an equivalent"),
        (one().replace("<file ", '<file translate="no" '), "not to be translated"),
        (one(unit='translate="yes"').replace("<file ", '<file translate="no" '), None),
        (tmx(unit("a").replace("<tu>", '<tu creationid="MT!">')), "suggested by a machine"),
        (tmx(unit("a").replace("<tu>", '<tu><prop type="x-ConfirmationLevel">Draft</prop>')), "fuzzy"),
        (
            '<TS language="de"><message><source>a</source><translation type="unfinished">b</translation>'
            "</message></TS>",
            "fuzzy",
        ),
        ("source,target,fuzzy\na,b,True\n", "fuzzy"),
        ("en\tde\tStatus\na\tb\tRejected\n", "rejected"),
        ('{"en": "a", "de": "b", "fuzzy": true}', "fuzzy"),
    ],
)
def test_what_is_no_translation_is_skipped_and_counted(read, text, reason):
    assert read(text, skipped=True) == [reason] * bool(reason)


@pytest.mark.parametrize(
    ("between", "due"),
    [
        ('<x id="1"/>', "in Side"),
        ('<x id="1" ctype="x-b"/>', "inSide"),
        ('<ph id="1">&lt;mq:ch val="&#9;"/></ph>', "in Side"),
        ('<ph id="1">&lt;b></ph>', "inSide"),
        ('<bpt id="1">&lt;li></bpt>', "in Side"),
        ('<bpt id="1">&lt;i></bpt>', "inSide"),
        ('<ex id="1"/><bx id="2"/>', "in Side"),
        ('<mrk mtype="x-mq-tc" mq:tctype="del">out</mrk>', "inSide"),
        ("&#xD83D;&#56832;", "in😀Side"),
        ("&#xD83D;", "in Side"),
        ("&#xFFFF;", "in Side"),
        ("&#99999999;", "in Side"),
        ("&#xZZ;", "in Side"),
    ],
)
def test_what_stands_between_two_words(read, between, due):
    assert read(one(f"in{between}Side")) == [(due, "b")]


def test_xliff_2_looks_its_codes_up(read):
    data = '<originalData><data id="b">&lt;b></data><data id="li">&lt;li></data></originalData>'
    source = 'a<ph dataRef="b"/>b<sc dataRef="li"/>c'
    segment = f"<segment><source>{source}</source><target>x</target></segment>"
    text = f'<xliff version="2.0"><file><unit>{data}{segment}</unit></file></xliff>'
    assert read(text) == [("ab c", "x")]


def test_a_reference_may_straddle_two_blocks(read):
    start = tmx(unit("|"), "").index("|")
    for cut in (3, 9):
        filler = "a" * (2**20 - start - cut)
        assert read(tmx(unit(f"{filler}&#xD83D;&#xDE00;"))) == [(f"{filler}😀", "x")]


def test_qt_and_a_tmx_without_seg(read):
    message = '<message numerus="yes"><source>file</source><translation><numerusform>Datei</numerusform><numerusform>x'
    assert read(f'<TS language="de_DE"><context>{message}</numerusform></translation></message></context></TS>') == [
        ("file", "Datei")
    ]
    assert read(tmx(unit("a")).replace("<seg>", "<note>n</note>").replace("</seg>", "")) == [("a", "x")]


def test_a_memory_of_trados(read, tmp_path):
    def segment(code, *words):
        texts = "<Tag><Type>Standalone</Type></Tag>".join(f"<Text><Value>{word}</Value></Text>" for word in words)
        return f"<Segment><Elements>{texts}</Elements><CultureName>{code}</CultureName></Segment>"

    with closing(sqlite3.connect(tmp_path / "tm")) as database, database:
        database.execute("CREATE TABLE translation_units (source_segment, target_segment)")
        rows = [(segment("en-US", "side", "door"), segment("de-DE", "Seitentür")), ("<Segment>", None)]
        database.executemany("INSERT INTO translation_units VALUES (?, ?)", rows)
    data = (tmp_path / "tm").read_bytes()
    assert read(data, src_lang="de") == [("Seitentür", "side door")] and read(data, skipped=True) == ["damaged"]
    with pytest.raises(InputError, match="export it as TMX"):
        read(data[:200])


def test_a_group_locks_its_units_unless_they_say_otherwise(read):
    unit = "<trans-unit {}><source>chain</source><target>Kette</target></trans-unit>".format
    body = f"""<group translate="no">{unit("")}{unit('translate="yes"')}</group>{unit("")}"""
    file = f'<xliff version="1.2"><file source-language="en" target-language="de"><body>{body}</body></file></xliff>'
    assert len(read(file)) == 2 and read(file, skipped=True) == ["not to be translated"]
