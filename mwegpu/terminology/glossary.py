"""A corpus's terms with their translations, the best entries first.

An entry is worth its termhood, less what is unsure or unsteady about its best translation:

    worth = logit(termhood) + log(score) + (log p(target | source) + log p(source | target)) / 2
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple

import numpy as np

from ..corpus.text import Text
from ..evaluation.references import letters
from ..expressions.listing import layout_of, watched
from ..expressions.network import Network
from ..expressions.results import Translation
from ..expressions.translator import Translator
from ..formats.write.entries import DO_NOT_TRANSLATE, INCONSISTENT
from ..formats.write.results import Listed
from ..runtime.messages import counted, log
from .casing import Casing
from .concepts import NAME, TERM, Concept
from .features import is_code
from .phrases import phrases
from .settings import Choosing, Extraction
from .terms import find_terms, pooled, probability, ungrouped
from .usage import sentences, usage

_LEAST_WORTH = -5.0  # of an entry
_FEWEST = 100  # entries, up to which that does not apply
_COPIED = 1.0  # what an entry loses that stands the same in both languages
_RIVAL_SHARE, _RIVAL_COUNT, _RIVAL_SCORE = 0.15, 2, 0.1  # of a second translation, for a term to be inconsistent
_RIVAL_OWN = 0.1  # of the rival's occurrences that stand beside the term
_LOOKED_AT = 3  # translations
_SMALL = 2000  # pairs


@dataclass(frozen=True)
class Entry(Translation):
    """One translation of a term. The fields from `termhood` to `variants` are the term's."""

    share: float = math.nan  # of the term's occurrences that have this translation, and no better one
    termhood: float = math.nan
    kind: str = TERM
    flags: str = ""
    long_form: str = ""
    acronym: str = ""
    variants: str = ""
    source_example: str = ""
    target_example: str = ""


class Glossary(Listed[Entry]):
    """The translations of a corpus's terms, most useful first. Each term's stand together, best first."""


class _Used(NamedTuple):
    translation: Translation
    share: float
    pair: int  # of its example; -1 if it has none


def _translated(translator: Translator, sources: list[str]) -> Iterator[list[_Used]]:
    """A translation that only ever stands beside a better one is a part of that, or holds it, and is left out."""
    wide = replace(translator.settings, min_score=0, top=max(translator.settings.top, _LOOKED_AT))
    for results in watched(translator.with_settings(wide).with_extras(usage=usage), sources):
        used = np.asarray(results.rows["usage"]).tolist()
        for start, own in zip(results.offsets.tolist(), results.translations(), strict=False):
            rows = (_Used(found, used[at][0], int(used[at][1]) - 1) for at, found in enumerate(own, start))
            yield [row for row in rows if row.share or row.translation.rank == 1]


def _worth(concept: Concept, best: Translation) -> float:
    steadiness = math.log(max(best.p_target_given_source * best.p_source_given_target, 1e-4)) / 2
    copied = letters(best.source) == letters(best.target)
    return concept.logit + math.log(max(best.score, 1e-4)) + steadiness - _COPIED * copied


def _is_rival(best: _Used, other: _Used) -> bool:
    first, second, found = letters(best.translation.target), letters(other.translation.target), other.translation
    attested = other.share >= _RIVAL_SHARE and round(other.share * found.source_count) >= _RIVAL_COUNT
    likely = found.score >= _RIVAL_SCORE and found.p_source_given_target >= _RIVAL_OWN
    return attested and likely and first not in second and second not in first


