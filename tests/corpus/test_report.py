import mwegpu
from tests.helpers import noisy_pairs, sample_pairs


def test_warnings_about_the_sides():
    def warnings(pairs):
        return " ".join(
            mwegpu.train(pairs, pretokenized=True, model="ibm1", iterations=1)._core.meta["corpus"]["warnings"]
        )

    sources, targets = map(list, zip(*noisy_pairs(600), strict=True))
    assert warnings(zip(sources, targets, strict=True)) == warnings(sample_pairs()) == ""
    assert "shifted against each other from about line 30" in warnings(
        zip(sources, [*targets[:302], *targets[303:], "t1"], strict=True)
    )
    assert "same text" in warnings(zip(sources, sources, strict=True))
    assert "unrelated" in warnings(zip(sources, reversed(targets), strict=True))
