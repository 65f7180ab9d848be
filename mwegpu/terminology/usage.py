"""How a corpus uses the translations of a term: how often each, and where."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import Array, Candidates, owners
from mwegpu_kernels.groups import paired

from ..expressions.examples import find_hits
from ..expressions.focus import FocusedCorpora
from ..expressions.listing import watched
from ..expressions.results import Results, Translation
from ..expressions.translator import Translator

_BEST_LENGTH = 10  # words of an example, beside the term
_LOOKED_AT = 3  # translations
_SHORT = 2  # a missing word is this much worse than one too many


class Used(NamedTuple):
    translation: Translation
    share: float
    pair: int  # of its example; -1 if it has none
    form_chance: float  # see `expressions.citing`


def usage(focused: FocusedCorpora, candidates: Candidates) -> Array:
    """[candidates, 2]: the share of the occurrences, and the number of a pair from 1; 0 if there is none.

    An occurrence counts for the best translation that its pair holds, so that the shares add up to at most 1.
    """
    hits, source = find_hits(focused, candidates), focused.direction.source.side
    rows, groups = owners(hits.offsets), owners(candidates.offsets)
    first_hits = np.sort(np.unique(paired(groups[rows], hits.occurrences), return_index=True)[1])
    rows, pairs = rows[first_hits], focused.seen.pairs[hits.occurrences[first_hits]]
    beyond = source.offsets[pairs + 1] - source.offsets[pairs] - focused.lengths[groups[rows]] - _BEST_LENGTH
    worst_first = np.argsort(-np.maximum(beyond, -_SHORT * beyond), kind="stable")
    result = np.zeros((len(groups), 2))
    result[:, 0] = np.bincount(rows, minlength=len(groups)) / focused.sizes[groups].clip(1)
    result[rows[worst_first], 1] = pairs[worst_first] + 1
    return result


def translated(
    translator: Translator, sources: list[str], then: Callable[[list[Used]], list[Used]]
) -> Iterator[list[Used]]:
    """A translation that only ever stands beside a better one is a part of that, or holds it, and is left out.

    then: more work on each source's translations, which the workers share as well.
    """

    def of_batch(results: Results) -> list[list[Used]]:
        used, chances, lists = np.asarray(results.rows["usage"]).tolist(), results.form_chances.tolist(), []
        for start, translation in zip(results.offsets.tolist(), results.translations(), strict=False):
            rows = (
                Used(found, used[at][0], int(used[at][1]) - 1, chances[at])
                for at, found in enumerate(translation, start)
            )
            lists.append(then([row for row in rows if row.share or row.translation.rank == 1]))
        return lists

    wide = replace(translator.settings, min_score=0, top=max(translator.settings.top, _LOOKED_AT))
    return chain.from_iterable(watched(translator.with_settings(wide).with_extras(usage=usage), sources, of_batch))
