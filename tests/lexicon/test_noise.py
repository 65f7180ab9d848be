from pathlib import Path

import pytest

import mwegpu
from mwegpu.lexicon import noise
from tests.helpers import noisy_pairs


def test_the_sentence_features():
    model = mwegpu.train(
        [("a 1 , b", "x 2 y z !"), *[("a b", "x y"), ("1", "2"), ("b a", "y x")] * 9], pretokenized=True
    )
    assert str(model.align(symmetrize="intersection")[0]) == "0-0 1-1"
    features = {name: values[0] for name, values in noise.sentence_features(model._core).items()}
    assert features == pytest.approx(
        {"unsafe_align": 5 / 9, "unsafe_jump": 1 / 2, "unsafe_digits": 1 / 2, "oov": 0.4, "punctuation": 0.2}
    )


def test_filter(run):
    pairs = noisy_pairs(300)
    mwegpu.train(pairs, pretokenized=True, output="m")
    Path("glossary").write_text("".join(f"s{k}\tt{k}\tt{k + 1}\tunknown word\n" for k in range(1, 40)))
    labels = "source\ttarget\tlabel\n" + "".join(
        f"s{k}\tt{k}\taccepted\ns{k}\tt{k + 1}\trejected\n" for k in range(1, 40, 3)
    )
    Path("labels").write_text(labels)
    Path("parse").write_text("1\tx\tx\tX\t_\t_\t0\troot\t_\t_\n\n" * len(pairs))
    rows = run("lexicon", "filter", "m", "glossary", "--labels", "labels", "--parse", "parse").rows
    assert [(row["source"], row["target"]) for row in rows] == [(f"s{k}", f"t{k}") for k in range(1, 40)]
    for wrong, message in (
        (labels.replace("rejected", "accepted"), "both classes"),
        (labels.replace("label", "note"), "no column label"),
        (labels + "a\tb\tperhaps", "line 28"),
    ):
        Path("labels").write_text(wrong)
        run("lexicon", "filter", "m", "glossary", "--labels", "labels").refused(message)
