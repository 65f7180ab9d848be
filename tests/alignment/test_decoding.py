import math

import pytest

import mwegpu
from tests.helpers import noisy_pairs


@pytest.mark.parametrize("kind", ["ibm1", "diagonal", "hmm"])
def test_a_saved_model_aligns_new_text_as_it_aligned_the_training_text(tmp_path, place, kind):
    pairs = noisy_pairs(150)
    mwegpu.train(pairs, pretokenized=True, model=kind, output=tmp_path / "model", **place)
    model = mwegpu.load(tmp_path / "model", **place)
    assert list(map(str, model.align(pairs[::-3]))) == list(map(str, model.align()[::-3]))
    linked = [
        (source.split()[i][1:], target.split()[j][1:])
        for (source, target), alignment in zip(pairs, model.align(), strict=True)
        for i, j in alignment.links
    ]
    assert len(linked) > 800 and sum(first == second for first, second in linked) > 0.8 * len(linked)


def test_unknown_words_and_scores(model):
    good, unknown, bad, empty = model.align(
        [
            ("le ministre lit", "the minister reads"),
            ("le zorglub lit", "the zorglub reads"),
            ("le ministre lit", "potatoes and milk"),
            ("", "x"),
        ]
    )
    assert str(good) == str(unknown) == "0-0 1-1 2-2" and min(good.posteriors) > 0.9
    assert good.score > bad.score + 3 and math.isnan(empty.score)


def test_one_direction():
    model = mwegpu.train(noisy_pairs(60), pretokenized=True, direction="reverse")
    assert all(len({i for i, _ in alignment.links}) == len(alignment.links) > 0 for alignment in model.align()[:5])
    assert model.translate("t3", reverse=True)[0].target == "s3"
    with pytest.raises(mwegpu.SettingError, match="--direction both"):
        model.align(symmetrize="union")
    with pytest.raises(mwegpu.SettingError, match="add --reverse"):
        model.translate("s3")
