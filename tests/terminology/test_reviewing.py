import json

import pytest

import mwegpu
from tests.terminology.manual import MANUAL, firsts


def decided(path, *decisions, **more):
    rows = [dict(zip(("source", "status", "targets", "comment"), decision, strict=False)) for decision in decisions]
    path.write_text(json.dumps({"format": "mwegpu-decisions", "version": 1, "decisions": rows, **more}), "utf-8")
    return path


DECISIONS = [
    ("display", "accepted", ["Anzeige"], "=not Display"),
    ("seatpost", "accepted", ["Sattelrohr", "Sattelstütze"]),
    ("Battery", "rejected"),
    ("spoke", "accepted", ["Speiche"]),
    ("chain", "open", [], "ask"),
]


def test_decisions_last_on_a_grown_memory(manual, tmp_path):
    found = manual.glossary(decisions=decided(tmp_path / "d.json", *DECISIONS, seen=["frame"]))
    states = {source: (entry.target, entry.decision, entry.comment) for source, entry in firsts(found).items()}
    assert (
        states.items()
        >= {
            "display": ("Anzeige", "accepted", "=not Display"),
            "seatpost": ("Sattelrohr", "edited", ""),
            "spoke": ("Speiche", "added", ""),
            "chain": ("Kette", "", "ask"),
            "frame": ("Rahmen", "", ""),
            "brake pad": ("Bremsbelag", "new", ""),
        }.items()
    )
    assert not states.keys() & {"battery", "seat post"} and found.layout.header[-2:] == ["decision", "comment"]
    assert [entry.rank for entry in found if entry.source == "display"] == [1]


@pytest.mark.parametrize("name", ["a.tsv", "a.csv", "a.xlsx", "a.jsonl", "a.html"])
def test_convert_loses_nothing(glossary, tmp_path, name):
    glossary.save(tmp_path / name)
    glossary.save(tmp_path / "due.tsv")
    mwegpu.convert(tmp_path / name).save(tmp_path / "found.tsv")
    assert (tmp_path / "found.tsv").read_text("utf-8") == (tmp_path / "due.tsv").read_text("utf-8")


def test_convert_with_decisions_or_of_decisions_alone(run, glossary, tmp_path):
    glossary.save(tmp_path / "a.tbx")
    decided(tmp_path / "d.json", DECISIONS[0], *DECISIONS[2:], languages=["en", "de"])
    due = "en,de\ndisplay,Anzeige\nspoke,Speiche\n"
    assert run("convert", "a.tbx", "--decisions", "d.json", "--accepted", "--format", "amazon").out == due
    assert run("convert", "d.json", "--format", "amazon").out == due
    assert ",'=not Display" in run("convert", "d.json", "--format", "csv").out
    run("convert", "a.tbx", "--accepted").refused("--accepted needs decisions")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"format": "mwegpu-decisions",\n"vers', "line 2: it is damaged"),
        ("[]", "no file of decisions"),
        (
            '{"format": "mwegpu-decisions", "version": 1, "decisions": [{"source": "a", "status": "accepted"}]}',
            "no `targets`",
        ),
    ],
)
def test_a_damaged_file_is_refused_and_left_as_it_is(run, folder, tmp_path, text, message):
    (tmp_path / "d").write_text(text)
    run("extract", MANUAL, "--decisions", "d").refused(message)
    run("serve", folder, "--decisions", "d", "--port", 0).refused(message)
    run("extract", MANUAL, "--decisions", "d", "-o", "d").refused("would write over the decisions")
    assert (tmp_path / "d").read_text() == text


def test_decisions_of_other_languages_are_refused(manual, tmp_path):
    with pytest.raises(mwegpu.InputError, match="for en to fr"):
        manual.glossary(decisions=decided(tmp_path / "d.json", languages=["en", "fr"]))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.tsv", "file;Datei\nsize;Größe\n"),
        ("a.tsv", "file,Datei\nsize,Größe\n"),
        ("a.csv", 'source,target,note\nfile,Datei,"a\ttab"\nsize,Größe,\n'),
    ],
)
def test_a_list_is_read_by_the_delimiter_that_it_has(tmp_path, name, text):
    (tmp_path / name).write_text(text, "utf-8")
    found = mwegpu.convert(tmp_path / name)
    assert [(entry.source, entry.target) for entry in found] == [("file", "Datei"), ("size", "Größe")]


def test_terms_without_a_translation_are_named(run, tmp_path):
    (tmp_path / "a.tsv").write_text("Our terms\nfile\tDatei\n")
    assert "no translation for 1 term, such as 'Our terms'" in run("convert", tmp_path / "a.tsv").err