class _Describer:
    def __init__(self, source: Text, target: Text, settings: Extraction) -> None:
        self._settings, self._casing = settings, Casing(target) if target.pooled else None
        self._source_tells = Casing(source).marks_names
        self._other_script = sum(is_latin(own) for own in (source, target)) == 1

    def _kind(self, concept: Concept, best: str) -> str:
        """Where the source has no capitals for names, those of the translation tell."""
        casing = self._casing
        if concept.kind != TERM or self._source_tells or not (casing and casing.marks_names):
            return concept.kind
        return NAME if best[:1].isupper() and casing.plain(best) == best and not best.isupper() else TERM

    def entries(self, concept: Concept, used: list[_Used]) -> Iterator[tuple[dict[str, Any], int]]:
        """Each entry's fields but the examples, and the pair that gives those."""
        best, settings = used[0], self._settings
        kind, rivals = self._kind(concept, best.translation.target), [own for own in used if _is_rival(best, own)]
        same = best.translation.target.casefold() == concept.source.casefold() and best.share >= 0.8
        kept = same and (kind != TERM or self._other_script or is_code(concept.source))
        flags = [DO_NOT_TRANSLATE] * kept + [INCONSISTENT] * bool(rivals)
        term = {"termhood": probability(concept.logit), "kind": kind, "flags": " ".join(flags)}
        term |= {"long_form": concept.long_form, "acronym": concept.acronym, "variants": concept.variants()}
        shown = [own for own in used if own.translation.score >= settings.min_score]
        for rank, own in enumerate(shown[: settings.top], 1):
            target = own.translation.target
            if self._casing and kind == TERM and not concept.source[:1].isupper():
                target = self._casing.plain(target)
            yield vars(own.translation) | term | {"rank": rank, "target": target, "share": own.share}, own.pair


def is_latin(corpus: Text) -> bool:
    """Whether most of its commonest words are written in Latin letters."""
    words = [word for word in corpus.vocabulary[:200] if word[:1].isalpha()]
    return 2 * sum(word[0] < "\u0250" for word in words) > len(words)


def _term_entries(
    translator: Translator, choosing: Choosing, settings: Extraction, encoding: str | None, network: Network | None
) -> list[Entry]:
    source, target = translator.direction.source, translator.direction.target
    analysed = pooled(source)
    found = find_terms(analysed, choosing.termhood, encoding, network)
    concepts = found.concepts if source.pooled and not settings.exact else ungrouped(found.concepts)
    concepts = [own for at, own in enumerate(concepts) if own.logit > _LEAST_WORTH or at < 3 * _FEWEST]
    concepts = concepts[: settings.expressions and max(2 * settings.expressions, 10 * _FEWEST)]
    used = _translated(translator, [own.source for own in concepts])
    ranked = [
        (_worth(concept, own[0].translation), concept, own)
        for concept, own in zip(concepts, used, strict=True)
        if own and own[0].translation.score >= settings.min_score
    ]
    ranked.sort(key=lambda entry: -entry[0])
    ranked = [entry for at, entry in enumerate(ranked) if entry[0] > _LEAST_WORTH or at < _FEWEST][
        : settings.expressions
    ]

    pairs = int(np.count_nonzero(source.side.lengths()))
    if pairs < _SMALL:
        log.warning(
            "there were only %s (%s) to learn from, so a term needs only %s; check the entries, or add more of the memory",
            *(
                counted(*own)
                for own in ((pairs, "pair"), (int(source.counts[1:].sum()), "token"), (found.least, "occurrence"))
            ),
        )
    if not ranked:
        cause = "no term has a translation that is sure enough; check that the sides pair up, or lower --min-score"
        log.warning("the glossary is empty: %s", cause if concepts else found.why_none)
        return []
    describer = _Describer(analysed, target, settings)
    rows, examples = zip(*(row for _, concept, own in ranked for row in describer.entries(concept, own)), strict=True)
    shown = zip(rows, *(sentences(own, np.array(examples)) for own in (source, target)), strict=True)
    entries = [Entry(**row, source_example=first, target_example=second) for row, first, second in shown]
    flagged = sum(own.rank == 1 and INCONSISTENT in own.flags for own in entries)
    log.info("%s in the glossary, %s translated inconsistently", counted(len(ranked), "term"), f"{flagged:,}")
    return entries


def glossary(
    translator: Translator,
    choosing: Choosing,
    settings: Extraction,
    encoding: str | None = None,
    network: Network | None = None,
) -> Glossary:
    """network: another than the shipped one."""
    layout = layout_of(translator)
    if choosing.phrases is not None:
        return Glossary(
            (Entry(**vars(own)) for own in phrases(translator, choosing.phrases, settings.expressions)), layout
        )
    layout = replace(layout, header=[own.name for own in fields(Entry)])
    return Glossary(_term_entries(translator, choosing, settings, encoding, network), layout)
