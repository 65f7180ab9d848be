"""One language's text, held and analysed as a side of a corpus is."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain, islice

import numpy as np

from mwegpu_kernels.host.chunks import split_chunks

from ..corpus.encoder import Encoder
from ..corpus.helpers import Helpers
from ..corpus.pooling import analyse
from ..corpus.reader import tokenizer_for
from ..corpus.text import Text
from ..language.function_words import classify
from .languages import detected

_BLOCK = 50_000  # sentences


def text_of(sentences: Iterable[str], language: str | None, threads: int = 1) -> Text:
    """Pooled by lemma. Without a language, it is detected."""
    stream = iter(sentences)
    first = list(islice(stream, _BLOCK)) or [""]
    encoder = Encoder(tokenizer_for(None, first))
    with Helpers(threads) as helpers:
        for block in chain([first], iter(lambda: list(islice(stream, _BLOCK)), [])):
            encoder.append(encoder.encode(*split_chunks(block), helpers), np.ones(len(block), np.bool_))
    arrays = encoder.finish()
    pooled = analyse(Text(arrays, language or detected(Text(arrays, None))), True)
    pooled.arrays = {**pooled.arrays, "classes": classify(pooled.vocabulary, pooled.counts, pooled.language)[0]}
    return pooled
