"""The learnt choice of form, its doubt, and its fitting. The sentences are model-written, or generated."""

import random

import numpy as np
import pytest

import mwegpu
from mwegpu.evaluation.form_fitting import fit_forms, label_forms
from mwegpu.evaluation.references import Reference
from mwegpu.expressions.settings import Scoring
from mwegpu.model import ModelCore
from mwegpu.runtime.store import prefixed, section
from mwegpu.terminology import remarks
from mwegpu.training.options import find_evidence
from mwegpu.words.citing import choice, network
from mwegpu.words.citing.options import StoredOptions
from mwegpu_kernels.arrays import Ragged
from mwegpu_kernels.ops import HOST
from mwegpu_kernels.resources import Resources

_LETTERS = random.Random(0)
NOUNS = ["".join(map(_LETTERS.choice, ["bdfghklmnprstv", "aeiou"] * 2 + ["dklmnprt"])) for _ in range(60)]
ADJECTIVES = {"red": "rubed", "old": "vetul", "new": "novel"}
ENGLISH = dict(zip(NOUNS, (f"{noun[::-1]}ump" for noun in NOUNS), strict=True))


def made_up_language():
    """A subject and its adjective end in -os, and after a preposition in -ai, which is commoner."""
    rng, pairs = random.Random(0), []
    for noun, english in ENGLISH.items():
        adjective = rng.choice(list(ADJECTIVES))
        pairs += [(f"{english} is here", f"{noun}os esti tia"), (english, f"{noun}os")]
        pairs += [
            (f"{verb} with {english}", f"{other} kun {noun}ai") for verb, other in (("go", "iru"), ("run", "kuru"))
        ]
        pairs += [(f"sit in {adjective} {english}", f"sidu en {ADJECTIVES[adjective]}ai {noun}ai")] * 2
        if NOUNS.index(noun) % 2:
            pairs += [(f"{adjective} {english} is here", f"{ADJECTIVES[adjective]}os {noun}os esti tia")]
    return pairs


def phrases(pairs):
    """Each adjective with its noun, and the translation as a dictionary would give it."""
    found = {en[7:]: other[8:].replace("ai", "os") for en, other in pairs if en.startswith("sit in")}
    return [Reference(expression, [target]) for expression, target in found.items()]


def share_right(translator, references):
    found = translator.translations(reference.expression for reference in references)
    return np.mean([answers[0].target in wanted for answers, (_, wanted) in zip(found, references, strict=True)])


@pytest.fixture(scope="module")
def made_up(place):
    return mwegpu.train(made_up_language(), src_lang="en", tgt_lang="qaa", **place)._core


def test_a_language_without_rules_mostly_gets_phrases_that_agree_and_stand_nowhere(made_up):
    never_as_subject = phrases(made_up_language())[::2]
    by_rules = {name: array for name, array in made_up.arrays.items() if ".options." not in name}
    assert share_right(ModelCore(made_up.meta, by_rules).translator(Scoring()), never_as_subject) == 0
    assert share_right(made_up.translator(Scoring()), never_as_subject) > 0.5


def test_the_choice_is_learnt_from_references():
    """Even the opposite of the shipped one, and it carries over to other words."""
    model = mwegpu.train(made_up_language(), src_lang="en", tgt_lang="qaa", backend="cpu")._core
    wanted = [Reference(english, [f"{noun}ai"]) for noun, english in ENGLISH.items()]
    evidence = find_evidence(model.backend.ops, model.texts(), Ragged(**section(model.arrays, "links")), 1, Resources())
    fitted = fit_forms([label_forms(model.translator(Scoring()), evidence, wanted[::2])])
    options = prefixed(evidence.arrays(network.FormNetwork.parse(fitted.text())), "target")
    refitted = ModelCore(model.meta, {**model.arrays, **options})
    assert [share_right(one.translator(Scoring()), wanted[1::2]) for one in (model, refitted)] == [0, 1]


