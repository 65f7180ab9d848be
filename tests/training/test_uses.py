"""The sentences are model-written."""

import pytest

import mwegpu
from mwegpu.training.uses import Tokens

PAIRS = [
    ("Layers", "Ebenen"),
    ("The old tools in the box.", "Die alten Werkzeuge in der Kiste."),
    ("new layer", "neue Ebene"),
]


@pytest.fixture(scope="module")
def tokens(place):
    model = mwegpu.train(PAIRS, src_lang="en", tgt_lang="de", **place)._core
    return Tokens(model.backend.ops, model.source, len(PAIRS))


def marked(tokens, mask):
    spellings, (forms, is_marked) = (
        tokens.corpus.spellings.strings,
        tokens.xp.get(tokens.forms, mask & tokens.is_content),
    )
    return " ".join(spellings[form] for form in forms[is_marked])


@pytest.mark.parametrize(
    ("use", "words"),
    [
        ("alone", "Layers"),
        ("ends a label", "Layers layer"),
        ("before a mark", "Layers box layer"),
        ("plural", "Layers tools"),
        ("governed", "box"),
        ("head of a label", "Layers layer"),
    ],
)
def test_a_use_marks_its_tokens(tokens, use, words):
    assert marked(tokens, (tokens.own_uses() | tokens.telling_uses())[use]) == words


def test_where_the_head_comes_last_a_link_governs_what_stands_before_it(tokens):
    assert marked(tokens, tokens.governed("end")).endswith("tools")
