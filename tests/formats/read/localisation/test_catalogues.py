import json
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from translate.storage import aresource, properties

from mwegpu import InputError
from mwegpu.runtime import limits
from tests.formats.read.files import SAVINGS
from tests.formats.read.messages import FILES, PAIRS


@pytest.mark.parametrize(("source", "target"), FILES, ids=[file[0][0] for file in FILES])
def test_two_files_are_paired_by_key_or_time_however_they_are_saved(tree, source, target):
    for saving in ("plain", "bom", "utf-16", "crlf", "cr", "gzip"):
        files = {name: SAVINGS[saving](text) for name, text in (source, target)}
        assert tree(files, *files) == tree(files) == PAIRS, saving
    assert set(tree(files, *files, src_lang="de", tgt_lang="en")) == {pair[::-1] for pair in PAIRS}
    with pytest.raises(InputError, match=r"one language|are keys|no two languages|holds these"):
        tree(files, target[0]) if not target[0].endswith(".csv") else tree(files, src_lang="fr", tgt_lang="it")


def test_the_readers_agree_with_translate_toolkit(tree):
    android = r"""<resources><string name="a">"  two  " it\'s \"x\" \u00e9\nnext \@home</string></resources>"""
    java = "a\\ b:one \\\n   two\\u00e9\\=\\:\n"
    for name, text, store in (
        ("a.xml", android, aresource.AndroidResourceFile),
        ("a.properties", java, properties.javafile),
    ):
        [(found, _)] = tree({name: text}, name, name)
        assert found.split() == str(store.parsestring(text.encode()).units[0].source).split()


def test_every_message_is_paired_or_counted(tree):
    source = """<resources><string name="app" translatable="false">A</string><string name="ref">@string/app</string>
    <string name="new">New</string><string-array name="l"><item>a</item><item>b</item></string-array>
    <plurals name="p"><item quantity="one">file</item><item quantity="other">files</item></plurals></resources>"""
    target = """<resources><string name="old">Alt</string><string-array name="l"><item>б</item></string-array>
    <plurals name="p"><item quantity="other">файла</item><item quantity="many">файлов</item>
    <item quantity="one">файл</item></plurals></resources>"""
    files = {"a.xml": source, "b.xml": target}
    assert tree(files, *files) == [("file", "файл"), ("files", "файла")]
    assert tree(files, *files, skipped=True) == [
        *["not to be translated"] * 2,
        "untranslated",
        "in lists of different lengths",
        "untranslated",
        "with no source",
        "a plural form that only one language has",
    ]


def test_one_file_may_hold_both_languages(read):
    due = [("Open it", "Öffnen")]
    assert read('{\n"en": {"a": "Open it"}, "de": {"a": "Öffnen"}}') == due
    assert read("a:\n  en: Open it\n  de: Öffnen\n", "a.yml") == due
    assert read('[\n{"source": "Open it", "target": "Öffnen"}]') == due
    assert read('{"Open it": "Öffnen"}', "de.json") == read('"Open it" = "Öffnen";') == due


def test_yaml_words_stay_words_and_aliases_do_not_multiply(tree):
    bomb = "".join(f"k{at + 1}: &k{at + 1} [{f'*k{at}, ' * 9}]\n" for at in range(30))
    files = {"no.yml": f"no:\n  k0: &k0 nei\n  {bomb.replace(chr(10), chr(10) + '  ')}", "en.yml": "en:\n  k0: no\n"}
    assert tree(files) == [("no", "nei")]


def test_fluent_gives_its_default_variants(tree):
    text = "a = { $n ->\n [one] tab\n *[other] { $n } tabs of { -brand }\n}\n    .title = Close\nb = {\n"
    assert tree({"a.ftl": text}, "a.ftl", "a.ftl") == [("{n} tabs of {brand}",) * 2, ("Close", "Close")]
    assert tree({"a.ftl": text}, "a.ftl", "a.ftl", skipped=True) == ["not valid Fluent"]


