"""What training does with each side's language: it tells it, says what it has for it, and pools its words."""

from __future__ import annotations

import logging
from collections.abc import Callable

import numpy as np

from mwegpu_kernels.arrays import Array

from ..corpus.pooling import analyse
from ..corpus.text import Text
from ..formats.read.languages import english_name
from ..language import lemmas
from ..language.detection import detect
from ..language.function_words import guess_language
from ..runtime.messages import log

_SAMPLE = 200  # sentences
_LACKING = {
    lemmas.STEMS: "there is no list of lemmas for %s, so its words are pooled by stem and answered as they stand",
    lemmas.LEARNT: "there is no lemmatiser for %s, so its endings are learnt from the corpus",
}


def detected(corpus: Text) -> str | None:
    if corpus.tokenizer is None:  # only its function words depend on it
        return guess_language(corpus.vocabulary, corpus.counts[:200]) if log.isEnabledFor(logging.INFO) else None
    pairs = np.flatnonzero(corpus.side.lengths())
    sample = corpus.sentences(pairs[:: 1 + len(pairs) // _SAMPLE])
    return detect(sample, corpus.vocabulary, corpus.counts)


def prepared(texts: list[Text], pooled: bool, empty: Callable[..., Array]) -> list[Text]:
    """Text that was tokenised already stays as it is."""
    codes = [own.language or detected(own) for own in texts]
    names = [
        f"{english_name(code)} ({code}{'' if own.language else ', guessed'})" if code else "unknown"
        for own, code in zip(texts, codes, strict=True)
    ]
    hint = "" if all(own.language for own in texts) else "; --src-lang and --tgt-lang set them"
    log.info("languages: %s to %s%s", *names, hint)
    if texts[0].tokenizer is None:
        return texts
    analysed = [analyse(Text(own.arrays, code), pooled, empty) for own, code in zip(texts, codes, strict=True)]
    for side, own in zip(("source", "target"), analysed, strict=True):
        if lacking := _LACKING.get(own.analysis["lemmatiser"]["name"]):
            log.info(lacking, english_name(own.language) if own.language else f"the unknown {side} language")
    return analysed
