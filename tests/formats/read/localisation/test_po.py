import io
from contextlib import suppress

import pytest
from babel.messages import mofile, pofile
from hypothesis import given, settings
from hypothesis import strategies as st

from mwegpu import InputError


def header(language, forms="nplurals=2; plural=n != 1;"):
    fields = f"Language: {language}\\nContent-Type: text/plain; charset=UTF-8\\nPlural-Forms: {forms}\\n"
    return f'msgid ""\nmsgstr "{fields}"\n\n'


@pytest.mark.parametrize(
    "entry",
    [
        'msgid "red car" msgstr "café"',
        'msgid\n"red "\n"car"\nmsgstr\n"café"',
        'domain "x"\nmsgid "red car" # a remark\nmsgstr"caf\\303" "\\251"',
        'msgid "red \\\ncar"\nmsgstr "caf\\xc3\\xa9"',
    ],
)
def test_what_msgfmt_accepts(read, entry):
    assert read(header("fr") + entry) == read(entry) == [("red car", "café")]


@pytest.mark.parametrize(
    ("forms", "due"),
    [
        ("nplurals=6; plural=n==0 ? 0 : n==1 ? 1 : n==2 ? 2 : n%100>=3 && n%100<=10 ? 3 : n%100>=11 ? 4 : 5;", "13"),
        ("nplurals=4; plural=(n%100==1 ? 1 : n%100==2 ? 2 : n%100==3 || n%100==4 ? 3 : 0);", "10"),
        ("nplurals=1; plural=0;", "00"),
        ("nplurals=INTEGER; plural=EXPRESSION;", "01"),
    ],
)
def test_plural_forms_follow_the_rule(read, forms, due):
    entry = 'msgid "file"\nmsgid_plural "files"\n' + "".join(f'msgstr [{at}] "{at}"\n' for at in range(6))
    assert read(header("ar", forms) + entry) == list(zip(("file", "files"), due, strict=True))


TEXT = header("de") + 'msgctxt "m"\nmsgid "a file"\nmsgid_plural "files"\nmsgstr[0] "Datei"\nmsgstr[1] "Dateien ä"\n'


def compiled():
    buffer = io.BytesIO()
    mofile.write_mo(buffer, pofile.read_po(io.StringIO(TEXT)))
    return buffer.getvalue()


def test_a_compiled_catalogue_gives_the_same(read):
    assert read(compiled()) == read(TEXT) == [("a file", "Datei"), ("files", "Dateien ä")]
    with pytest.raises(InputError, match="damaged"):
        read(compiled()[:60])


@settings(max_examples=200)
@given(st.booleans(), st.lists(st.tuples(st.integers(4, 600), st.sampled_from(b'"\\#~[]\n\xff\0x1')), max_size=4))
def test_a_damaged_catalogue_is_read_or_refused(read, binary, changes):
    data = bytearray(compiled() if binary else TEXT.encode())
    for at, byte in changes:
        data[at % len(data)] = byte
    with suppress(InputError):
        assert all(isinstance(side, str) for pair in read(bytes(data), "a.po") for side in pair)
