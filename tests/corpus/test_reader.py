import mwegpu
from mwegpu.runtime import limits


def test_skipped_pairs_are_counted_and_keep_their_place(caplog):
    model = mwegpu.train([("a", "x"), ("", "y"), (" ", ""), ("a " * (limits.SENTENCE_TOKENS + 1), "z"), ("a", "x")])
    assert model._core.meta["corpus"]["skipped"] == {
        "with an empty side": 1,
        "empty": 1,
        f"longer than {limits.SENTENCE_TOKENS} tokens": 1,
    }
    assert "1 with an empty side (the pairs, line 2)" in caplog.text
    assert [str(links) for links in model.align()] == ["0-0", "", "", "", "0-0"]
    assert model._core.target.vocabulary == ["", "x"] and model.table().probs.tolist() == [1, 1]
