import pytest

import mwegpu
from tests.terminology.manual import ENGLISH, MANUAL


def faults(pairs, glossary, language="de", **options):
    return [own[:3] for own in mwegpu.check(pairs, glossary=glossary, src_lang="en", tgt_lang=language, **options)]


@pytest.mark.parametrize(
    ("language", "term", "translation", "target", "other"),
    [
        ("de", "pad", "Belag", "Prüfen Sie die Beläge.", "Prüfen Sie die Kissen."),
        ("de", "battery", "Akku", "Die Fahrradakkuladung.", "Die Batterie."),
        ("de", "cancel", "abbrechen", "Brechen Sie den Vorgang ab.", "Stoppen Sie den Vorgang."),
        ("de", "account", "Konto", "Alle Konten.", "Alle Kontrollen."),
        ("fr", "consider", "prendre en compte", "Il prend aussi cela en compte.", "Il prend cela."),
        ("ru", "trial", "клиническое испытание", "После клинических испытаний.", "После клинических тестов."),
        ("fi", "field", "kenttä", "Tyhjennä kentässä oleva.", "Tyhjennä alue."),
        ("ar", "file", "الملف", "وبملفات جديدة", "وثيقة جديدة"),
        ("zh", "virus", "新型病毒", "这是新型病毒感染", "这是细菌感染"),
    ],
)
def test_inflection_compounds_and_gaps_raise_no_alarm(language, term, translation, target, other):
    pairs = [(f"About {term}.", target), (f"About {term}.", other)]
    assert faults(pairs, {term: translation}, language, backend="cpu") == [(2, term, translation)]


def test_the_longest_of_nested_terms_counts_and_an_acronym_needs_its_capitals():
    glossary = {"brake": "Bremse", "brake lever": "Handgriff", "IT": "EDV"}
    pairs = [
        ("Pull it, the brake levers.", "Ziehen Sie die Handgriffe."),
        ("", ""),
        ("The brake lever and the brake.", "Der Handgriff."),
    ]
    assert faults(pairs, glossary, backend="cpu") == [(3, "brake", "Bremse")]


def test_it_tells_what_was_used_instead(place):
    found = mwegpu.check(MANUAL, glossary={"display": ["Display", "Bildschirm"], "battery": "Akku"}, **place)
    assert [own[1:4] for own in found] == [("display", "Display | Bildschirm", "Anzeige")] * 3
    assert all(own.source_text == ENGLISH[own.pair - 1] for own in found)


@pytest.mark.parametrize(
    ("name", "format"),
    [
        *((f"a.{own}", None) for own in ("tsv", "xlsx", "jsonl", "tbx", "html", "pt")),
        ("a.txt", "omegat"),
        ("a.csv", "memoq"),
        ("a.csv", "deepl"),
    ],
)
def test_it_reads_what_extract_writes_and_exits_with_1_on_findings(run, glossary, tmp_path, name, format):
    glossary[:12].save(tmp_path / name, format)
    (tmp_path / "good.tsv").write_text("en\tde\nNew brake pads.\tNeue Bremsbeläge.\n", "utf-8")
    (tmp_path / "bad.tsv").write_text("en\tde\nNew brake pads.\tNeue Klötze.\n", "utf-8")
    assert run("check", "good.tsv", "--glossary", name).code == 0
    done = run("check", "good.tsv", "bad.tsv", "--glossary", name)
    assert done.code == 1 and done.out.splitlines()[1].startswith("2\tbrake pad\tBremsbelag\t")


def test_a_glossary_that_cannot_be_right(run, tmp_path):
    (tmp_path / "terms.txt").write_text("battery\n")
    (tmp_path / "turned.tsv").write_text("Akku\tbattery\n")
    run("check", MANUAL, "--glossary", "terms.txt").refused("it holds no translations")
    assert "no term of the glossary stands in the source" in run("check", MANUAL, "--glossary", "turned.tsv").err
