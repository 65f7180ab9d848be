import pytest

from mwegpu.evaluation import translations


def test_the_measures():
    answers, references = (
        [[("b", "a"), ("a", "b")], [], [("c",)]],
        [[("a", "b")], [("x", "y", "z"), ("x",)], [("c",)]],
    )
    expected = {"expressions": 3, "answered": 2, "top1": 100 / 3, "top2": 200 / 3, "wer": 75, "per": 25}
    assert translations.score(answers, references, 2) == pytest.approx(expected)
    assert translations.coverage([["a", "q", "b"], ["x"], []], references, 2) == pytest.approx((1 / 2 + 1 / 3) / 3)