def test_a_string_catalogue_of_xcode(read):
    def unit(value, state="translated"):
        return {"stringUnit": {"state": state, "value": value}}

    strings = {
        "Open": {"localizations": {"de": unit("Öffnen"), "fr": unit("Ouvrir")}},
        "a.key": {"localizations": {"en": unit("Close", "new"), "de": unit("Schließen")}},
        "tabs": {"localizations": {"de": {"variations": {"plural": {"other": unit("Tabs")}}}}},
        "Save": {"localizations": {"de": unit("Sparen", "needs_review")}},
        "Logo": {"shouldTranslate": False},
    }
    text = json.dumps({"sourceLanguage": "en", "strings": strings})
    assert read(text, "a.xcstrings", tgt_lang="de") == [("Open", "Öffnen"), ("Close", "Schließen"), ("tabs", "Tabs")]
    assert read(text, "a.xcstrings", tgt_lang="de", skipped=True) == ["fuzzy", "not to be translated"]
    with pytest.raises(InputError, match="de, en, fr; choose two"):
        read(text, "a.xcstrings")


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.json", '{\n"a": "b"\n"c": "d"}', "line 3: it is not valid JSON"),
        ("a.json", '{"a":' * 5000, "nested deeper|not valid JSON"),
        ("a.json", '{"a":' * 250 + "1" + "}" * 250, "nested deeper"),
        ("a.yml", "a: b\n  c: d\n", "line 2: it is not valid YAML"),
        ("a.yml", "[" * 5000, "nested deeper|nesting depth"),
        ("a.ftl", "a = " + "{" * 5000, "nested too deeply"),
        ("a.strings", '"a" = "b";\n"c" = "d"\n', "line 2: it is not"),
        ("a.properties", "a=b\nc=\\u12\n", "line 2: .* is not an escape"),
        ("a.srt", "1\n00:00:01,000 --> 00:00:02,000\na\n\n2\n00:0x --> 1\nb\n", "line 6: it is not a cue's time"),
        ("a.properties", "a=" + "b" * 2**21, "larger than the limit"),
    ],
    ids=range(10),
)
def test_a_fault_is_named(tree, monkeypatch, name, text, message):
    monkeypatch.setattr(limits, "CATALOGUE_BYTES", 2**20)
    with pytest.raises(InputError, match=message):
        tree({name: text}, name, name)


@settings(max_examples=300)
@given(
    st.sampled_from(FILES),
    st.lists(st.tuples(st.integers(0, 400), st.sampled_from([*'"\\{}[]<>&:\n#-', "", "\\ud800"]))),
)
def test_a_damaged_file_is_read_or_refused(tree, files, changes):
    (first, source), (second, text) = files
    for at, piece in changes:
        text = text[: at % len(text)] + piece + text[at % len(text) + 1 :] or " "
    with suppress(InputError):
        found = tree({first: source, second: text}, first, second)
        assert len(found) <= len(PAIRS) and json.dumps(found, ensure_ascii=False).encode()


@pytest.mark.parametrize(
    ("names", "frame", "entry"),
    [
        (("de.po", "fr.po"), "{}", 'msgctxt "{}"\nmsgid "Open it"\nmsgstr "{}"\n\n'),
        (("de.xml", "fr.xml"), "<resources>{}</resources>", '<string name="open" product="{}">{}</string>'),
    ],
)
def test_messages_of_one_name_are_told_apart_by_their_context(tree, names, frame, entry):
    sides = [[("verb", "Öffnen"), ("state", "Offen")], [("state", "Ouvert"), ("verb", "Ouvrir")]]
    texts = [frame.format("".join(entry.format(*message) for message in side)) for side in sides]
    found = tree(dict(zip(names, texts, strict=True)), *names, src_lang="de", tgt_lang="fr")
    assert sorted(found) == [("Offen", "Ouvert"), ("Öffnen", "Ouvrir")]


def test_the_partner_of_a_table_of_keys_is_one_too(tree):
    files = {
        "en.csv": "key,text\ncart,Your cart\npay,Pay\n",
        "de.csv": "Kennung,Text\npay,Zahlen\ncart,Ihr Warenkorb\n",
    }
    assert tree(files, *files) == [("Your cart", "Ihr Warenkorb"), ("Pay", "Zahlen")]
