"""Telling the user each side's language, and what there is for it."""

from __future__ import annotations

import logging
from collections.abc import Sequence

from ..formats.read.languages import english_name
from ..language import lemmas
from ..runtime.messages import log
from ..words.text import Text

_LACKING = {
    lemmas.STEMS: "there is no list of lemmas for %s, so its words are pooled by stem, and cited as the corpus shows",
    lemmas.LEARNT: "there is no lemmatiser for %s, so its inflection is learnt from the corpus",
}


def say_languages(texts: Sequence[Text], named: Sequence[str | None], guessed: Sequence[str | None] = ()) -> None:
    """named: by the user or by the files. guessed: of text that was tokenised already, by its function words."""
    if not log.isEnabledFor(logging.INFO):
        return
    codes = guessed if texts[0].is_verbatim else [corpus.language for corpus in texts]
    names = [
        f"{english_name(code)} ({code}{'' if given else ', guessed'})" if code else "unknown"
        for code, given in zip(codes, named, strict=True)
    ]
    log.info("languages: %s to %s%s", *names, "" if all(named) else "; --src-lang and --tgt-lang set them")
    for side, corpus in zip(("source", "target"), texts, strict=True):
        if lacking := _LACKING.get(corpus.lemmatiser.name):
            log.info(lacking, english_name(corpus.language) if corpus.language else f"the unknown {side} language")
