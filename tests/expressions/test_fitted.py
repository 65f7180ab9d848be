import numpy as np

import mwegpu
from mwegpu.expressions import fitted
from mwegpu_kernels.ops import HOST


def test_scores_fall_and_min_score_cuts(model):
    scores = [row.score for row in model.translate("ordre du jour", 10)]
    assert scores == sorted(scores, reverse=True) and 1 >= scores[0] > 0.5 > scores[-1] >= 0
    assert len(model.translate("ordre du jour", 10, min_score=0.5)) == sum(score >= 0.5 for score in scores)


def test_a_different_translation_displaces_a_second_near_copy():
    marks = np.array([[0b11, 0b11], [0b01, 0b01], [0b11, 0b111], [0b1000, 0b1000], [0b10000, 0b10000]])
    assert fitted._varied(HOST, np.array([0, 5]), marks.T, np.array([1, 1, 1, 0, 1], bool)).tolist() == [
        True,
        True,
        False,
        False,
        True,
    ]
    assert fitted._varied(HOST, np.array([0, 5]), marks.T, np.zeros(5, bool)).all()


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
    assert best(*six, exact=True).score < 0.4 and best(*six).score < 0.4


def test_a_verbal_expression_that_stands_once_may_get_its_verb_across_a_gap(place):
    things = [("at night", "bei Nacht"), ("for Anna", "für Anna"), ("with joy", "mit Freude")]
    words = [("we made it", "wir machten es"), ("they make it", "sie machen es"), ("the gestures", "die Gesten")]
    pairs = [(f"{a} {b}", f"{c} {d}") for a, c in [*words, ("and we", "und wir")] for b, d in things] * 3
    pairs.append(("and we made gestures for Anna", "und wir Gesten für Anna machten"))
    best = mwegpu.train(pairs, src_lang="en", tgt_lang="de", **place).translate("made gestures")[0]
    assert (best.target, best.source_count) == ("Gesten ... machten", 1)
