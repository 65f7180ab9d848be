import pytest
from hypothesis import given
from hypothesis import strategies as st

import mwegpu
from mwegpu.formats.read.glossaries.cells import as_meant
from mwegpu.formats.read.glossaries.records import forbidden_in, translations_of
from mwegpu.formats.read.glossaries.termbases import read_termbase
from mwegpu.formats.write.entries import Languages
from mwegpu.formats.write.results import Layout
from mwegpu.formats.write.writers import WRITERS
from mwegpu.terminology.reviewing import entry_of
from tests.formats.read.files import SAVINGS


def tbx(status):
    sets = (
        '<langSet xml:lang="en"><tig><term>lid</term></tig></langSet><langSet xml:lang="de">\n'
        f'<tig><term>Deckel</term><termNote type="forbidden">false</termNote></tig>'
        f"<tig><term>Tür</term>{status}</tig></langSet>"
    )
    return f'<martif xmlns:min="m"><text><body><termEntry>{sets}</termEntry></body></text></martif>\n'


FORBIDDING = {
    "phrase.tbx": tbx('<termNote type="forbidden">true</termNote>'),
    "basic.tbx": tbx('<termNote type="administrativeStatus">deprecatedTerm-admn-sts</termNote>'),
    "normative.tbx": tbx('<termNote type="normativeAuthorization">supersededTerm</termNote>'),
    "elements.tbx": tbx("<min:administrativeStatus>deprecatedTerm-admn-sts</min:administrativeStatus>"),
    "multiterm.tbx": tbx('<descripGrp><descrip type="Status">Do not use</descrip></descripGrp>'),
    "status.csv": "source,target,Status\nlid,Deckel,approved\nlid,Tür,Forbidden\n",
    "status first.csv": "Status,Term ID,en,de\napproved,1,lid,Deckel\nforbidden,2,lid,Tür\n",
    "flag.csv": "en;de;forbidden\nlid;Deckel;\nlid;Tür;x\n",
    "listed.csv": "English,German,Do not use\nlid,Deckel,Tür\n",
    "memoq.csv": "Entry_ID,English,Term_Info,German,Term_Info,German,Term_Info\n1,lid,,Deckel,CaseSense,Tür,NonTerm\n",
}
PLAIN = {
    "deepl.csv": '"lid","Deckel","EN","DE"\n"lid","couvercle","EN","FR"\n"Tür","door","DE","EN"\n',
    "titled.csv": "Our glossary,,,\nlid,Deckel,en,de,checked\n",
    "fenced.csv": "```csv\nen,de\nlid,Deckel\n```\n",
    "turned.csv": "Deckel,lid,de,en\ncouvercle,lid,fr,en\n",
    "omegat.txt": "# Glossary in tab-separated format -*- coding: utf-8 -*-\nlid\tDeckel\tnicht Tür\n# a\tb\n",
    "omegat.utf8": "lid\tDeckel\tnicht Tür\n",
    "notes.csv": "en,de,pos\nlid (noun),Deckel {m},noun\n",
}


@pytest.mark.parametrize("name", [*FORBIDDING, *PLAIN])
def test_a_glossary_means_what_its_author_meant_however_it_is_saved(tmp_path, name):
    for save in SAVINGS.values():
        (tmp_path / name).write_bytes(save((FORBIDDING | PLAIN)[name]))
        termbase = read_termbase(tmp_path / name, None, ("en", "de"))
        assert translations_of(termbase) == {"lid": ["Deckel"]}
        assert forbidden_in(termbase) == ({"lid": ["Tür"]} if name in FORBIDDING else {})
    assert "Tür" not in [entry.target for entry in mwegpu.convert(tmp_path / name, src_lang="en", tgt_lang="de")]


@pytest.mark.parametrize(
    ("source", "target", "sources", "targets"),
    [
        ("folder", "Ordner, Verzeichnis; Mappe", "folder", "Ordner|Verzeichnis|Mappe"),
        ("screen / display", "Bildschirm/Anzeige", "screen|display", "Bildschirm|Anzeige"),
        ("archive (verb)", "Fahrer(in) [Bahn]", "archive", "Fahrer"),
        (
            "World Health Organization (WHO)",
            "世界卫生组织、世卫组织",
            "World Health Organization|WHO",
            "世界卫生组织|世卫组织",
        ),
        ("input/output", "Eingabe/Ausgabe", "input/output", "Eingabe/Ausgabe"),
        ("I/O port", "E/A-Anschluss", "I/O port", "E/A-Anschluss"),
        ("nut, hex", "3,5 mm", "nut", "3,5 mm"),
        ("health, safety", "Gesundheit, Sicherheit", "health, safety", "Gesundheit, Sicherheit"),
        ("(none)", "(keine)", "(none)", "(keine)"),
    ],
)
def test_cells(source, target, sources, targets):
    assert as_meant(source, target) == (sources.split("|"), targets.split("|"))


TERMS = st.lists(
    st.sampled_from(["pad", "Öl", "中文", "C++", "a,b", "c;d", "l'eau", "x&y", "<b>", "(e)", "3.5"]),
    min_size=1,
    max_size=3,
).map(" ".join)
ONE_WAY = ("table", "moses")  # for people; and in a decoder's tokens


@pytest.mark.parametrize("format", [name for name in WRITERS if name not in ONE_WAY])
@given(
    st.dictionaries(TERMS, TERMS, min_size=1, max_size=4),
    st.sampled_from([("en", "de"), ("zh-cn", "zh-tw"), ("en-gb", "pt-br")]),
    st.booleans(),
)
def test_every_format_reads_back_as_it_was_written(tmp_path_factory, format, terms, codes, commented):
    suffix = {
        "phrase": "xlsx",
        "omegat": "txt",
        "amazon": "csv",
        "memoq": "csv",
        "weblate": "csv",
        "deepl": "csv",
        "google": "tsv",
        "azure": "tsv",
    }
    path = tmp_path_factory.mktemp("written") / f"a.{suffix.get(format, format)}"
    row = {"rank": 1, "score": 1, "comment": "ask, or not" * commented}
    entries = [entry_of(row | {"source": source, "target": target}) for source, target in terms.items()]
    header = ["source", "rank", "target", "score", *["comment"] * commented]
    mwegpu.Glossary(entries, Layout(header, Languages(codes))).save(path, format)
    assert [
        (entry.source, entry.target) for entry in mwegpu.convert(path, src_lang=codes[0], tgt_lang=codes[1])
    ] == list(terms.items())


def test_exports_keep_variants_apart_or_are_refused(run, tmp_path):
    (tmp_path / "a.tsv").write_text("lid\tDeckel\n")
    (tmp_path / "bare.txt").write_text("lid\n")

    def convert(format, source, target):
        return run("convert", "a.tsv", "--format", format, "--src-lang", source, "--tgt-lang", target)

    assert "Entry_Note,Chinese_PRC,Chinese_Taiwan," in convert("memoq", "zh-Hans", "zh-TW").out
    convert("amazon", "en-US", "en-GB").refused("does not tell en-US from en-GB")
    run("convert", "bare.txt", "-o", "a.tbx").refused("a TBX file needs one")
    assert not (tmp_path / "a.tbx").exists()
    assert run("convert", "a.tsv", "-o", "a.tbx").code == 0 and run("convert", "a.tbx").rows[0]["target"] == "Deckel"
