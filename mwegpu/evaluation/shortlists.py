"""How much of a held-out text's translation a shortlist allows, and how long the list is for that."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice

import numpy as np

from mwegpu_kernels.arrays import NULL, ragged
from mwegpu_kernels.host.shortlists import allowed

from ..corpus.encoder import as_side
from ..formats.read.glossaries.shortlists import Shortlist
from ..formats.read.units import Unit
from ..language.subwords import Subwords
from ..runtime.errors import InputError
from ..runtime.messages import log
from ..runtime.paths import StrPath

_BLOCK = 10_000  # pairs

Split = Callable[[str], list[str]]


def pieces_or_words(spm: StrPath | None) -> Split:
    subwords = None if spm is None else Subwords.read(spm)
    return lambda line: re.findall("[^ \t]+", line if subwords is None else subwords.split_lines([line])[0])


def _ngrams(tokens: list[str], longest: int) -> Iterator[str]:
    return (" ".join(tokens[at : at + n]) for n in range(1, longest + 1) for at in range(len(tokens) - n + 1))


def score_shortlist(
    name: str, shortlist: Shortlist, frequent: Sequence[str], units: Iterable[Unit], splits: Sequence[Split]
) -> dict[str, float]:
    """frequent: more tokens that are always allowed. The size is that for one sentence; a batch has the union."""
    ids, rows = {"": NULL}, {source: row for row, source in enumerate(shortlist.lists)}
    lists = ragged([ids.setdefault(word, len(ids)) for word in words] for words in shortlist.lists.values())
    fixed = [ids.setdefault(word, len(ids)) for word in (*shortlist.lists.get("", ()), *frequent)]
    always, longest = np.isin(np.arange(len(ids) + 1), fixed), 1 + max((row.count(" ") for row in rows), default=0)
    stream, pairs, tokens, covered, whole, sizes, listed = iter(units), 0, 0, 0, 0, 0, 0
    while block := list(islice(stream, _BLOCK)):
        sides = [(splits[0](unit.source), splits[1](unit.target)) for unit in block]
        sides = [pair for pair in sides if all(pair)]
        called = ragged([rows[key] for key in _ngrams(source, longest) if key in rows] for source, _ in sides)
        wanted = ragged([ids.get(word, len(ids)) for word in target] for _, target in sides)
        target = as_side(wanted, np.ones(len(sides), np.bool_))
        is_allowed, of_pairs = allowed(lists, called, always, target)
        missed = np.diff(np.searchsorted(np.flatnonzero(~is_allowed), target.offsets))
        pairs, tokens, covered = pairs + len(sides), tokens + target.words, covered + target.words - int(missed.sum())
        whole, sizes, listed = (
            whole + int((missed == 0).sum()),
            sizes + int(of_pairs.sum()),
            listed + len(called.values),
        )
    if not pairs:
        raise InputError(name, "no pair has text on both sides; give held-out sentences with their translations")
    if listed < tokens / 2:
        log.warning("the shortlist lacks most of the source's tokens; name its model with --model, or its --spm")
    shares = {"coverage": 100 * covered / tokens, "whole_sentences": 100 * whole / pairs}
    return {"pairs": pairs, "tokens": tokens, **shares, "mean_size": sizes / pairs}
