import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mwegpu
from tests.terminology.manual import ENGLISH, MANUAL


def faults(pairs, glossary, language="de", **options):
    return [
        finding[:3] for finding in mwegpu.check(pairs, glossary=glossary, src_lang="en", tgt_lang=language, **options)
    ]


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
    assert [finding[1:4] for finding in found] == [("display", "Display | Bildschirm", "Anzeige")] * 3
    assert all(finding.source_text == ENGLISH[finding.pair - 1] for finding in found)


@pytest.mark.parametrize(
    ("name", "format"),
    [
        *((f"a.{suffix}", None) for suffix in ("tsv", "xlsx", "jsonl", "tbx", "html", "pt")),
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


PARTS = st.lists(
    st.sampled_from(["Apollo", "11", "Wi", "Fi", "и", "Аполлон", "C++", "de", "l'eau"]), min_size=1, max_size=3
)


@settings(max_examples=5)
@given(st.lists(st.tuples(PARTS, st.sampled_from("- "), st.sampled_from("- ")), min_size=8, max_size=20))
def test_a_translation_that_stands_letter_for_letter_is_never_missing(cases):
    glossary = {f"term{at}": listed.join(parts) for at, (parts, listed, _) in enumerate(cases)}
    pairs = [(f"A term{at}.", f"Ein ({used.join(parts)}).") for at, (parts, _, used) in enumerate(cases)]
    assert faults(pairs, glossary) == []


def test_addresses_code_and_parts_of_hyphenated_words_are_no_uses():
    sources = ["See https://a.org/support/faq", "Write to support@a.org", "Call support()", "An add-on", "Ask support"]
    assert faults([(source, "Text") for source in sources], {"support": "Hilfe", "add": "fügen"}) == [
        (5, "support", "Hilfe")
    ]


def test_in_german_case_tells_a_noun_from_a_verb():
    pairs = [
        ("Wir wagen es.", "We risk it."),
        ("Der Wagen steht.", "The van stands."),
        ("Das Essen ist gut.", "Good food."),
    ]
    found = mwegpu.check(pairs, glossary={"Wagen": "car", "essen": "eat"}, src_lang="de", tgt_lang="en")
    assert [finding[:2] for finding in found] == [(2, "Wagen")]


def test_a_forbidden_translation_is_a_fault_and_any_alternative_is_none(tmp_path):
    (tmp_path / "a.csv").write_text('en,de,avoid\nlid (noun),"Deckel, Verschlusskappe",Kappe\n', "utf-8")
    pairs = [
        ("The lid.", target) for target in ("Der Deckel.", "Die Verschlusskappe.", "Die Kappen.", "Deckel oder Kappe.")
    ]
    found = mwegpu.check(pairs, glossary=tmp_path / "a.csv", src_lang="en", tgt_lang="de")
    assert [(finding.pair, finding.found) for finding in found] == [(3, "Kappe (forbidden)"), (4, "Kappe (forbidden)")]
