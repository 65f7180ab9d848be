"""A corpus's links as the lines that `align` writes."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from mwegpu_kernels.arrays import Ragged
from mwegpu_kernels.host import text

from ..formats.read.units import sides
from ..formats.write.links import packed_text
from ..formats.write.rows import as_text, lines
from ..runtime.messages import progress
from .decoding import Aligned, Decoder, NewText, Place
from .settings import LinkFields, Linking


def _render(tokens: list[Ragged], aligned: Aligned, shown: LinkFields) -> bytes:
    """The line of a skipped pair is empty."""
    fields = [*tokens, packed_text(aligned.links, aligned.posteriors if shown.posteriors else None)]
    if shown.scores:
        fields.append(as_text(aligned.scores))
    rows = text.paste(fields, [*[" ||| "] * (len(fields) - 1), ""])
    return lines([rows.keep(np.repeat(~np.isnan(aligned.scores), rows.lengths()))], "")


def link_lines(decoder: Decoder, new: NewText | None, linking: Linking, shown: LinkFields) -> Iterator[bytes]:
    """new: None for the training corpus."""
    texts = decoder.texts if shown.tokens else ()

    def render(place: Place, aligned: Aligned) -> tuple[int, bytes]:
        if isinstance(place, slice):
            tokens = [text.tokenized(place.start, place.stop) for text in texts]
        else:
            given = zip(texts, sides(place), strict=False)
            tokens = [text.encode([" ".join(corpus.split(line)) for line in side]) for corpus, side in given]
        return aligned.links.rows, _render(tokens, aligned, shown)

    with progress("aligning", decoder.texts[0].side.pairs if new is None else None, "pairs") as advance:
        for pairs, block in decoder.blocks(new, linking, render):
            yield block
            advance(pairs)
