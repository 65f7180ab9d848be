import json
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

import mwegpu
from mwegpu import lexicon
from mwegpu.formats.read.corpora.object_lists import Strings, read_pairs, read_triples
from mwegpu.server.settings import Serving
from tests.helpers import SAMPLE, SAMPLES

pd, pa = pytest.importorskip("pandas"), pytest.importorskip("pyarrow")

FRENCH, ENGLISH = ["ministre", "rapport"], ["minister", "report"]
TABLES = [pd.DataFrame, pa.table, dict, lambda columns: pd.DataFrame(columns).to_dict("records")]


@pytest.mark.parametrize("table", TABLES)
@pytest.mark.parametrize(
    "columns",
    [
        {"en": ENGLISH, "fr": FRENCH},
        {"id": [1, 2], "English": ENGLISH, "de": ["a", "b"], "French": FRENCH},
        {"target": ENGLISH, "source": FRENCH},
    ],
)
def test_a_table_is_read_by_its_columns_names(model, table, columns):
    assert list(model.score_many(table(columns))) == list(model.score_many(zip(FRENCH, ENGLISH, strict=True)))
    assert [answers[0].target for answers in model.translate_many(table(columns))] == ENGLISH
    assert list(model.markup(table(columns), table(columns))) == list(model.markup(FRENCH, FRENCH))


def test_reverse_takes_the_other_language(model):
    frame = pd.DataFrame({"fr": FRENCH, "en": ENGLISH})
    assert [(pair.source, pair.verdict) for pair in model.score_many(frame, reverse=True)] == [
        (word, "supported") for word in ENGLISH
    ]
    assert [answers[0].target for answers in model.translate_many(frame, reverse=True)] == FRENCH


def test_columns_that_leave_it_open_are_refused(model):
    with pytest.raises(mwegpu.InputError, match="none of the columns left, right is clearly the source"):
        list(model.translate_many(pd.DataFrame({"left": FRENCH, "right": ENGLISH})))
    with pytest.raises(mwegpu.InputError, match="the columns de, ja are not fr and en"):
        list(model.score_many(pd.DataFrame({"de": FRENCH, "ja": ENGLISH})))


@pytest.mark.parametrize(
    "given",
    [
        ["a", None, float("nan"), pd.NA],
        pd.Series(["a", None, None, None], dtype="string"),
        pa.array(["a", None, None, None]),
        pd.DataFrame({"Begriff": ["a", None, None, None]}),
    ],
)
def test_a_missing_value_keeps_its_place(given):
    assert list(Strings(given, "the list", "fr")) == ["a", "", "", ""]


def test_a_missing_expression_has_no_answer_and_another_item_is_named(model):
    assert [len(answers) for answers in model.translate_many(["ministre", None], 1)] == [1, 0]
    with pytest.raises(mwegpu.InputError, match=r"item 2, \('a', 'b'\), is no text"):
        list(model.translate_many(["ministre", ("a", "b")]))


def test_a_dict_of_terms_is_no_table():
    assert list(Strings(Counter(source=2, fr=1), "", "fr")) == ["source", "fr"]
    assert list(Strings({"source": ["spring"], "ministre": ["minister"]}, "", "fr")) == ["source", "ministre"]


def test_a_string_is_not_taken_for_its_letters(model):
    calls = [
        lambda: model.markup("chat", ["chat"]),
        lambda: model.markup(["chat"], "chat", format="jsonl"),
        lambda: mwegpu.markup("chat", {"chat": "cat"}),
        lambda: lexicon.comparable(SAMPLES / "documents.jsonl", columns="fr,en", terms="chat"),
        lambda: list(read_triples("abc")),
    ]
    for call in calls:
        with pytest.raises(mwegpu.SettingError, match="must be a list"):
            call()


@pytest.mark.parametrize("method", ["translate", "explain", "concordance"])
def test_a_list_is_not_taken_for_an_expression(model, method):
    with pytest.raises(mwegpu.SettingError, match="is no expression"):
        getattr(model, method)(["ministre"])


def test_one_name_stands_for_a_list_of_one():
    assert Serving(allow_host="example.org").allow_host == ("example.org",)
    assert lexicon.gender(SAMPLE[0], "fr") == lexicon.gender([SAMPLE[0]], "fr") != []


def test_a_table_is_a_glossary():
    frame, languages = pd.DataFrame({"en": ENGLISH, "fr": FRENCH}), {"src_lang": "fr", "tgt_lang": "en"}
    [finding] = mwegpu.check([("le ministre", "the clerk")], glossary=frame, **languages)
    assert finding.expected == "minister"
    [line] = mwegpu.markup(["le rapport"], frame, **languages)
    assert json.loads(line)["terms"][0]["translations"] == [{"target": "report", "score": 1.0}]
    assert lexicon.coverage(frame, pd.DataFrame({"text": ["le rapport"]}), language="fr").covered_tokens == 1
    merged, _ = lexicon.merge({"a": frame, "b": [("rapport", "report")]}, **languages)
    assert {(row.source, row.target) for row in merged} == set(zip(FRENCH, ENGLISH, strict=True))


def test_a_table_of_triples():
    frame = pd.DataFrame({"count": [3], "dependent": ["décision"], "head": ["prendre"], "relation": ["VO"]})
    assert list(read_triples(frame)) == [("prendre", "VO", "décision")]


@given(st.lists(st.tuples(st.text(), st.text()), min_size=1), st.permutations(["id", "fr", "en"]))
def test_no_row_is_lost_in_any_order_of_columns(pairs, order):
    columns = {"id": list(range(len(pairs))), "fr": [pair[0] for pair in pairs], "en": [pair[1] for pair in pairs]}
    assert list(read_pairs({name: columns[name] for name in order}, "", ("fr", "en"))) == pairs
