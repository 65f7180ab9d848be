"""A corpus's links as the lines that `align` writes, or as a list that is saved as those."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from mwegpu_kernels.arrays import Ragged
from mwegpu_kernels.host import text

from ..formats.read.units import sides
from ..formats.write.links import packed_text
from ..formats.write.results import Layout, Listed
from ..formats.write.rows import as_text, lines
from ..runtime.messages import progress
from ..words.text import Text
from .decoding import Aligned, Alignment, Decoder, NewText, Place
from .settings import LinkFields, Linking


def _render(tokens: list[Ragged], aligned: Aligned, shown: LinkFields) -> bytes:
    """The line of a skipped pair is empty."""
    fields = [*tokens, packed_text(aligned.links, aligned.posteriors if shown.posteriors else None)]
    if shown.scores:
        fields.append(as_text(aligned.scores))
    rows = text.paste(fields, [*[" ||| "] * (len(fields) - 1), ""])
    return lines([rows.keep(np.repeat(~np.isnan(aligned.scores), rows.lengths()))], "")


def _tokens(texts: Sequence[Text], place: Place) -> list[Ragged]:
    """Of each side, each pair's tokens with spaces between them."""
    if isinstance(place, slice):
        return [corpus.tokenized(place.start, place.stop) for corpus in texts]
    given = zip(texts, sides(place), strict=False)
    return [text.encode([" ".join(corpus.split(line)) for line in side]) for corpus, side in given]


def link_lines(decoder: Decoder, new: NewText | None, linking: Linking, shown: LinkFields) -> Iterator[bytes]:
    """new: None for the training corpus."""
    texts = decoder.texts if shown.tokens else ()

    def render(place: Place, aligned: Aligned) -> tuple[int, bytes]:
        return aligned.links.rows, _render(_tokens(texts, place), aligned, shown)

    with progress("aligning", decoder.texts[0].side.pairs if new is None else None, "pairs") as advance:
        for pairs, block in decoder.blocks(new, linking, render):
            yield block
            advance(pairs)


def _line(shown: LinkFields, alignment: Alignment) -> str:
    """What `_render` gives for one pair."""
    if math.isnan(alignment.score):
        return ""
    links = str(alignment)
    if shown.posteriors:
        weighted = zip(links.split(), np.round(alignment.posteriors, 3), strict=True)
        links = " ".join(f"{link}:{posterior:.6g}" for link, posterior in weighted)
    tokens = map(" ".join, alignment.tokens or ())
    return " ||| ".join([*tokens, links, *[f"{alignment.score:.6g}"] * shown.scores])


class Alignments(Listed[Alignment]):
    """Saved as a line for each pair, or with their scores under the name of a table."""

    def rows(self, format: str) -> Iterable[tuple[str, float]]:
        return ((str(alignment), alignment.score) for alignment in self)


def alignments(decoder: Decoder, new: NewText | None, linking: Linking, shown: LinkFields) -> Alignments:
    texts, found = decoder.texts if shown.tokens else (), list[Alignment]()
    for tokens, aligned in decoder.blocks(new, linking, lambda place, aligned: (_tokens(texts, place), aligned)):
        of_block = list(aligned.alignments())
        if tokens:
            sources, targets = ([line.split(" ") if line else [] for line in text.decode(side)] for side in tokens)
            of_block = [replace(each, tokens=(sources[at], targets[at])) for at, each in enumerate(of_block)]
        found += of_block
    return Alignments(found, Layout(("links", "score"), line=partial(_line, shown)))
