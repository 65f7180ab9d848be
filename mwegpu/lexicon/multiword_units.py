"""One source word to a multiword target, for the whole vocabulary at once (Chen and Du 2003).

The method finds a unit for nearly every word, though most words have a translation of one word. So by default it only
proposes, and the ranker must confirm.
"""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import reduce
from typing import Any

import numpy as np

from mwegpu_kernels.arrays import NULL, WIDTH, Array, Candidates, Ragged, offsets_of, owners, slices
from mwegpu_kernels.groups import as_sets, falling, paired, per_group, places
from mwegpu_kernels.host import local_bests as kernels
from mwegpu_kernels.host import text
from mwegpu_kernels.search import suffixes
from mwegpu_kernels.threads import ordered_map

from ..expressions.focus import LoadedDirection
from ..expressions.given import Pair, runs_of
from ..expressions.ranking import Ranked
from ..expressions.results import WITHOUT_FORMS, RankedColumns, lexical_weights, tabulate
from ..expressions.scorer import Scorer
from ..expressions.settings import Scoring
from ..formats.read.tables.lists import read_expressions
from ..formats.read.text import Decoding
from ..formats.write import rows as columns
from ..formats.write.results import Layout, Listed, Streamed
from ..formats.write.rows import Rows
from ..language.function_words import FUNCTION, PUNCTUATION
from ..model import BaseModel, ModelCore, core_of
from ..runtime.keywords import public
from ..runtime.paths import StrPath
from ..words.text import Text
from .settings import Units

HEADER = (*WITHOUT_FORMS, "level")
_PAIRS = 200_000  # of source words and their pairs, in one batch
_FEWEST_PAIRS, _MOST_PAIRS = 2, 50  # of an entry: that it needs to be confirmed, and that are looked at
_USUALLY = 0.5  # of those, that a companion stands in
_TRANSLATES = 0.1  # p(companion | an edge of the unit)


def pairs_of_words(corpus: Text) -> Ragged:
    """The distinct pairs that hold each word."""
    tokens = corpus.side.tokens[:-1]
    return as_sets(paired(tokens, owners(corpus.side.offsets))[tokens != NULL], corpus.side.size)


def _restrictions(target: Text, not_first: Iterable[str] | None, not_last: Iterable[str] | None) -> Array:
    bits = np.where(target.classes == PUNCTUATION, kernels.NOWHERE, 0).astype(np.uint8)
    for bit, words in ((kernels.NOT_FIRST, not_first), (kernels.NOT_LAST, not_last)):
        listed = [target.ids[key] for word in words or () for key in target.keys(word) if key in target.ids]
        bits[target.classes == FUNCTION if words is None else listed] |= bit
    return bits


def prefer_longer(words: Array) -> Array:
    """Section 2.8: which units, [..., BEST, LONGEST] padded with NULL, no longer one of their list contains."""
    lengths, inside = (words != NULL).sum(-1), np.zeros((*words.shape[:-1], kernels.BEST), np.bool_)
    padded = np.pad(words, [(0, 0)] * (words.ndim - 1) + [(0, kernels.LONGEST)])
    for shift in range(kernels.LONGEST - 1):
        window = padded[..., None, :, shift : shift + kernels.LONGEST]
        inside |= ((words[..., None, :] == window) | (words[..., None, :] == NULL)).all(-1)
    return (lengths > 0) & ~(inside & (lengths[..., None, :] > lengths[..., None])).any(-1)


def _words(given: StrPath | Iterable[str] | None, encoding: str | None) -> Iterable[str] | None:
    return read_expressions(given, Decoding(encoding)) if isinstance(given, str | os.PathLike) else given


def _unit_rows(model: ModelCore, settings: Units, encoding: str | None) -> Iterator[Rows]:
    level, reverse, min_count = settings.level, settings.reverse, settings.min_count
    not_first, not_last = _words(settings.not_first, encoding), _words(settings.not_last, encoding)
    loaded, (source, target) = model.loaded(model.host, reverse), model.texts(reverse)
    pairs, pair_counts, restrictions = (
        pairs_of_words(source),
        pairs_of_words(target).lengths(),
        _restrictions(target, not_first, not_last),
    )
    wanted = np.flatnonzero((pairs.lengths() >= max(min_count, 1)) & (source.classes != PUNCTUATION)).astype(np.int32)

    def batch(bounds: tuple[int, int]) -> Rows:
        words = wanted[slice(*bounds)]
        found = kernels.best_units(
            pairs, words, target.side, target.index, pair_counts, model.meta["corpus"]["kept"], restrictions
        )
        cells = (found[..., kernels.POSITION, None] + np.arange(kernels.LONGEST)).clip(max=len(target.side.tokens) - 1)
        phrases = target.side.tokens[cells] * (np.arange(kernels.LONGEST) < found[..., kernels.LENGTH, None])
        kept = prefer_longer(phrases)
        entries, first, levels = np.unique(
            np.column_stack([kept.nonzero()[0], phrases[kept]]), axis=0, return_index=True, return_counts=True
        )
        chosen = (levels == level) | (not level)
        entries, joint, levels = entries[chosen], found[kept][first[chosen], kernels.JOINT], levels[chosen]
        offsets = offsets_of(np.bincount(entries[:, 0], minlength=len(words)))
        candidates = Candidates(
            offsets, np.pad(entries[:, 1:], [(0, 0), (0, WIDTH - kernels.LONGEST)]).astype(np.int32)
        )
        score = joint / per_group(np.add, joint, offsets)[entries[:, 0]]
        order, sources = falling(offsets, score, levels), Ragged(words, np.arange(len(words) + 1))
        ranked = Ranked(candidates, score, joint, suffixes.count(target.index, candidates.patterns(), 1)).ordered(order)
        rows = tabulate(
            text.decode(source.spell(sources)), target, RankedColumns.of(loaded, sources, source.counts[words], ranked)
        ).rows
        return columns.take(rows, np.flatnonzero(np.asarray(rows["rank"]))) | {"level": levels[order]}

    return ordered_map(batch, slices(pairs.lengths()[wanted] + 20, _PAIRS), model.backend.resources.threads)


