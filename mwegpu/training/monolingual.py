"""One language's text, held and analysed as a side of a corpus is."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import chain, islice

import numpy as np

from mwegpu_kernels.arrays import Array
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
    return classified(analyse(Text(arrays, language or detected(Text(arrays, None))), True))


def classified(corpus: Text, more: Mapping[str, Array] | None = None) -> Text:
    """With its function words, as far as they can be told without the other side. more: other arrays to add."""
    classes = classify(corpus.vocabulary, corpus.counts, corpus.language)[0]
    return Text({**corpus.arrays, **(more or {}), "classes": classes}, corpus.language)
