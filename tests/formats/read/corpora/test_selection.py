import gzip
import io

import openpyxl
import pytest

from mwegpu import InputError
from mwegpu.formats.read.languages import identify
from mwegpu.runtime import limits
from tests.formats.read.files import tmx, unit, zipped


def po(language, text):
    return f'msgid ""\nmsgstr "Language: {language}\\n"\n\nmsgid "the file"\nmsgstr "{text}"\n'


def strings(text):
    return f'<resources><string name="a">{text}</string></resources>'


PROJECT = {
    **{f"locale/{code}/LC_MESSAGES/app.po": po(code, f"po {code}") for code in ("de", "fr", "pt_BR", "pt_PT")},
    "locale/app.pot": po("", ""),
    "res/values/strings.xml": strings("the screen"),
    "res/values/colors.xml": '<resources><color name="a">#fff</color></resources>',
    **{f"res/values-{code}/strings.xml": strings(f"xml {code}") for code in ("de", "pt-rBR", "b+zh+Hant", "night")},
    "web/en/user_id.json": '{"a": "the user"}',
    "web/de/user_id.json": '{"a": "json de"}',
    "package.json": '{\n"name": "app"}',
    "broken.json": "{\n",
    "src/main.ts": "let\ta = 1\nlet\tb = 2\n",
    "src/main.cs": "int\ta;\nint\tb;\n",
    "data/prices.csv": "apple,3\npear,4\n",
    "node_modules/x/de.po": po("de", "a library"),
    "index.html": "<html></html>",
}


def test_the_flags_pick_a_projects_files(tree):
    german = [("the file", "po de"), ("the screen", "xml de"), ("the user", "json de")]
    assert tree(PROJECT, src_lang="en", tgt_lang="de") == tree(PROJECT, tgt_lang="de") == german
    assert tree({"all.zip": zipped(PROJECT)}, "all.zip", tgt_lang="de") == german
    assert tree(PROJECT, src_lang="de", tgt_lang="en") == [pair[::-1] for pair in german]
    assert tree(PROJECT, tgt_lang="pt-BR") == [("the file", "po pt_BR"), ("the screen", "xml pt-rBR")]
    assert tree(PROJECT, tgt_lang="zh-TW") == [("the screen", "xml b+zh+Hant")]
    assert tree(PROJECT, src_lang="fr", tgt_lang="de")[0] == ("po fr", "po de")
    for flags, message in (({}, "de, fr, pt-BR, pt-PT; choose two"), ({"tgt_lang": "pt"}, "pt-BR and pt-PT")):
        with pytest.raises(InputError, match=message):
            tree(PROJECT, **flags)


def test_any_number_of_files_of_mixed_formats(tree):
    files = {"a.tmx": tmx(unit("un", "one")), "b.tsv": "fr\ten\ndeux\ttwo\n", "c.en": "three", "c.fr": "trois"}
    assert tree(files, *files) == [("un", "one"), ("deux", "two"), ("trois", "three")]
    assert tree({"a.tsv": "un\tone\n", "b.tsv": "deux\ttwo\n"}, "a.tsv", "b.tsv") == [("un", "one"), ("deux", "two")]
    assert tree(PROJECT, "res/values", "res/values-de") == [("the screen", "xml de")]
    with pytest.raises(InputError, match="no partner"):
        tree(files, "a.tmx", "b.tsv", "c.en")


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.html", "<!DOCTYPE html>\n<p>a", "it is a document"),
        ("a.ini", "a=b", "export it as PO"),
        ("a.stringsdict", '<?xml version="1.0"?><plist/>', "export XLIFF from Xcode"),
        ("a.ass", "[Script Info]\n", "save it as SRT"),
        ("a.xml", "<doc>\n<s>a</s></doc>", "neither TMX nor XLIFF"),
        ("a.jsonl", '{"text": "a"}\n', "no two languages"),
    ],
)
def test_two_structured_files_are_never_paired_by_line(tree, name, text, message):
    with pytest.raises(InputError, match=message):
        tree({name: text, f"b{name}": text}, name, f"b{name}")


@pytest.mark.parametrize(
    ("label", "code"),
    [
        ("Portuguese (Brazil)", "pt-br"),
        ("Português - Portugal", "pt-pt"),
        ("Chinese (Taiwan)", "zh-tw"),
        ("Chinese Traditional", "zh-hant"),
        ("Chinese_PRC", "zh-cn"),
        ("English_United_States", "en-us"),
        ("Serbian (Latin)", "sr-latn"),
        ("German comment", None),
    ],
)
def test_a_columns_name_gives_its_variant(label, code):
    assert identify(label) == code


def test_variants_are_never_mixed_in_silence(read, caplog):
    table = "English,Portuguese (Portugal),Portuguese (Brazil),zh,zh-TW\na,pt,br,hans,hant\n"
    assert [read(table, "a.csv", src_lang="en", tgt_lang=code)[0][1] for code in ("pt-BR", "zh-Hant")] == ["br", "hant"]
    units = [unit("a").replace("fr_FR", code) for code in ("zh-CN", "zh-TW", "fr-FR", "fr-CA")]
    with pytest.raises(InputError, match="zh-CN and zh-TW"):
        read(tmx("".join(units[:2])), src_lang="zh", tgt_lang="en")
    with pytest.raises(InputError, match="are one language"):
        read("en,German (formal),German (informal)\na,b,c\n", "a.csv")
    assert len(read(tmx("".join(units[2:])), src_lang="fr", tgt_lang="en")) == 2 and "fr-CA and fr-FR" in caplog.text


def workbook(sheets):
    book, buffer = openpyxl.Workbook(write_only=True), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row.split(","))
    book.save(buffer)
    return buffer.getvalue()


def test_sheets(read, caplog):
    assert read(workbook({"Read me": ["Client,ACME"], "UI": ["English,German", "a,b"]})) == [("a", "b")]
    assert "passed over the sheet Read me" in caplog.text
    book = workbook({"de": ["Source,Target", "a,b"], "en-fr": ["Source,Target", "a,c"]})
    assert read(book, tgt_lang="fr") == read(book, sheets="EN-FR") == [("a", "c")]
    with pytest.raises(InputError, match="different languages: de, en-fr"):
        read(book)
    merged = workbook({"a": ["English,,German,", "ID,Text,ID,Text", "1,door,1,Tür"]})
    with pytest.raises(InputError, match="perhaps --columns 2,4"):
        read(merged)
    assert read(merged, columns="2,4") == [("door", "Tür")]


def test_words_that_are_also_codes_are_no_header(read):
    assert len(read("Yes\tOui\nMy\tMon\nIt\tHe\n")) == 3 and len(read("My\tMon\nYes\tOui\n")) == 2


def test_quotes_are_read_alike_early_and_late(read):
    rows = ['"two\nlines"\t"zwei\nZeilen"\n', '"a ""b"""\tc\n', '"Stop," he said\t"Halt\n', 'now"\tjetzt\n']
    due = [("two\nlines", "zwei\nZeilen"), ('a "b"', "c"), ('"Stop," he said', '"Halt'), ('now"', "jetzt")]
    filler = "plain\ttext\n" * 20_000
    assert read(filler + "".join(rows))[-4:] == read("".join(rows) + filler)[:4] == due


def test_archives_in_an_archive_count_together_before_any_is_read(read, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_FREE", 2**22)
    member = gzip.compress(b"no separator, which is a fault of its own\n" * 70_000)
    with pytest.raises(InputError, match="it unpacks to over"):
        read(zipped({f"{at}.txt.gz": member for at in range(4)}))
