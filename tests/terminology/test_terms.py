import random
from collections import Counter
from itertools import pairwise

import pytest

import mwegpu
from mwegpu.terminology.candidates import find_candidates
from mwegpu.terminology.wording import CLOSED, OPEN, Wording
from mwegpu.training.monolingual import text_of
from tests.terminology.manual import ENGLISH


def sources(lines, language="en", **options):
    return [term.source for term in mwegpu.terms(lines, src_lang=language, **options)]


def test_terms_come_before_common_words_and_clauses():
    found = sources(ENGLISH)
    terms = [found.index(term) for term in ("brake pad", "derailleur", "firmware update", "torque wrench")]
    assert max(terms) < min(found.index(word) for word in ("year", "open", "errors appear"))


def test_the_stop_list_bars_no_noun():
    assert {"world", "novel coronavirus", "command line"} <= set(
        sources(["The world met a novel coronavirus.", "However, it uses the command line."])
    )
    assert not {"however", "it", "the"} & set(sources(["However, it uses the command line."]))


def test_no_group_lists_each_spelling():
    lines = ["The colour profile is set.", "Two colour profiles differ.", "Load a color profile.", "A colour profile."]
    [grouped] = [term for term in mwegpu.terms(lines, src_lang="en", min_length=2, min_count=1) if term.count == 4]
    assert (grouped.source, grouped.variants) == ("colour profile", "colour profiles | color profile")
    apart = {term.source: term.count for term in mwegpu.terms(lines, src_lang="en", group=False)}
    assert apart.items() >= {"colour profile": 2, "colour profiles": 1, "color profile": 1}.items()


def test_an_oblique_phrase_is_cited_in_the_nominative():
    assert "клиническое испытание" in sources(["Итоги клинического испытания.", "О клиническом испытании."], "ru")


def test_a_reference_text_decides_what_is_ordinary():
    def place(word, reference):
        return sources(ENGLISH, reference=reference).index(word)

    assert place("battery", ["the battery and the battery"] * 50) > place("battery", ["the garden and the house"] * 50)


def test_a_language_without_frequencies_asks_for_a_reference(caplog):
    assert "kompyuta" in sources(["kompyuta mpakato", "kompyuta ndogo"], "sw")
    assert "--reference" in caplog.text


@pytest.mark.parametrize("seed", range(3))
def test_candidates_are_those_of_a_plain_count(seed):
    words, draw = ["valve", "pump", "seal", "of", "the", "is", ","], random.Random(seed)
    lines = [" ".join(draw.choices(words, k=draw.randint(1, 9))) for _ in range(150)]
    wording = Wording(text_of(lines, "en"))
    vocabulary, kinds, due = wording.corpus.vocabulary, wording.kinds, Counter()
    for line in lines:
        ids = [vocabulary.index(key) for key in wording.corpus.keys(line)]
        for span in (ids[at : at + size] for size in (1, 2, 3) for at in range(len(ids) - size + 1)):
            doubled = any(a == b for a, b in pairwise(span))
            if kinds[span[0]] == kinds[span[-1]] == OPEN and max(kinds[span]) < CLOSED and not doubled:
                due[tuple(span)] += 1
    batches = find_candidates(wording, range(1, 4), 2)
    found = {
        tuple(row): count for batch in batches for row, count in zip(batch.words.tolist(), batch.counts, strict=True)
    }
    assert found == {span: count for span, count in due.items() if count >= 2} and len(found) > 10


def test_the_command_reads_a_text_a_folder_or_a_model_and_feeds_translate(run, manual, tmp_path):
    (tmp_path / "texts").mkdir()
    (tmp_path / "texts" / "a.txt").write_text(" ".join(ENGLISH), "utf-16")
    manual.save(tmp_path / "model")
    listed = [
        run("terms", text, "--src-lang", "en", "--min-count", 4).rows for text in ("texts/a.txt", "texts", "model")
    ]
    assert listed[0] == listed[1]
    # In the model, their translations tell `braking` from `brake`.
    assert {row["source"] for row in listed[0]} | {"braking"} == {row["source"] for row in listed[2]}
    run("terms", "model", "--top", 3, "-o", "terms.tsv")
    assert [row["rank"] for row in run("translate", "model", "--from", "terms.tsv", "--top", 1).rows] == ["1"] * 3


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("list.txt", "Brake Pads\n\nbattery\n"),
        ("a.csv", "German;English\nBremsbelag;brake pad\nAkku;batteries\n"),
        (
            "a.tbx",
            '<tbx xmlns="urn:iso:std:iso:30042:ed-2"><text><body><conceptEntry><langSec xml:lang="en-GB"><termSec>'
            "<term>brake-pad</term></termSec><termSec><term>battery</term></termSec></langSec></conceptEntry>"
            "</body></text></tbx>",
        ),
    ],
)
def test_exclude_leaves_out_every_form(tmp_path, name, content):
    (tmp_path / name).write_text(content)
    assert set(sources(ENGLISH)) - set(sources(ENGLISH, exclude=[tmp_path / name])) == {"brake pad", "battery"}


@pytest.mark.parametrize("text", [b"", b"the of and 12 .\n"])
def test_no_terms_is_a_message_and_a_header(run, text):
    done = run("terms", "-", "--src-lang", "en", stdin=text)
    assert "no terms were found: the text has no content words" in done.err and done.out.startswith("source\tscore")
