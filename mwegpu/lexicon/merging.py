"""Merging lexicons (Göhring 2014; Centelles and Costa-jussà 2014).

Case, accents' encoding and spacing are of no account.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from ..formats.read.corpora.object_lists import read_records
from ..formats.read.glossaries.lexicons import Entry, read_lexicon
from ..formats.read.languages import from_flag
from ..formats.read.text import Decoding
from ..formats.write.entries import Languages
from ..formats.write.results import Layout, Listed
from ..language.phrases import phrase_key
from ..runtime.errors import SettingError
from ..runtime.flags import several
from ..runtime.keywords import public
from ..runtime.paths import StrPath
from .settings import Merging


class Merged(NamedTuple):
    source: str
    rank: int
    target: str
    score: float  # of the first lexicon that has one; else the share of the lexicons that hold the entry
    provenance: str  # the lexicons that hold it


class Conflict(NamedTuple):
    """A translation of a term on which two lexicons have nothing in common."""

    source: str
    target: str
    provenance: str
    kept: str  # yes or no


@public()
def merge(
    lexicons: Sequence[StrPath] | Mapping[str, Iterable[Sequence[Any]]],
    mode: str = Merging.mode,
    priority: bool = Merging.priority,
    encoding: str | None = None,
    *,
    src_lang: str | None = None,
    tgt_lang: str | None = None,
) -> tuple[Listed[Merged], Listed[Conflict]]:
    """Lexicons are files, or named lists of (source, target), the most trusted first.

    priority: a term keeps only the translations of the first lexicon that has it.
    """
    Merging(mode=mode)
    languages = Languages((from_flag("--src-lang", src_lang), from_flag("--tgt-lang", tgt_lang)))
    if not isinstance(lexicons, Mapping):
        lexicons = {os.fspath(path): read_lexicon(path, Decoding(encoding)) for path in several(lexicons)}
    if len(lexicons) < 2:
        raise SettingError("merging takes two lexicons or more; name them, the most trusted first")
    terms: dict[str, dict[str, dict[str, Entry]]] = {}
    for name, entries in lexicons.items():
        for record in read_records(entries, name, languages.codes):
            entry = Entry(**{field: record[field] for field in Entry._fields if field in record})
            terms.setdefault(phrase_key(entry.source), {}).setdefault(phrase_key(entry.target), {}).setdefault(
                name, entry
            )
    merged, conflicts = [], []
    for translations in terms.values():
        holders = {name: {key for key, held in translations.items() if name in held} for name in lexicons}
        sets = [keys for keys in holders.values() if keys]
        disputed, rank = any(first.isdisjoint(second) for first in sets for second in sets), 0
        source = next(iter(next(iter(translations.values())).values())).source
        for key, held in translations.items():
            kept = len(held) == len(lexicons) if mode == "intersection" else not priority or key in sets[0]
            target, provenance = next(iter(held.values())).target, "; ".join(held)
            if kept:
                rank += 1
                score = next(
                    (entry.score for entry in held.values() if entry.score is not None),
                    len(held) / len(lexicons),
                )
                merged.append(Merged(source, rank, target, float(score), provenance))
            if disputed:
                conflicts.append(Conflict(source, target, provenance, "yes" if kept else "no"))
    return Listed(merged, Layout(Merged._fields, languages)), Listed(conflicts, Layout(Conflict._fields))
