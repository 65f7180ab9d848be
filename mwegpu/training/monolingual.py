"""One language's text, held and analysed as a side of a corpus is."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain, islice

import numpy as np

from mwegpu_kernels.resources import Resources
from mwegpu_kernels.search import indexing

from ..corpus.encoder import ChunkEncoder, Collector, Encoded
from ..corpus.reader import WORKER_BYTES, Opening
from ..runtime import workers
from ..words.assembly import Assembly
from ..words.text import Text
from ..words.vocabulary import POOLED

_OPENING, _BLOCK = 50_000, 10_000  # sentences


def text_of(sentences: Iterable[str], language: str | None, resources: Resources | None = None) -> Text:
    """Pooled by lemma, with its function words as far as they can be told without another side. Without a language,
    that is detected.
    """
    stream, resources = iter(sentences), resources or Resources()
    first = list(islice(stream, _OPENING)) or [""]
    opening, stream = Opening.of(first, None), chain(first, stream)
    encoder, read = ChunkEncoder(opening.tokenizer), Collector(resources)

    def encode(block: list[str]) -> Encoded:
        return encoder.pack(encoder.encode(block), np.ones(len(block), np.bool_))

    assembly = Assembly([opening], [language], POOLED, resources)
    with assembly.running():
        blocks = iter(lambda: list(islice(stream, _BLOCK)), [])
        for encoded in workers.process_map(encode, blocks, workers.affordable(resources, WORKER_BYTES)):
            read.append(encoded)()
        assembly.number([read], [language])
        [corpus] = assembly.texts()
    index = indexing.build(corpus.side.tokens, corpus.side.size, resources)
    corpus.add({"index.order": index.order, "index.starts": index.starts})
    return corpus
