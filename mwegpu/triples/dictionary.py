"""The dictionary that proposes candidates, and checking that it suits the corpora."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable, Mapping

import numpy as np

from mwegpu_kernels.arrays import NULL, owners
from mwegpu_kernels.tables import cpu as tables

from ..formats.read.corpora.object_lists import read_pairs
from ..formats.read.glossaries.lexicons import is_cedict, read_cedict, read_lexicon
from ..formats.read.text import Decoding
from ..language.chinese import HAN
from ..model import ModelCore
from ..runtime.devices import Runtime
from ..runtime.errors import InputError
from ..runtime.messages import log
from ..runtime.paths import StrPath
from .extraction import normal

Weighted = dict[tuple[str, str], float]  # per pair of words, its weight in the starting values

_LEAST_PROBABILITY = 0.01  # of an entry of a model's table, in both directions
_USELESS, _WRONG_SCRIPT, _MIXED_SCRIPT = 0.05, 0.2, 0.05


def _from_model(path: StrPath) -> Weighted:
    model = ModelCore.open(path, Runtime("cpu"))
    reverse = not model.settings.flags[0]
    table, back_table = model.tables(reverse)
    kept = np.flatnonzero(table.probs >= _LEAST_PROBABILITY)
    given, words, weights = owners(table.offsets)[kept], table.words[kept], table.probs[kept]
    if back_table is not None:
        weights = np.minimum(weights, tables.lookup(back_table, words, given))
    sources, targets = (text.spell_words() for text in model.vocabularies())
    rows = zip(*((words, given) if reverse else (given, words)), weights.tolist(), strict=True)
    return {
        (normal(sources[c]), normal(targets[e])): p
        for c, e, p in rows
        if p >= _LEAST_PROBABILITY and NULL not in (c, e)
    }


def read_dictionary(
    dictionary: StrPath | Iterable[tuple[str, str]],
    source: Mapping[str, int],
    encoding: str | None,
    languages: tuple[str | None, str | None],
) -> Weighted:
    """source: the source corpus's words. CC-CEDICT is turned round if they are not Chinese."""
    if not isinstance(dictionary, str | os.PathLike):
        pairs = list(read_pairs(dictionary, "the dictionary", languages))
    elif os.path.isdir(dictionary):
        return _from_model(dictionary)
    elif is_cedict(dictionary):
        chinese = 2 * sum(bool(HAN.search(word)) for word in source) > len(source)
        pairs = [
            entry[:2] if chinese else (entry.target, entry.source)
            for entry in read_cedict(dictionary, Decoding(encoding))
        ]
    else:
        pairs = [entry[:2] for entry in read_lexicon(dictionary, Decoding(encoding))]
    return {(normal(first), normal(second)): 1.0 for first, second in pairs}


def _covered(counts: Mapping[str, int], words: Iterable[str]) -> float:
    return sum(counts.get(word, 0) for word in set(words)) / max(sum(counts.values()), 1)


def check_coverage(name: str, dictionary: Weighted, counts: tuple[Mapping[str, int], Mapping[str, int]]) -> None:
    """counts: of each corpus's words."""
    columns = [{pair[side] for pair in dictionary} for side in (0, 1)]
    shares, swapped = (
        [_covered(count, words) for count, words in zip(counts, order, strict=True)]
        for order in (columns, columns[::-1])
    )
    summary = f"it covers {shares[0]:.0%} of the source corpus's words and {shares[1]:.0%} of the target's"
    if min(swapped) > 2 * min(shares) and min(swapped) > _USELESS:
        raise InputError(
            name,
            f"{summary}, but {min(swapped):.0%} or more the other way round: it has the wrong direction; "
            "swap its columns, or the corpora",
        )
    for totals, words, share in zip(counts, columns, shares, strict=True):
        characters = Counter[str]()
        for word, count in totals.items():
            characters.update({} if word.isascii() else dict.fromkeys(HAN.findall(word), count))
        listed = set(HAN.findall("".join(words)))
        if 2 * characters.total() < sum(totals.values()) or not listed:
            continue
        unknown = 1 - _covered(characters, listed)
        cause = (
            f"{summary}, and lacks {unknown:.0%} of the Chinese characters: "
            "probably simplified against traditional script"
        )
        if unknown > _WRONG_SCRIPT and share < 0.6 and (len(listed) > 1000 or share < _USELESS):
            raise InputError(
                name,
                f"{cause}; use a dictionary in the corpus's script, or CC-CEDICT's own file, which has both",
            )
        if unknown > _MIXED_SCRIPT:
            log.warning("%s: %s", name, cause)
    if min(shares) < _USELESS:
        raise InputError(
            name,
            f"{summary}; probably it is for other languages, or lists inflected forms where the corpora have lemmas",
        )
    log.info("%s: %s", name, summary)
