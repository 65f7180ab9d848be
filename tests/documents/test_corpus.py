import pytest
from translate.storage.tmx import tmxfile

import mwegpu
from tests.documents.test_aligner import made_up
from tests.formats.read.documents import made
from tests.formats.read.files import zipped
from tests.terminology.manual import ENGLISH, GERMAN, firsts

PAIRS = list(zip(ENGLISH, GERMAN, strict=True))
PARTS = [slice(0, 20), slice(20, 55), slice(55, None)]


def page(sentences):
    return "".join(f"<p>{sentence}</p>\n" for sentence in sentences)


@pytest.fixture
def write(tmp_path):
    def call(files):
        for name, data in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_bytes(data.encode() if isinstance(data, str) else data)
        return [tmp_path / name for name in files]

    return call


def share_right(found):
    return len(set(found) & set(PAIRS)) / len(set(PAIRS))


def test_two_documents_in_and_a_glossary_out(run, write):
    paragraphs = [" ".join(GERMAN[at : at + 3]) for at in range(0, len(GERMAN), 3)]
    files = write({"manual.en.docx": made.word_of(ENGLISH), "manual.de.docx": made.word_of(paragraphs)})
    assert run("extract", *files, "-o", "glossary.xlsx").code == 0
    assert firsts(mwegpu.convert("glossary.xlsx"))["brake pad"].target == "Bremsbelag"
    assert "brake pad" in [row["source"] for row in run("terms", files[0]).rows]
    assert run("check", *files, "--glossary", "glossary.xlsx").code == 1


@pytest.mark.parametrize(
    ("sources", "targets", "named"),
    [
        ("en/{}.html", "de/{}.md", ["."]),
        ("{}.html", "{}_de.html", ["."]),
        ("source/{}.html", "target/{}.html", ["."]),
        ("old/{}.html", "new/{}.html", ["old", "new"]),
        ("old/{}.html", "new/x{}y.html", ["old", "new"]),
        ("one{}.html", "zwei{}.html", ["."]),
    ],
)
def test_documents_are_paired_by_path_or_by_content(write, tmp_path, sources, targets, named):
    for side, (pattern, text) in enumerate(((sources, ENGLISH), (targets, GERMAN))):
        numbers = (2, 0, 1) if side and ("x" in pattern or "zwei" in pattern) else (0, 1, 2)
        write({pattern.format(number): page(text[part]) for number, part in zip(numbers, PARTS, strict=True)})
    assert share_right(mwegpu.pairs([tmp_path / name for name in named])) > 0.9


def test_in_a_zip_what_is_left_over_or_unreadable_is_named_and_the_rest_is_read(run, write):
    files = {"en/a.html": page(ENGLISH), "de/a.html": page(GERMAN), "en/lone.html": page(ENGLISH[:3])}
    write({"all.zip": zipped(files | {"de/scan.pdf": made.pdf([[]]), "de/old.doc": b"\xd0\xcf\x11\xe0"})})
    done = run("pairs", "all.zip", "-o", "-")
    assert done.code == 0 and share_right((row["source"], row["target"]) for row in done.rows) > 0.9
    for phrase in ("no partner was found for all.zip/en/lone.html", "scan.pdf: it is a scan", "old.doc: it is an old"):
        assert phrase in done.err


def test_documents_beside_aligned_pairs_are_read_only_on_request(run, write):
    write({"p/a.en.html": page(ENGLISH), "p/a.de.html": page(GERMAN), "p/b.tsv": "en\tde\nYes\tJa\n"})
    done = run("pairs", "p")
    assert "1 pairs kept" in done.out and "with --unaligned, documents are read too" in done.err
    assert len(run("pairs", "p", "--unaligned", "-o", "-").rows) > 90


def test_more_than_two_languages_need_the_flags(run, write):
    write({f"p/{code}/a.html": page(text) for code, text in (("en", ENGLISH), ("de", GERMAN), ("nl", GERMAN[::-1]))})
    run("pairs", "p").refused("its documents are in de, en, nl")
    assert run("pairs", "p", "--src-lang", "de", "--tgt-lang", "en", "-o", "-").rows[0]["source"] == GERMAN[0]


def test_beads_and_memories(run, write):
    write({"a.txt": "\n".join([ENGLISH[0], "", *ENGLISH[1:]]), "b.txt": "\n".join([" ".join(GERMAN[:2]), *GERMAN[2:]])})
    run("pairs", "a.txt", "b.txt").refused("add --unaligned")
    assert run("pairs", "a.txt", "b.txt", "--presplit", "--beads", "beads.tsv", "-o", "a.tmx").code == 0
    with open("beads.tsv") as file:
        beads = file.read().splitlines()
    assert beads[:2] == ["a.txt\t0,2\t0", "a.txt\t3\t1"] and beads[-1] == "a.txt\t1\t"
    [first, *_] = tmxfile.parsefile("a.tmx").units
    assert (first.source, first.target) == next(mwegpu.pairs("a.tmx")) == (" ".join(ENGLISH[:2]), " ".join(GERMAN[:2]))
    [row, *_] = run("pairs", "a.txt", "b.txt", "--presplit", "-o", "-").rows
    assert row["document"] == "a.txt" and 0.5 <= float(row["confidence"]) <= 1
    run("pairs", "a.tmx", "--beads", "x.tsv").refused("only documents have beads")


def test_unrelated_documents_give_a_warning_and_no_glossary(run, write):
    write(
        {
            "a.html": page(source for source, _ in made_up(200, 1)),
            "b.html": page(target for _, target in made_up(200, 2)),
        }
    )
    done = run("extract", "a.html", "b.html")
    assert "a.html and b.html seem to be no translation of each other" in done.err and not done.out


def test_one_document_is_no_corpus(run, write):
    write({"a.docx": made.DOCUMENTS["a.docx"]})
    run("train", "a.docx", "-o", "m").refused("name its translation after it")
