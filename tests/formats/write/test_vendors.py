import csv
import io
from dataclasses import replace

import openpyxl
import pytest

from mwegpu.formats.write import vendors
from mwegpu.formats.write.entries import Languages
from mwegpu.formats.write.rows import from_python
from mwegpu.formats.write.writers import write_rows
from mwegpu.runtime.errors import SettingError

HEADER = ("source", "rank", "target", "score")
ROWS = [("pad", 1, "Belag", 0.9), ("pad", 2, "Kissen", 0.4), ("nut, hex", 1, "Mutter", 0.8), ("cog", 0, "", 0.0)]


def written(path, format, rows=ROWS, codes=("en-us", "de")):
    write_rows(HEADER, [from_python(HEADER, rows)], path, format, Languages(codes))
    return path.read_bytes()


@pytest.mark.parametrize(
    ("format", "name", "due"),
    [
        ("deepl", "a.tsv", "pad\tBelag\nnut, hex\tMutter\n"),
        ("deepl", "a.csv", 'pad,Belag\n"nut, hex",Mutter\n'),
        ("google", "a.csv", 'pad,Belag\n"nut, hex",Mutter\n'),
        ("azure", "a.tsv", "pad\tBelag\nnut, hex\tMutter\n"),
        ("amazon", "a.csv", 'en,de\npad,Belag\n"nut, hex",Mutter\n'),
        ("omegat", "a.txt", "pad\tBelag\npad\tKissen\nnut, hex\tMutter\n"),
        ("weblate", "a.csv", 'source,target,developer_comments\npad,Belag,\n"nut, hex",Mutter,\n'),
        (
            "memoq",
            "a.csv",
            '\ufeffEntry_Note,English_United_States,German,German,German\n,pad,Belag,Kissen,\n,"nut, hex",Mutter,,\n',
        ),
    ],
)
def test_each_tool_gets_its_layout(tmp_path, caplog, format, name, due):
    assert written(tmp_path / name, format).decode() == due
    assert "1 without a translation" in caplog.text


def test_phrase_gets_a_workbook_of_text(tmp_path):
    data = written(tmp_path / "a.xlsx", "phrase", [("=sum", 1, "Summe", 0.9), ("a|b", 1, "c", 0.9)])
    cells = [[(cell.value, cell.data_type) for cell in row] for row in openpyxl.load_workbook(io.BytesIO(data)).active]
    assert cells == [[("en_us", "s"), ("de", "s")], [("=sum", "s"), ("Summe", "s")]]


@pytest.mark.parametrize(
    ("format", "name", "term", "reason"),
    [
        ("amazon", "a.csv", "ü" * 101, "over 200 bytes"),
        ("google", "a.tsv", "x" * 1024, "over 1023 bytes"),
        ("deepl", "a.tsv", "x" * 1025, "over 1024 bytes"),
        ("deepl", "a.csv", "=cmd()", "that a spreadsheet would take for a formula"),
        ("deepl", "a.tsv", "a\x07b", "with a control character"),
        ("azure", "a.tsv", '"a', "with a quotation mark"),
        ("weblate", "a.csv", "take ... off", "with a gap"),
        ("omegat", "a.txt", "#tag", "with a character that the tool reads as a mark"),
        ("memoq", "a.csv", "a*", "with a character that the tool reads as a mark"),
        ("deepl", "a.tsv", "kept ", "of a source that is listed already"),
    ],
)
def test_what_a_rule_leaves_out_is_counted(tmp_path, caplog, format, name, term, reason):
    text = written(tmp_path / name, format, [("kept", 1, "bleibt", 0.9), (term, 1, "weg", 0.9)]).decode()
    assert "bleibt" in text and "weg" not in text and f"leave out 1 of the rows: 1 {reason}" in caplog.text


def test_a_file_stops_at_its_size(tmp_path, caplog, monkeypatch):
    monkeypatch.setitem(vendors.VENDORS, "deepl", replace(vendors.VENDORS["deepl"], file_bytes=20))
    assert list(csv.reader(io.StringIO(written(tmp_path / "a.csv", "deepl").decode()))) == [["pad", "Belag"]]
    assert "1 past the 20 bytes" in caplog.text


def test_a_header_of_languages_needs_them(tmp_path):
    assert written(tmp_path / "a.csv", "amazon", codes=("fr-ca", "zh-hant")).startswith(b"fr-CA,zh-TW\n")
    with pytest.raises(SettingError, match="--src-lang"):
        written(tmp_path / "b.csv", "amazon", codes=(None, "de"))
    assert not (tmp_path / "b.csv").exists()
