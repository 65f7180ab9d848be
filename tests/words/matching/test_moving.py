"""Expressions that move or are spelled otherwise, on model-written sentences."""

from itertools import pairwise

import pytest

import mwegpu
from mwegpu.expressions.settings import Scoring
from tests.helpers import framed

GERMAN = [
    ("das Fest findet heute statt .", "the party takes place today ."),
    ("das Spiel fand gestern statt .", "the game took place yesterday ."),
    ("weil die Wahl stattfindet", "because the vote takes place"),
    ("er findet das Geld .", "he finds the money ."),
    ("sie findet Wasser statt Wein .", "she finds water instead of wine ."),
    ("er kam gestern ums Leben .", "he died yesterday ."),
    ("sie ist ums Leben gekommen .", "she died ."),
    ("weil er ums Leben kam", "because he died"),
    ("er kam , und es ging ums Leben .", "he came , and it was about life ."),
    ("das spielt eine große Rolle .", "that plays a big role ."),
    ("weil es eine Rolle spielt", "because it plays a role"),
    ("die Selbstisolation hilft", "self-isolation helps"),
    ("eine Selbstisolation endet", "a self isolation ends"),
    ("eine Mail kommt", "an email comes"),
    ("die Mail endet", "the e-mail ends"),
    ("er geht", "he will resign"),
    ("er unterschreibt", "he will re-sign"),
]


@pytest.fixture(scope="module")
def german(place):
    return mwegpu.train(framed(GERMAN), src_lang="de", tgt_lang="en", **place)


def found(model, expression, **options):
    """The words of each distinct occurrence."""
    translator = model._core.translator(Scoring(**options))
    focused = translator.focus(next(translator.parts([expression])))
    positions, offsets = translator.loaded.xp.get(focused.whole.positions, focused.whole.position_offsets)
    spelled = translator.direction.source.spelled(positions[: offsets[-1]], offsets)
    words = [spelled.row(at).tobytes().decode() for at in range(spelled.rows)]
    return {"".join(words[start:stop]) for start, stop in pairwise(offsets)}


@pytest.mark.parametrize(
    ("expression", "occurrences"),
    [
        ("stattfinden", {"findet statt", "fand statt", "stattfindet"}),
        ("findet ... statt", {"findet statt", "fand statt", "stattfindet"}),
        ("ums Leben kommen", {"kam ums Leben", "ums Leben gekommen", "ums Leben kam"}),
        ("eine Rolle spielen", {"spielt eine Rolle", "eine Rolle spielt"}),
        ("finden", {"findet"}),
    ],
)
def test_a_verb_is_found_where_it_has_moved(german, expression, occurrences):
    assert found(german, expression) == occurrences


def test_a_find_counts_once_and_stays_in_its_clause(german):
    counts = [
        german.translate(expression)[0].source_count
        for expression in ("ums Leben kommen", "eine Rolle spielen", "finden")
    ]
    assert counts == [9, 6, 6] and not german.translate("ums Leben kommen", exact=True)


def test_a_verb_is_answered_in_the_infinitive(german):
    assert german.translate("stattfinden")[0].target == "take place"
    best = german.translate("take place", reverse=True)[0]
    assert best.target == "stattfinden" and "fand ... statt" in best.forms.split(" | ")
    assert german.translate("took place", reverse=True)[0].target == "fand ... statt"
    assert german.translate("die", reverse=True)[0].target == "ums Leben kommen"


def test_new_text_is_aligned_as_the_corpus_was(german):
    pairs = framed(GERMAN)
    assert list(map(str, german.align(pairs))) == list(map(str, german.align()))


@pytest.mark.parametrize(
    "expression", ["self isolation", "Self-Isolation", "selfisolation", "e mail", "email", "E-mail"]
)
def test_a_hyphen_a_space_or_neither(german, expression):
    assert german.translate(expression, reverse=True)[0].source_count == 6


def test_a_hyphen_that_tells_two_words_apart(german):
    assert found(german, "re-sign", reverse=True) == {"re-sign"} and found(german, "resign", reverse=True) == {"resign"}
