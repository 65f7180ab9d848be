import mwegpu
from mwegpu.language.function_words import FUNCTION
from tests.helpers import noisy_pairs


def test_function_words_come_from_a_list_or_from_frequency(model):
    def function_words(text):
        return {word for word, kind in zip(text.vocabulary, text.classes, strict=True) if kind == FUNCTION}

    assert {"de", "le", "pour"} <= function_words(model._core.source) and "pommes" not in function_words(
        model._core.source
    )
    unlisted = function_words(mwegpu.train(noisy_pairs(300, words=3000), model="ibm1")._core.source)
    assert "s1" in unlisted and len(unlisted) < 60
