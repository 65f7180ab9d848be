import json
from importlib import resources

import numpy as np
import pytest

import mwegpu
from mwegpu.expressions import fitted
from mwegpu.expressions.words import WordProperties
from mwegpu.language.function_words import CONTENT
from mwegpu_kernels.arrays import WIDTH, Candidates
from mwegpu_kernels.ops import HOST


def test_scores_fall_and_min_score_cuts(model):
    scores = [row.score for row in model.translate("ordre du jour", 10)]
    assert scores == sorted(scores, reverse=True) and 1 >= scores[0] > 0.5 > scores[-1] >= 0
    assert len(model.translate("ordre du jour", 10, min_score=0.5)) == sum(score >= 0.5 for score in scores)


def rows_of(model, *phrases):
    target = model._core.target
    return np.array([[*map(target.find, phrase.split()), *[0] * (WIDTH - len(phrase.split()))] for phrase in phrases])


def test_a_different_translation_displaces_a_second_near_copy(model):
    words = rows_of(model, "human rights", "rights", "the human rights", "railway", "climate change").astype(np.int32)
    target, spans = WordProperties(model._core.target, HOST).stems, Candidates(np.array([0, 5]), words)
    assert np.flatnonzero(fitted._varied(target, spans, np.array([1, 1, 1, 0, 1], bool))).tolist() == [0, 1, 4]
    assert fitted._varied(target, spans, np.zeros(5, bool)).all()


def test_no_two_content_words_are_near_copies_unless_they_have_one_stem(model):
    text = model._core.target
    content = np.flatnonzero(text.classes == CONTENT)[1:].astype(np.int32)
    first, second = (words.ravel() for words in np.meshgrid(content, content))
    rows, others = (np.pad(words[:, None], ((0, 0), (0, WIDTH - 1))) for words in (first, second))
    found = WordProperties(text, HOST).stems.near_copies(rows, others, np.arange(len(rows)))
    assert len(content) > 63 and np.array_equal(found, text.stems[first] == text.stems[second])


def test_weights_with_a_damaged_network_are_refused(model, tmp_path):
    stored = json.loads((resources.files("mwegpu") / "data" / "ranker-lemmas.json").read_text("utf-8"))
    for kind in stored["kinds"].values():
        kind["network"]["out"].pop()
    (tmp_path / "weights.json").write_text(json.dumps(stored))
    with pytest.raises(mwegpu.InputError, match="holds no ranker weights"):
        model.translate("ordre du jour", weights=tmp_path / "weights.json")


def test_one_part_of_a_gapped_translation_is_never_a_sure_answer():
    """Every translation ends in `account`, but the verb varies. Among six verbs, no answer deserves trust."""

    def best(*verbs, exact=False):
        things = [f"big{number} old{number} thing{number}" for number in range(12)]
        pairs = [(f"{thing} ici", f"{thing} here") for thing in things] * 3
        pairs += [("prendre cela", f"{verb} that") for verb in verbs] * 3 + [("un compte", "an account")] * 3
        pairs += [(f"prendre {x} compte", f"{verbs[at % len(verbs)]} {x} account") for at, x in enumerate(things)]
        return mwegpu.train(pairs, src_lang="fr", tgt_lang="en", backend="cpu", exact=exact).translate(
            "prendre ... compte"
        )[0]

    assert best("weigh", "ponder", "grasp", "seize").target.endswith(" ... account")
    six = ("weigh", "ponder", "grasp", "seize", "gauge", "judge")
    assert best(*six, exact=True).score < 0.3 and best(*six).score < 0.3  # `extract` lists none of them


def test_a_verbal_expression_that_stands_once_may_get_its_verb_across_a_gap(place):
    things = [("at night", "bei Nacht"), ("for Anna", "für Anna"), ("with joy", "mit Freude")]
    words = [("we made it", "wir machten es"), ("they make it", "sie machen es"), ("the gestures", "die Gesten")]
    pairs = [(f"{a} {b}", f"{c} {d}") for a, c in [*words, ("and we", "und wir")] for b, d in things] * 3
    pairs.append(("and we made gestures for Anna", "und wir Gesten für Anna machten"))
    best = mwegpu.train(pairs, src_lang="en", tgt_lang="de", **place).translate("made gestures")[0]
    assert (best.target, best.source_count) == ("Gesten ... machten", 1)
