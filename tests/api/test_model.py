import itertools
import pickle
import re
from dataclasses import replace
from inspect import signature

import pytest

import mwegpu
from mwegpu.runtime.devices import Runtime
from tests.pages import ROOT

INNER = """arrays backend decoder decoder_for direction host languages loaded meta name_languages open runtime settings
    source spare target texts trained translator word_table"""


def test_a_model_shows_only_what_the_manual_documents(model):
    documented = set(re.findall(r"^### Model\.(\w+)", (ROOT / "docs" / "functions.md").read_text("utf-8"), re.M))
    for shown in (model, mwegpu.Model):
        assert {name for name in dir(shown) if name[0] != "_"} == documented
    assert len(documented) == 18


@pytest.mark.parametrize("name", INNER.split())
def test_an_inner_name_works_and_warns_its_caller(model, name):
    with pytest.warns(DeprecationWarning, match=f"Model.{name} is deprecated") as warned:
        assert getattr(model, name) is not None
    assert [warning.filename for warning in warned] == [__file__]


def test_the_earlier_ways_to_make_and_change_a_model(folder, model):
    with pytest.warns(DeprecationWarning):
        made = [mwegpu.Model.open(folder, Runtime("cpu")), mwegpu.Model(model.meta, model.arrays)]
        made[0].runtime = Runtime("cpu", memory="1M")
    assert made[1].translate("ministre") == model.translate("ministre")
    with pytest.raises(mwegpu.SettingError, match="--memory 1M is too small"):
        made[0].translate("ministre")


def test_a_misspelt_name_is_still_an_error(model):
    for holder in (model, mwegpu.Model):
        with pytest.raises(AttributeError, match="no attribute 'translat'"):
            holder.translat  # noqa: B018


def test_a_model_pickles():
    model = mwegpu.train([("le chat", "the cat"), ("le chien", "the dog")], threads=1)
    assert pickle.loads(pickle.dumps(model)).translate("chat") == model.translate("chat")


def test_a_path_is_not_taken_for_a_model(folder):
    with pytest.raises(mwegpu.SettingError, match="is not a model; give what"):
        mwegpu.lexicon.units(str(folder))


def test_align_and_align_lines_take_the_same_keywords():
    assert signature(mwegpu.Model.align).parameters == signature(mwegpu.Model.align_lines).parameters


@pytest.mark.parametrize("corpus", [None, [("Je lis le rapport.", "I read the report."), ("", "Nothing.")]])
def test_align_is_saved_as_the_lines(model, tmp_path, corpus):
    for switches in itertools.product((False, True), repeat=3):
        keywords = dict(zip(("posteriors", "scores", "tokens"), switches, strict=True))
        model.align(corpus, **keywords).save(tmp_path / "links")
        assert (tmp_path / "links").read_text("utf-8").splitlines() == list(model.align_lines(corpus, **keywords))


def test_align_gives_the_tokens_that_links_count(model):
    [plain], [full] = (model.align([("Je lis l'avis.", "I read it.")], tokens=tokens) for tokens in (False, True))
    assert full.tokens == (["Je", "lis", "l'", "avis", "."], ["I", "read", "it", "."])
    assert replace(full, tokens=None) == plain
