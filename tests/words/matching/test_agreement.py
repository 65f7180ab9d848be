"""All commands find an expression in the same places, however it is capitalised. The sentences are model-written."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mwegpu
from mwegpu import lexicon
from mwegpu.words.matching.lines import find_spelled
from mwegpu.words.matching.respelling import Respeller

PAIRS = [
    ("Er fiel im Zweiten Weltkrieg.", "He fell in the Second World War."),
    ("Der zweite Weltkrieg ist vorbei.", "The Second World War is over."),
    ("Sie lebt im Nahen Osten.", "She lives in the Middle East."),
    ("Sie wohnt im Vereinigten Königreich.", "She lives in the United Kingdom."),
    ("Das Vereinigte Königreich wählt.", "The United Kingdom votes."),
    ("Der Oberste Gerichtshof entschied.", "The Supreme Court decided."),
    ("Das Haus wurde verkauft.", "The house was sold."),
    ("Die werdende Mutter kauft Häuser.", "The expectant mother buys houses."),
    ("Es geht um Geld.", "It is about money."),
    ("Die Sitzung findet morgen statt.", "The meeting takes place tomorrow."),
    ("Die Wahl kann nicht stattfinden.", "The election cannot take place."),
    ("Er macht es.", "He does it."),
    ("Die Macht ist neu.", "The power is new."),
    ("Wir machen es.", "We do it."),
]
STANDS_IN = {
    "Zweiter Weltkrieg": {1, 2},
    "Naher Osten": {3},
    "Vereinigtes Königreich": {4, 5},
    "Oberster Gerichtshof": {6},
    "Haus": {7, 8},
    "werdend": {8},
    "werdende Mutter": {8},
    "gehend": set(),
    "stattfinden": {10, 11},
}
LANGUAGES = {"src_lang": "de", "tgt_lang": "en"}


@pytest.fixture(scope="module")
def model(place):
    return mwegpu.train(PAIRS, **LANGUAGES, **place)


def pairs_of(model, expression, **options):
    return {line.pair for line in model.concordance(expression, **options)}


def recased(expression):
    ways = (st.sampled_from([word.lower(), word.upper(), word.capitalize()]) for word in expression.split())
    return st.tuples(*ways).map(" ".join)


@settings(max_examples=40)
@given(st.sampled_from(list(STANDS_IN)).flatmap(lambda given: st.tuples(st.just(given), recased(given))))
def test_any_capitalisation_finds_what_the_lower_case_finds(model, asked):
    given, typed = asked
    assert pairs_of(model, typed) == pairs_of(model, given.lower()) == STANDS_IN[given]


def test_but_where_case_tells_two_words_apart(model):
    assert 14 in pairs_of(model, "macht") - pairs_of(model, "Macht")


@pytest.mark.parametrize("expression", STANDS_IN)
def test_the_commands_agree_on_where_it_stands(model, expression, run, tmp_path):
    wanted, sources = STANDS_IN[expression], [source for source, _ in PAIRS]
    assert sum(answer.source_count for answer in model.translate(expression, 1)) == len(wanted)
    assert pairs_of(model, expression) == wanted
    assert {finding.pair for finding in mwegpu.check(PAIRS, glossary={expression: ["xyzzy"]}, **LANGUAGES)} == wanted
    (tmp_path / "g.tsv").write_text(f"{expression}\txyzzy\n", "utf-8")
    (tmp_path / "in.de").write_text("\n".join(sources), "utf-8")
    marked = run("markup", "g.tsv", "in.de", "--src-lang", "de", "--format", "jsonl").out.splitlines()
    assert {number for number, line in enumerate(marked, 1) if json.loads(line)["terms"]} == wanted


@given(st.data())
def test_and_so_do_those_that_go_by_the_spelling(model, data):
    words = data.draw(st.sampled_from(PAIRS))[0][:-1].split()
    start = data.draw(st.integers(0, len(words) - 1))
    expression = data.draw(recased(" ".join(words[start : start + data.draw(st.integers(1, 3))])))
    wanted = pairs_of(model, expression, exact=True)
    finds = find_spelled([model._core.source.split(source) for source, _ in PAIRS], [expression])
    assert wanted and {find.line + 1 for find in finds} == wanted
    covered = (lexicon.coverage([(expression, "x")], [source]).covered_tokens for source, _ in PAIRS)
    assert {number for number, tokens in enumerate(covered, 1) if tokens} == wanted


def test_new_lines_are_matched_by_whole_tokens_however_they_are_cut():
    lines = [["气候", "变化", "大"], ["天气", "候选"], [], ["take", "it", "into", "account"]]
    found = find_spelled(lines, ["气候变化", "气候", "Take ... account", "take account", ""])
    assert sorted(found) == [("Take ... account", 3, [0, 3]), ("气候", 0, [0]), ("气候变化", 0, [0, 1])]


def test_a_word_inside_another_is_no_translation_where_compounds_have_spaces():
    pairs = [("Die Kreditkarte", f"{target}.") for target in ("credit in a cardigan", "credit cards", "a credit-card")]
    assert [
        finding.pair for finding in mwegpu.check(pairs, glossary={"Kreditkarte": ["credit card"]}, **LANGUAGES)
    ] == [1]


def test_a_very_long_word_is_not_cut_at_every_letter(model):
    class Counting(dict):
        letters = 0

        def get(self, key, default=None):
            self.letters += len(key)
            return super().get(key, default)

    source, word = model._core.source, "hausgeld" * 20_000
    maker, known = Respeller(source, source.analyse), source.ids
    source.ids = Counting(known)
    try:
        assert maker._ways_to_split(word) == [] and maker._ways_to_split("hausgeld") != []
        assert source.ids.letters < 10 * len(word)
    finally:
        source.ids = known
    assert model.translate(word) == []
