"""A corpus's links as the lines that `align` writes."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from mwegpu_kernels.arrays import Ragged
from mwegpu_kernels.host import text

from ..corpus.reader import sides
from ..formats.write.links import packed_text
from ..formats.write.rows import as_text, lines
from ..runtime.messages import progress
from .decoding import Aligned, Decoder, NewText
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
    texts, done = decoder.texts if shown.tokens else (), 0
    total = len(decoder.texts[0].side.offsets) - 1 if new is None else None
    with progress("aligning", total, "pairs") as advance:
        for block, aligned in decoder.blocks(new, linking):
            if block is None:
                tokens = [own.tokenized(done, done + aligned.links.rows) for own in texts]
            else:
                given = zip(texts, sides(block), strict=False)
                tokens = [text.encode([" ".join(own.split(line)) for line in side]) for own, side in given]
            yield _render(tokens, aligned, shown)
            done += aligned.links.rows
            advance(aligned.links.rows)
