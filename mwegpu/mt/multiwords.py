"""A dictionary of bilingual multiword expressions (Lambert and Banchs 2006, 3.1 and 3.2).

An entry is an asymmetry between the two directions' links that is also a consistent phrase pair.

    score = min(p(t|s), p(s|t)) * N(t, s) ** weight
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import HASH_BASE, Array, Ragged
from mwegpu_kernels.host import symmetrize
from mwegpu_kernels.host.ngrams import span_hashes
from mwegpu_kernels.threads import ordered_map

from ..language.function_words import FUNCTION, PUNCTUATION
from ..language.tags import Tag, Tagger
from ..words.text import Text
from .phrases import Extractor, PhrasePairs
from .settings import Grouping

_STOP_WORDS = 25  # the most frequent function words; the paper's lists have 19 and 26


class Entries(NamedTuple):
    """Best first."""

    phrases: tuple[Ragged, Ragged]  # word ids
    scores: Array
    counts: Array
    classes: list[str]


def _keys(texts: Sequence[Text], *spans: Array) -> Array:
    source, target = (
        span_hashes(texts[0].side.tokens, *spans[:2]),
        span_hashes(texts[1].side.tokens, *spans[2:]),
    )
    return (source ^ source >> 29) * HASH_BASE + target


def _asymmetries(texts: Sequence[Text], union: Ragged, longest: int) -> Array:
    pair, top, bottom, left, right = symmetrize.asymmetries(union).T
    heights, widths = bottom - top + 1, right - left + 1
    keys = _keys(texts, texts[0].side.offsets[pair] + 1 + top, heights, texts[1].side.offsets[pair] + 1 + left, widths)
    return np.unique(keys[(np.maximum(heights, widths) <= longest) & (heights + widths > 2)])


def acceptable(tags: Sequence[Tag]) -> bool:
    """The paper's examples of its rules, by universal tags: no conjunction at an edge, no indefinite article last."""
    starts_badly = tags[0].upos == "CCONJ" and tags[0].lemma != "nor"
    return not (starts_badly or tags[-1].upos == "CCONJ" or (tags[-1].upos == "DET" and tags[-1].indefinite))


def classify(source: Sequence[Tag], target: Sequence[Tag]) -> str:
    for name, wanted in (("verb", ("VERB", "AUX")), ("noun", ("NOUN", "PROPN"))):
        if all(any(tag.upos in wanted for tag in side) for side in (source, target)):
            return name
    return "misc"


def find_entries(
    extractor: Extractor, union: Ragged, taggers: Sequence[Tagger], settings: Grouping, threads: int
) -> Entries:
    texts = extractor.texts
    wanted = np.append(_asymmetries(texts, union, settings.max_length), np.iinfo(np.int64).max)

    def asymmetric(task: tuple[Array, Array, int]) -> PhrasePairs:
        found = extractor.pairs(task)
        kept = (found.joint >= settings.min_count) & (
            found.joint >= settings.min_prob * np.maximum(found.source_count, found.target_count)
        )
        keys = _keys(texts, *(column[kept] for column in found[:4]))
        kept[kept] = wanted[np.searchsorted(wanted, keys)] == keys
        return PhrasePairs(*(column[kept] for column in found))

    found = PhrasePairs(*map(np.concatenate, zip(*ordered_map(asymmetric, extractor.tasks(), threads), strict=True)))
    scores = (
        found.joint
        / np.maximum(found.source_count, found.target_count)
        * found.joint.astype(np.float64) ** settings.weight
    )
    phrases = [texts[0].spans(found.source, found.source_length), texts[1].spans(found.target, found.target_length)]
    stops = [set(np.flatnonzero(text.classes == FUNCTION)[:_STOP_WORDS].tolist()) for text in texts]
    chosen, classes = [], []
    for number in np.argsort(-scores, kind="stable").tolist():
        sides = [side.row(number) for side in phrases]
        if any(
            stop.issuperset(words.tolist()) or (text.classes[words[[0, -1]]] == PUNCTUATION).any()
            for text, stop, words in zip(texts, stops, sides, strict=True)
        ):
            continue
        tags = [
            [tagger(text.vocabulary[word]) for word in words]
            for text, tagger, words in zip(texts, taggers, sides, strict=True)
        ]
        if all(map(acceptable, tags)) and (kind := classify(*tags)) in settings.wanted_classes:
            chosen.append(number)
            classes.append(kind)
    best = np.array(chosen[: settings.entries], np.int64)
    return Entries(
        (phrases[0].take(best), phrases[1].take(best)), scores[best], found.joint[best], classes[: len(best)]
    )
