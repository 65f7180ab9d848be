"""A phrase table from links (Koehn, Och and Marcu 2003).

    p(e|f)   = c(f, e) / c(f), over the extracted pairs
    lex(e|f) = product over the words of e of the mean w(e_j|f_i) over its links, or w(e_j|NULL)

w is the relative frequency of links. All links of a word lie inside a consistent pair, so its factor is
the same in every pair that holds it, and a lexical weight is a product over a span of one array.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import NULL, Array, Ragged, Side, offsets_of, owners, ranges, slices
from mwegpu_kernels.groups import paired, unpaired
from mwegpu_kernels.host import ngrams, text
from mwegpu_kernels.host import phrases as kernels
from mwegpu_kernels.host.links import positions_of
from mwegpu_kernels.host.phrases import Linked
from mwegpu_kernels.resources import Resources
from mwegpu_kernels.search import indexing, suffixes
from mwegpu_kernels.threads import ordered_map

from ..formats.read.links import read_links_of
from ..formats.write import moses
from ..formats.write.rows import lines
from ..model import ModelCore
from ..runtime.messages import progress
from ..words.text import Text
from .settings import Phrasing

_BYTES_PER_OCCURRENCE = 2500  # in a batch: its pairs, and their lines


class PhrasePairs(NamedTuple):
    """Distinct pairs, each by where one of its occurrences stands."""

    source: Array
    source_length: Array
    target: Array
    target_length: Array
    joint: Array
    source_count: Array
    target_count: Array


def held_bytes(texts: tuple[Text, Text]) -> int:
    """What extraction keeps in memory whatever the batch."""
    return 40 * sum(len(text.side.tokens) for text in texts)


def _linked(side: Side, positions: Array, partners: Array) -> Linked:
    order = np.argsort(positions, kind="stable")
    kind = np.int32 if len(partners) < 2**31 and partners.max(initial=0) < 2**31 else np.int64
    return Linked(
        side.tokens,
        offsets_of(np.bincount(positions, minlength=len(side.tokens) + 1)).astype(kind),
        partners[order].astype(kind),
    )


def _word_factors(seen: Linked, other: Linked) -> Array:
    """Per token, its factor in the lexical weight. An unlinked word counts as linked to NULL."""
    links, others = (np.diff(side.offsets)[: len(side.tokens)] for side in (seen, other))
    loose = seen.tokens[(links == 0) & (seen.tokens != NULL)]
    given_null = np.bincount(loose, minlength=seen.tokens.max() + 1) / max(len(loose), 1)
    factors = given_null.astype(np.float32)[seen.tokens]
    keys = paired(other.tokens[seen.partners], np.repeat(seen.tokens, links))
    distinct, counts = np.unique(keys, return_counts=True)
    links_of_word = np.bincount(other.tokens, np.maximum(others, 1))
    weights = (counts / links_of_word[unpaired(distinct)[0]]).astype(np.float32)
    linked = links > 0
    factors[linked] = (
        np.add.reduceat(weights[np.searchsorted(distinct, keys)], seen.offsets[: len(links)][linked]) / links[linked]
    )
    return factors


class Extractor:
    def __init__(self, texts: tuple[Text, Text], links: Ragged, longest: int, resources: Resources, spare: int) -> None:
        self.texts, self._longest, self._threads = texts, longest, resources.threads
        self._batch = max(1000, min(spare // (_BYTES_PER_OCCURRENCE * (resources.threads + 1)), 100_000))
        source, target = (text.side for text in texts)
        first, second = positions_of(links.values)
        first += np.repeat(source.offsets[:-1] + 1, links.lengths())
        second += np.repeat(target.offsets[:-1] + 1, links.lengths())
        self.sides = (_linked(source, first, second), _linked(target, second, first))
        del first, second
        self._resources = resources
        self._target_counts = resources.zeros(
            len(target.tokens) * longest, np.int32 if len(target.tokens) < 2**28 else np.int64
        )
        kernels.tally_targets(*self.sides, longest, self._target_counts)
        kernels.spread_totals(*self._sorted(texts[1]), longest, self._target_counts)

    def _sorted(self, corpus: Text) -> tuple[Array, Array]:
        index = (
            corpus.index
            if self._longest <= suffixes.DEPTH
            else indexing.build(corpus.side.tokens, corpus.side.size, self._resources, self._longest)
        )
        return index.order, ngrams.shared_words(index, self._longest)

    def tasks(self) -> Iterator[tuple[Array, Array, int]]:
        order, shared = self._sorted(self.texts[0])
        with progress("phrases", len(order) * self._longest, "spans") as advance:
            for length in range(1, self._longest + 1):
                bounds = np.flatnonzero(shared < length)
                for start, stop in slices(np.diff(bounds), self._batch):
                    yield order, bounds[start : stop + 1], length
                    advance(int(bounds[stop] - bounds[start]))

    def pairs(self, task: tuple[Array, Array, int]) -> PhrasePairs:
        order, bounds, length = task
        found = kernels.count_pairs(*self.sides, order, bounds, length, self._longest).T
        target, lengths = found[kernels.TARGET], found[kernels.TARGET_LENGTH]
        counts = self._target_counts[target * self._longest + lengths - 1]
        return PhrasePairs(
            found[kernels.SOURCE],
            np.full(len(target), length),
            target,
            lengths,
            found[kernels.JOINT],
            found[kernels.SOURCE_COUNT],
            counts,
        )

    def table(self, min_count: int = 1) -> Iterator[bytes]:
        """Moses lines, grouped by source phrase."""
        words = [
            text.encode([moses.table_token(word, corpus.is_verbatim) for word in corpus.spell_words()])
            for corpus in self.texts
        ]
        factors = [_word_factors(*self.sides), _word_factors(*self.sides[::-1])]
        points = text.encode([f"{i}-{j}" for i in range(self._longest) for j in range(self._longest)])

        def render(task: tuple[Array, Array, int]) -> bytes:
            found = self.pairs(task)
            found = PhrasePairs(*(column[found.joint >= min_count] for column in found))
            phrases, weights = [], []
            for side, (starts, lengths) in enumerate((found[:2], found[2:4])):
                positions, offsets = ranges(starts, lengths), offsets_of(lengths)
                phrases.append(text.join(text.take(words[side], self.sides[side].tokens[positions]), offsets, " "))
                weights.append(
                    np.maximum(
                        np.multiply.reduceat(factors[side][positions].astype(np.float64), offsets[:-1]),
                        moses.SMALLEST,
                    )
                )
            source, positions = self.sides[0], ranges(found.source, found.source_length)
            inner = text.take(Ragged(source.partners, source.offsets), positions)
            rows = owners(offsets_of(found.source_length))[owners(inner.offsets)]
            codes = (
                (positions[owners(inner.offsets)] - found.source[rows]) * self._longest
                + inner.values
                - found.target[rows]
            )
            links = text.join(text.take(points, codes), inner.offsets[offsets_of(found.source_length)], " ")
            scores = [
                found.joint / found.target_count,
                weights[0],
                found.joint / found.source_count,
                weights[1],
            ]
            bar = " ||| "
            return lines(
                [*phrases, *scores, links, found.target_count, found.source_count, found.joint],
                [bar, bar, " ", " ", " ", bar, bar, " ", " "],
            )

        return ordered_map(render, self.tasks(), self._threads)


def phrase_table(model: ModelCore, settings: Phrasing) -> Iterator[bytes]:
    spare = model.spare(also=held_bytes(model.texts()))
    if settings.links is None:
        links = model.decoder.links(
            settings.symmetrize or ("grow-diag-final-and" if all(model.settings.flags) else None)
        )
    else:
        links = read_links_of(settings.links, model.source.side, model.target.side)
    extractor = Extractor(
        (model.source.exact, model.target.exact), links, settings.max_length, model.backend.resources, spare
    )
    del links
    yield from extractor.table(settings.min_count)
