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

_ROLES = [re.compile(rf"(?i)(?:^|(?<=[._/-]))({words})s?(?=$|[._/])") for words in ("src|source", "tgt|trg|target")]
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
        found = identify([block.text[:500] for block in blocks[:: 1 + len(blocks) // 100]])
        return found.language if found and found.probability >= _SURE else None

    @property
    def role(self) -> int | None:
        """The side that a name such as `a.src` or `target/a.docx` gives."""
        return next((side for side, role in enumerate(_ROLES) if role.search(self.document.path)), None)


class Pairing(NamedTuple):
    pairs: list[tuple[Named, Named]]
    left: list[Named]  # without a partner
    others: list[Named]  # of other languages


def _named(documents: Sequence[Document]) -> list[Named]:
    """Whatever their format. A language in a name counts only if some partners differ by it: `how-to` is no Tongan."""
    paths = []
    for document in documents:
        path = PurePosixPath(document.path).with_name(plain_name(document.path))
        ends_in_language = as_code(path.suffix[1:]) is not None
        paths.append((str(path if ends_in_language else path.with_suffix(".doc")), ends_in_language))
    namings = name_all(paths)
    codes = defaultdict[str, set[str | None]](set)
    for stem, code in namings:
        codes[stem].add(code)
    trusted = {code for found in codes.values() if len(found) > 1 for code in found}
    read = (naming if naming[1] in trusted else (path, None) for naming, (path, _) in zip(namings, paths, strict=True))
    return [
        Named(document, _ROLES[0].sub("", _ROLES[1].sub("", stem)), code)
        for document, (stem, code) in zip(documents, read, strict=True)
    ]


def _two_languages(name: str, counts: Counter[str], wanted: Sequence[str | None]) -> list[str | None]:
    """Those of the flags, and else the commonest. Without flags, English is the source."""
    chosen = [code and best_variant(name, side, code, counts) for side, code in enumerate(wanted)]
    rest = [code for code, _ in counts.most_common() if code not in chosen]
    free = [side for side in (0, 1) if not wanted[side]]
    is_open = bool(free) and len(rest) > len(free) and 2 * counts[rest[len(free)]] > counts[rest[len(free) - 1]]
    if is_open and free == [0] and (english := [code for code in rest if primary(code) == "en"]):
        rest, is_open = english, False
    for side, code in zip(
        free, sorted(rest[: len(free)], key=lambda code: (primary(code) != "en", code)), strict=False
    ):
        chosen[side] = code
    if is_open or not all(chosen):
        held = ", ".join(map(bcp47, sorted(counts))) or "no language that can be told"
        remedy = "choose two with --src-lang and --tgt-lang, or name the source's documents and then the target's"
        raise InputError(name, f"its documents are in {held}; {remedy}")
    return chosen


def _sides(name: str, documents: list[Named], languages: LanguagePair) -> list[list[Named]]:
    roots = list(dict.fromkeys(document.document.root for document in documents))
    by_root = [[document for document in documents if document.document.root == root] for root in roots]
    named = [{file.language for file in side} - {None} for side in by_root]
    if len(roots) == 2 and max(map(len, named)) <= 1:
        codes = [next(iter(codes), None) for codes in named]
        is_swapped = any(
            a and b and primary(a) == primary(b) for a, b in zip(codes[::-1], languages.wanted, strict=True)
        )
        if is_swapped := is_swapped and len({primary(code or "") for code in codes}) > 1:
            log.info("%s is in the source language, so it is read as the source", roots[1])
        languages.assume(*codes[:: -1 if is_swapped else 1])
        return by_root[:: -1 if is_swapped else 1]
    by_role = [[document for document in documents if document.role == side] for side in (0, 1)]
    if all(by_role):
        return by_role
    found = [document.language or document.detected for document in documents]
    variants = {primary(document.language): document.language for document in documents if document.language}
    found = [
        code if document.language else variants.get(code or "", code)
        for document, code in zip(documents, found, strict=True)
    ]
    chosen = _two_languages(name, Counter(filter(None, found)), languages.wanted)
    languages.assume(*chosen)
    return [[document for document, code in zip(documents, found, strict=True) if code == wanted] for wanted in chosen]


def _shared_words(sides: Sequence[list[Named]]) -> Array:
    """[sources, targets]: the cosine of the rare words that both languages spell alike."""
    holders = [defaultdict[str, list[int]](list) for _ in sides]
    for side, documents in zip(holders, sides, strict=True):
        for number, document in enumerate(documents):
            chunks = set(" ".join(block.text for block in document.document.blocks)[:_LOOKED_AT].split())
            for word in {word for chunk in chunks for word in rough_words(chunk)}:
                side[word].append(number)
    sums, norms = np.zeros([*map(len, sides)]), [np.ones(len(side)) for side in sides]
    for word in sorted(holders[0].keys() & holders[1].keys()):
        rows, columns = holders[0][word], holders[1][word]
        if (most := max(len(rows), len(columns))) <= _TELLING:
            sums[np.ix_(rows, columns)] += (weight := math.log(1 + max(sums.shape) / most) ** 2)
            norms[0][rows] += weight
            norms[1][columns] += weight
    return sums / np.sqrt(np.outer(*norms))


def _profile(document: Document) -> tuple[float, Array]:
    """The log of its length; and how the length of its blocks changes from start to end, as a unit vector."""
    lengths = np.array([len(block.text) + 1 for block in document.blocks])
    before = np.append(0, lengths.cumsum())
    shares = np.diff(np.interp(np.linspace(0, len(lengths), _PROFILE + 1), np.arange(len(before)), before))
    shares -= shares.mean()
    return math.log(before[-1]), shares / (np.linalg.norm(shares) + 1e-9)


def _by_content(sides: Sequence[list[Named]]) -> list[tuple[Named, Named]]:
    """The likeliest first. Those that are no translation after all show when their sentences are aligned."""
    if not all(sides):
        return []
    lengths, profiles = zip(
        *(map(np.array, zip(*(_profile(file.document) for file in side), strict=True)) for side in sides), strict=True
    )
    misfit = np.abs(np.subtract.outer(*(of_side - np.median(of_side) for of_side in lengths)))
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
    by_stem = {file.stem: file for file in reversed(targets)}
    pairs = [(source, by_stem.pop(source.stem)) for source in sources if source.stem in by_stem]
    paired = {file for pair in pairs for file in pair}
    pairs += _by_content([[file for file in side if file not in paired] for side in sides])
    paired = {file for pair in pairs for file in pair}
    chosen = {*sources, *targets}
    chosen |= {file for file in named if file not in chosen and not (file.language or file.detected)}
    pairs.sort(key=lambda pair: pair[0].document.path)
    return Pairing(
        pairs, [file for file in named if file in chosen - paired], [file for file in named if file not in chosen]
    )
