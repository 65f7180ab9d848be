import pytest

import mwegpu
from mwegpu.expressions.examples import OPEN
from mwegpu.expressions.results import COLUMNS
from mwegpu.formats.write.rows import as_list
from tests.terminology.manual import ENGLISH, GERMAN, MANUAL, firsts


def test_words_compounds_and_phrases_are_listed_in_dictionary_form(glossary):
    found = {source: entry.target for source, entry in firsts(glossary).items()}
    wanted = {"brake pad": "Bremsbelag", "battery": "Akku", "derailleur": "Schaltwerk", "front wheel": "Vorderrad"}
    assert found.items() >= wanted.items()
    assert not found.keys() & {"brake pads", "batteries", "seatpost", "quick-release", "front", "the battery"}


def test_an_entry_has_its_variants_its_share_and_an_example(glossary):
    post = firsts(glossary)["seat post"]
    assert (post.variants, post.source_count, post.share) == ("seatpost", 5, 1)
    assert (post.source_example, post.target_example) in zip(ENGLISH, GERMAN, strict=True)
    assert all(entry.target.casefold()[:3] in entry.target_example.casefold() for entry in glossary[:20])


def test_names_and_acronyms_are_marked(glossary):
    found = firsts(glossary)
    assert (found["Velora"].kind, found["Velora"].flags) == ("name", "do-not-translate")
    assert (found["motor"].kind, found["motor"].flags) == ("term", "")
    assert (found["ABS"].kind, found["ABS"].long_form) == ("acronym", "anti-lock braking system")
    assert found["anti-lock braking system"].acronym == "ABS"


def test_an_inconsistent_term_shows_both_translations_the_commoner_first(glossary):
    flagged = [
        (entry.source, entry.target, round(7 * entry.share)) for entry in glossary if "inconsistent" in entry.flags
    ]
    assert flagged == [("display", "Display", 4), ("display", "Anzeige", 3)]
    assert firsts(glossary)["display"].rivals == "Anzeige (43%)"


def test_the_columns_of_translate_come_first(run):
    done = run("extract", MANUAL, "--min-length", 1, "--expressions", 5, "--top", 1)
    assert tuple(done.rows[0])[: len(COLUMNS) + 1] == (*COLUMNS, "share") and len(done.rows) == 5
    assert "only 99 pairs" in done.err


def test_phrases_gives_the_list_of_discover(manual):
    phrases = manual.glossary(phrases=True)
    assert tuple(phrases.layout.header) == COLUMNS
    assert set() < firsts(phrases).keys() <= {row[0] for row in manual.discover()}
    assert firsts(manual.glossary(measure="mi")).keys() <= {row[0] for row in manual.discover(measure="mi")}
    with pytest.raises(mwegpu.SettingError, match="leave out --phrases"):
        manual.glossary(phrases=True, for_text=["a"])


def test_the_other_way_round(manual):
    assert firsts(manual.glossary(reverse=True))["Bremsbelag"].target == "brake pad"


@pytest.mark.parametrize("setting", ["pretokenized", "exact"])
def test_a_model_without_lemmas_lists_spellings(setting):
    pairs = [tuple(side.lower().replace(".", " .") for side in pair) for pair in zip(ENGLISH, GERMAN, strict=True)]
    found = firsts(mwegpu.extract(pairs, backend="cpu", **{setting: True}))
    assert found["torque wrench"].target == "drehmomentschlüssel" and "brake pads" in found


def test_for_keeps_the_terms_of_a_document(run, tmp_path):
    (tmp_path / "new.txt").write_text("Replace both BRAKE\r\nPADS and the seat-post.\r\n", "utf-16")
    sources = {row["source"] for row in run("extract", MANUAL, "--for", "new.txt").rows}
    assert {"brake pad", "seat post"} <= sources and "battery" not in sources
    run("extract", MANUAL, "--for", "absent.txt").refused("absent.txt: it does not exist")


@pytest.mark.parametrize(
    ("name", "format"),
    [("a.tbx", None), ("a.xlsx", None), ("a.csv", None), ("a.txt", "omegat"), ("a.csv", "amazon"), ("a.csv", "memoq")],
)
def test_a_glossary_that_was_written_excludes_its_terms(manual, glossary, tmp_path, name, format):
    glossary[:6].save(tmp_path / name, format)
    rest = firsts(manual.glossary(exclude=tmp_path / name))
    assert not rest.keys() & firsts(glossary[:6]).keys() and "tyre pressure" in rest


def test_an_empty_glossary_says_why_and_is_a_whole_file_or_none(run, tmp_path):
    (tmp_path / "new.txt").write_text("これは別の言語です")
    done = run("extract", MANUAL, "--for", "new.txt", "-o", "a.tbx")
    done.refused("empty: the text of --for has none of them", "a TBX file needs one")
    assert run("extract", MANUAL, "--for", "new.txt").out.startswith("source\trank\t")


def test_every_entry_has_highlighted_examples_on_the_page(glossary):
    shown = [example for rows in glossary.batches("html") for example in as_list(rows["examples"])]
    assert len(shown) == len(glossary) and all(example.count(OPEN) >= 2 for example in shown)
