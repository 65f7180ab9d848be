"""Which documents are the source, which the target, and which go together."""

from __future__ import annotations

import math
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cached_property
from pathlib import PurePosixPath
from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import Array

from ..formats.read.corpora.naming import name_all
from ..formats.read.documents.blocks import Document
from ..formats.read.languages import LanguagePair, as_code, best_variant, primary
from ..language.detection import identify
from ..language.rough_words import rough_words
from ..runtime.errors import InputError
from ..runtime.messages import log
from ..runtime.paths import plain_name
from ..runtime.tags import bcp47

_ROLES = [re.compile(rf"(?i)(?:^|(?<=[._/-]))({own})s?(?=$|[._/])") for own in ("src|source", "tgt|trg|target")]
_SURE = 0.9  # of a language that is told by the text
_LOOKED_AT = 30_000  # characters of a document, to find its partner
_TELLING = 50  # documents, that a word may stand in and still tell them apart
_PROFILE, _BY_PROFILE, _BY_LENGTH = 24, 0.2, 0.2  # points of a profile; the weights beside shared words


class Named:
    """A document with what its path says."""

    def __init__(self, document: Document, stem: str, language: str | None) -> None:
        self.document, self.stem, self.language = document, stem, language

    @cached_property
    def detected(self) -> str | None:
        blocks = self.document.blocks
        found = identify([own.text[:500] for own in blocks[:: 1 + len(blocks) // 100]])
        return found.language if found and found.probability >= _SURE else None

    @property
    def role(self) -> int | None:
        """The side that a name such as `a.src` or `target/a.docx` gives."""
        return next((side for side, own in enumerate(_ROLES) if own.search(self.document.path)), None)


class Pairing(NamedTuple):
    pairs: list[tuple[Named, Named]]
    left: list[Named]  # without a partner
    others: list[Named]  # of other languages


def _named(documents: Sequence[Document]) -> list[Named]:
    """Whatever their format. A language in a name counts only if some partners differ by it: `how-to` is no Tongan."""
    paths = []
    for own in documents:
        path = PurePosixPath(own.path).with_name(plain_name(own.path))
        ends_in_language = as_code(path.suffix[1:]) is not None
        paths.append((str(path if ends_in_language else path.with_suffix(".doc")), ends_in_language))
    namings = name_all(paths)
    codes = defaultdict[str, set[str | None]](set)
    for stem, code in namings:
        codes[stem].add(code)
    trusted = {code for own in codes.values() if len(own) > 1 for code in own}
    read = (own if own[1] in trusted else (path, None) for own, (path, _) in zip(namings, paths, strict=True))
    return [
        Named(own, _ROLES[0].sub("", _ROLES[1].sub("", stem)), code)
        for own, (stem, code) in zip(documents, read, strict=True)
    ]


def _two_languages(name: str, counts: Counter[str], wanted: Sequence[str | None]) -> list[str | None]:
    """Those of the flags, and else the commonest. Without flags, English is the source."""
    chosen = [own and best_variant(name, side, own, counts) for side, own in enumerate(wanted)]
    rest = [code for code, _ in counts.most_common() if code not in chosen]
    free = [side for side in (0, 1) if not wanted[side]]
    is_open = bool(free) and len(rest) > len(free) and 2 * counts[rest[len(free)]] > counts[rest[len(free) - 1]]
    if is_open and free == [0] and (english := [own for own in rest if primary(own) == "en"]):
        rest, is_open = english, False
    for side, code in zip(free, sorted(rest[: len(free)], key=lambda own: (primary(own) != "en", own)), strict=False):
        chosen[side] = code
    if is_open or not all(chosen):
        held = ", ".join(map(bcp47, sorted(counts))) or "no language that can be told"
        remedy = "choose two with --src-lang and --tgt-lang, or name the source's documents and then the target's"
        raise InputError(name, f"its documents are in {held}; {remedy}")
    return chosen


def _sides(name: str, documents: list[Named], languages: LanguagePair) -> list[list[Named]]:
    roots = list(dict.fromkeys(own.document.root for own in documents))
    by_root = [[own for own in documents if own.document.root == root] for root in roots]
    named = [{own.language for own in side} - {None} for side in by_root]
    if len(roots) == 2 and max(map(len, named)) <= 1:
        codes = [next(iter(own), None) for own in named]
        is_swapped = any(
            a and b and primary(a) == primary(b) for a, b in zip(codes[::-1], languages.wanted, strict=True)
        )
        if is_swapped := is_swapped and len({primary(own or "") for own in codes}) > 1:
            log.info("%s is in the source language, so it is read as the source", roots[1])
        languages.assume(*codes[:: -1 if is_swapped else 1])
        return by_root[:: -1 if is_swapped else 1]
    by_role = [[own for own in documents if own.role == side] for side in (0, 1)]
    if all(by_role):
        return by_role
    found = [own.language or own.detected for own in documents]
    variants = {primary(own.language): own.language for own in documents if own.language}
    found = [
        code if own.language else variants.get(code or "", code) for own, code in zip(documents, found, strict=True)
    ]
    chosen = _two_languages(name, Counter(filter(None, found)), languages.wanted)
    languages.assume(*chosen)
    return [[own for own, code in zip(documents, found, strict=True) if code == wanted] for wanted in chosen]


def _shared_words(sides: Sequence[list[Named]]) -> Array:
    """[sources, targets]: the cosine of the rare words that both languages spell alike."""
    holders = [defaultdict[str, list[int]](list) for _ in sides]
    for side, documents in zip(holders, sides, strict=True):
        for number, own in enumerate(documents):
            chunks = set(" ".join(block.text for block in own.document.blocks)[:_LOOKED_AT].split())
            for word in {word for chunk in chunks for word in rough_words(chunk)}:
                side[word].append(number)
    sums, norms = np.zeros([*map(len, sides)]), [np.ones(len(own)) for own in sides]
    for word in sorted(holders[0].keys() & holders[1].keys()):
        rows, columns = holders[0][word], holders[1][word]
        if (most := max(len(rows), len(columns))) <= _TELLING:
            sums[np.ix_(rows, columns)] += (weight := math.log(1 + max(sums.shape) / most) ** 2)
            norms[0][rows] += weight
            norms[1][columns] += weight
    return sums / np.sqrt(np.outer(*norms))


def _profile(document: Document) -> tuple[float, Array]:
    """The log of its length; and how the length of its blocks changes from start to end, as a unit vector."""
    lengths = np.array([len(own.text) + 1 for own in document.blocks])
    before = np.append(0, lengths.cumsum())
    shares = np.diff(np.interp(np.linspace(0, len(lengths), _PROFILE + 1), np.arange(len(before)), before))
    shares -= shares.mean()
    return math.log(before[-1]), shares / (np.linalg.norm(shares) + 1e-9)


def _by_content(sides: Sequence[list[Named]]) -> list[tuple[Named, Named]]:
    """The likeliest first. Those that are no translation after all show when their sentences are aligned."""
    if not all(sides):
        return []
    lengths, profiles = zip(
        *(map(np.array, zip(*(_profile(own.document) for own in side), strict=True)) for side in sides), strict=True
    )
    misfit = np.abs(np.subtract.outer(*(own - np.median(own) for own in lengths)))
    likeness = _shared_words(sides) + _BY_PROFILE * profiles[0] @ profiles[1].T - _BY_LENGTH * misfit
    partners, taken = dict[int, int](), set[int]()
    for row, column in zip(*np.unravel_index(np.argsort(-likeness, None, "stable"), likeness.shape), strict=True):
        if row not in partners and column not in taken:
            partners[int(row)] = int(column)
            taken.add(int(column))
    return [(sides[0][row], sides[1][column]) for row, column in partners.items()]


def pair_documents(name: str, documents: Sequence[Document], languages: LanguagePair) -> Pairing:
    """Two files or two folders are the source and the target. Otherwise paths tell the languages, or the text does."""
    if len(documents) < 2:
        remedy = "name its translation after it. If it holds both languages in a table, save that as .xlsx or CSV"
        raise InputError(documents[0].name, f"it is a document in one language; {remedy}")
    named = _named(documents)
    sources, targets = sides = _sides(name, named, languages)
    by_stem = {own.stem: own for own in reversed(targets)}
    pairs = [(own, by_stem.pop(own.stem)) for own in sources if own.stem in by_stem]
    paired = {own for pair in pairs for own in pair}
    pairs += _by_content([[own for own in side if own not in paired] for side in sides])
    paired = {own for pair in pairs for own in pair}
    chosen = {*sources, *targets}
    chosen |= {own for own in named if own not in chosen and not (own.language or own.detected)}
    pairs.sort(key=lambda pair: pair[0].document.path)
    return Pairing(pairs, [own for own in named if own in chosen - paired], [own for own in named if own not in chosen])