def test_every_back_end_counts_the_same_evidence(made_up):
    links = Ragged(**section(made_up.arrays, "links"))
    found, on_host = (find_evidence(xp, made_up.texts(), links, 1, Resources()) for xp in (made_up.backend.ops, HOST))
    assert all(np.array_equal(values, on_host.features[name]) for name, values in found.features.items())
    assert all(map(np.array_equal, found.neighbours, on_host.neighbours))


def test_a_model_keeps_the_weights_that_chose_its_forms(made_up, monkeypatch):
    stored, shipped = StoredOptions.of(made_up.target.arrays).weights, network.shipped().weights
    assert all(map(np.array_equal, stored, shipped))
    before = share_right(made_up.translator(Scoring()), phrases(made_up_language()))
    monkeypatch.setattr(network.FormNetwork, "parse", None)
    network.shipped.cache_clear()
    assert (
        share_right(ModelCore(made_up.meta, made_up.arrays).translator(Scoring()), phrases(made_up_language()))
        == before
    )


GERMAN = [
    ("The new package is ready.", "Das neue Paket ist fertig."),
    ("Check the new package.", "Prüfen Sie das neue Paket."),
    ("Send the new package today.", "Senden Sie das neue Paket heute."),
    ("The package is heavy.", "Das Paket ist schwer."),
    ("Close the old filter.", "Schließen Sie den alten Filter."),
    ("The old filter is hot.", "Der alte Filter ist heiß."),
    ("The filter is new.", "Der Filter ist neu."),
    ("The door is old.", "Die Tür ist alt."),
]


@pytest.fixture(scope="module")
def german():
    return mwegpu.train(GERMAN, src_lang="en", tgt_lang="de", backend="cpu")


def test_an_article_tells_the_gender_that_an_adjective_then_shows(german):
    assert [german.translate(term)[0].target for term in ("new package", "old filter")] == [
        "neues Paket",
        "alter Filter",
    ]


def test_a_doubtful_form_is_one_that_the_corpus_has(german, monkeypatch):
    monkeypatch.setattr(choice, "_TO_MAKE_UP", 1.1)
    assert german.translate("new package")[0].target == "neue Paket"


def test_a_glossary_flags_it_and_says_so(monkeypatch, tmp_path):
    def flagged():
        glossary = mwegpu.extract(GERMAN, src_lang="en", tgt_lang="de", backend="cpu")
        glossary.save(tmp_path / "glossary.txt", "omegat")
        sources = {entry.source for entry in glossary if "doubtful-form" in entry.flags}
        return sources, "check the form" in (tmp_path / "glossary.txt").read_text("utf-8")

    monkeypatch.setattr(remarks, "DOUBTFUL", 0)
    assert flagged() == (set(), False)
    monkeypatch.setattr(remarks, "DOUBTFUL", 0.999)
    sources, is_said = flagged()
    assert "new package" in sources and is_said


def test_a_score_holds_the_doubt_and_the_score_command_agrees(german):
    translator = german._core.translator(Scoring(top=5))
    [results] = translator.results(["new package"])
    focused = translator.focus(next(translator.parts(["new package"])))
    scores, by_words = np.asarray(results.rows["score"]), translator.best(focused).score
    assert results.form_chances[0] < 0.99 and scores[0] == pytest.approx(by_words[0] * results.form_chances[0])
    assert (np.diff(scores) <= 0).all()
    assert german.score("new package", "neues Paket").score == pytest.approx(scores[0])
    assert german.translate("new package", min_score=(scores[0] + by_words[0]) / 2) == []


def test_a_verbs_form_that_is_a_noun_too_stays():
    pairs = [
        (f"{one} planification", f"{other} planning") for one, other in (("sa", "his"), ("notre", "our"), ("ma", "my"))
    ]
    pairs += [("sa ville", "his town"), ("notre plan", "our plan"), ("ma ville", "my town"), ("ils voient", "they see")]
    assert mwegpu.train(pairs, src_lang="fr", tgt_lang="en").translate("planification")[0].target == "planning"