class _Companions:
    """A rare word takes the links of what always stands beside it: `bathtub` those of `in`."""

    def __init__(self, loaded: LoadedDirection) -> None:
        self._loaded, self._source, self._target = loaded, loaded.direction.source, loaded.direction.target
        self._of_source, self._of_target = pairs_of_words(self._source), pairs_of_words(self._target)

    def claim_an_edge(self, pair: Pair) -> bool:
        """Whether another source word of most of the entry's pairs is a likelier translation of an edge of the unit."""
        word, *_ = (self._source.find(*token) for token in self._source.split_spaced(pair.source))
        unit = np.array([self._target.find(*token) for token in self._target.split_spaced(pair.target)], np.int32)
        if min(word, *unit) <= NULL:
            return False
        shared = reduce(np.intersect1d, map(self._of_target.row, unit), self._of_source.row(word))[:_MOST_PAIRS]
        seen = Counter(other for at in shared.tolist() for other in set(self._source.side.sentence(at).tolist()))
        others = [other for other, count in seen.items() if count > _USUALLY * len(shared) and other != word]
        sources = Ragged(np.array([word, *others], np.int32), np.arange(len(others) + 2))
        tried = np.pad(np.tile(unit[[0, -1]], sources.rows)[:, None], [(0, 0), (0, WIDTH - 1)])
        _, backward = lexical_weights(self._loaded, sources, Candidates(2 * sources.offsets, tried))
        own, *of_others = backward.reshape(sources.rows, -1)
        return any((chances > np.maximum(own, _TRANSLATES)).any() for chances in of_others)


def _confirmed(model: ModelCore, settings: Units, batches: Iterable[Rows]) -> Iterator[Rows]:
    """With the ranker's scores, and ranked by those."""
    scorer = Scorer(model.translator(Scoring(reverse=settings.reverse)))
    companions = _Companions(model.loaded(model.host, settings.reverse))
    for proposed in batches:
        rows = columns.take(proposed, np.flatnonzero(np.asarray(proposed["joint_count"]) >= _FEWEST_PAIRS))
        pairs = [Pair(*both) for both in columns.python_rows({name: rows[name] for name in ("source", "target")})]
        scores = np.concatenate([np.zeros(0), *scorer.stream(pairs, lambda scored: np.asarray(scored.rows["score"]))])
        likely = np.flatnonzero(scores >= settings.min_score).tolist()
        kept = np.array([at for at in likely if not companions.claim_an_edge(pairs[at])], np.int64)
        offsets = runs_of([pairs[at].source for at in kept.tolist()])
        order = kept[falling(offsets, scores[kept])]
        yield columns.take(rows, order) | {"rank": places(offsets) + 1, "score": scores[order]}


def unit_stream(model: ModelCore, settings: Units, encoding: str | None = None) -> Streamed[dict[str, Any]]:
    """`units` for a whole vocabulary, without a Python object for each row that is saved."""
    batches = _unit_rows(model, settings, encoding)
    if settings.level is None:
        batches = _confirmed(model, settings, batches)
    layout = Layout(HEADER, model.languages(settings.reverse))
    return Streamed(lambda: (row for rows in batches for row in columns.records(rows)), lambda _: batches, layout)


@public()
def units(
    model: BaseModel,
    level: int | None = Units.level,
    *,
    min_score: float = Units.min_score,
    reverse: bool = Units.reverse,
    min_count: int = Units.min_count,
    not_first: StrPath | Iterable[str] | None = None,
    not_last: StrPath | Iterable[str] | None = None,
    encoding: str | None = None,
) -> Listed[dict[str, Any]]:
    """Without a level, the entries that stand in two pairs and that `score` confirms, with its scores.

    With one, the paper's list: what so many of the four measures chose, or with 0 all. A score is then the entry's
    share of the word's pairs with any listed unit. not_first, not_last: the words that no unit may begin or end with,
    or a file of them; by default the function words.
    """
    settings = Units(
        level=level, min_score=min_score, reverse=reverse, min_count=min_count, not_first=not_first, not_last=not_last
    )
    stream = unit_stream(core_of(model), settings, encoding)
    return Listed(stream, stream.layout)
