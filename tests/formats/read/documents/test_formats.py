import sys
import zlib

import pytest

from mwegpu.formats.read.corpora.formats import sniff
from mwegpu.formats.read.documents.blocks import HEADING, ITEM, PARAGRAPH
from mwegpu.formats.read.documents.formats import read_blocks
from mwegpu.formats.read.opener import open_stream
from mwegpu.formats.read.text import Decoding
from mwegpu.runtime.errors import InputError
from tests.formats.read.documents import made
from tests.formats.read.files import SAVINGS


@pytest.fixture
def blocks(tmp_path):
    def call(data, name="a"):
        (tmp_path / name).write_bytes(data)
        with open_stream(tmp_path / name) as stream:
            return read_blocks(stream, sniff(stream), Decoding())

    return call


@pytest.mark.parametrize("name", made.DOCUMENTS)
def test_only_what_a_reader_sees_is_read(blocks, name):
    due = [(text, PARAGRAPH if (name, kind) == ("a.pptx", ITEM) else kind) for text, kind in made.BLOCKS]
    assert blocks(made.DOCUMENTS[name], name) == due
    assert name == "a.md" or blocks(made.DOCUMENTS[name]) == due


@pytest.mark.parametrize("saving", SAVINGS)
def test_however_it_is_saved(blocks, saving):
    assert blocks(SAVINGS[saving](made.HTML), "a.html") == blocks(SAVINGS[saving](made.MARKDOWN), "a.md") == made.BLOCKS


def test_a_page_may_name_its_encoding(blocks):
    assert blocks('<html><meta charset="windows-1251"><p>Тормоз'.encode("cp1251")) == [("Тормоз", PARAGRAPH)]


def test_a_pdf_has_its_lines_and_hyphens_rejoined_across_pages(blocks):
    pages = [
        ["#Brakes", "", "The hydraulic disc brake needs main-", "tenance. Ask for a well-known and well-",
         "known dealer.", "", "Then pull the lever, and keep it in this"],
        ["position for a minute.", "", "- First step", "- Second step"],
        ["#Tyres"],
    ]  # fmt: skip
    assert blocks(made.pdf(pages)) == [
        ("Brakes", HEADING),
        ("The hydraulic disc brake needs maintenance. Ask for a well-known and well-known dealer.", PARAGRAPH),
        ("Then pull the lever, and keep it in this position for a minute.", PARAGRAPH),
        ("First step", ITEM),
        ("Second step", ITEM),
        ("Tyres", HEADING),
    ]


def test_text_that_was_wrapped_is_rejoined_and_other_text_is_not(blocks):
    wrapped = "Die Vor- und Nachteile der Vorder-\nund Hinterräder stehen in dieser\nListe.\nSie ist kurz.\n"
    assert [block.text for block in blocks(wrapped.encode())] == [
        "Die Vor- und Nachteile der Vorder- und Hinterräder stehen in dieser Liste.",
        "Sie ist kurz.",
    ]
    assert len(blocks(b"Brakes\nCheck the lever first.\nThen check the pads.\n")) == 3


LOCKED = '<e><CipherReference URI="in/one%201.xhtml"/></e>'
OUTSIDE = '<!DOCTYPE a [<!ENTITY x SYSTEM "secret.txt">]><a>&x;</a>'


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (lambda: made.pdf([[]]), "it is a scan.*recognise its text"),
        (lambda: made.pdf([["Brakes"]], encrypt="secret"), "it is encrypted"),
        (lambda: made.open_document(**{"META-INF/manifest.xml": "<m><encryption-data/></m>"}), "it is encrypted"),
        (lambda: made.book(**{"META-INF/encryption.xml": LOCKED}), "DRM"),
        (lambda: b"\xd0\xcf\x11\xe0" + bytes(99), "an old or password-protected Office file; save it as plain .docx"),
        (lambda: made.pdf([["Brakes"]])[:300], "damaged"),
        (lambda: made.DOCUMENTS["a.docx"][:-99], "damaged"),
        (lambda: made.open_document(**{"content.xml": OUTSIDE}), "declares XML entities"),
        (lambda: made.open_document("<t:p>" * 230 + "</t:p>" * 230), "nested deeper"),
        (lambda: b"<html>" + b"<div>" * 5000 + b"text", "nested deeper"),
        (lambda: b"%PDF-1.4 stream\n" + zlib.compress(zlib.compress(bytes(2**27 + 9), 1)), "unpacks to over"),
    ],
)
def test_what_cannot_be_read_is_named_with_its_remedy(blocks, data, cause):
    with pytest.raises(InputError, match=cause):
        blocks(data())


def test_a_missing_extra_is_named(blocks, monkeypatch):
    monkeypatch.setitem(sys.modules, "docx", None)
    with pytest.raises(InputError, match=r"pip install 'mwegpu\[documents\]'"):
        blocks(made.DOCUMENTS["a.docx"])


def test_hidden_text_of_word_is_not_read(blocks):
    import docx

    document = docx.Document()
    paragraph = document.add_paragraph("Oil the chain.")
    paragraph.add_run(" Note to the translator").font.hidden = True
    assert [block.text for block in blocks(made.saved(document))] == ["Oil the chain."]
