"""A corpus's terms with their translations, the best entries first.

An entry is worth its termhood, less what is unsure or unsteady about its best translation:

    worth = logit(termhood) + 2 log(score) + (log p(target | source) + log p(source | target)) / 2
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import fields, replace
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from ..alignment.network import Network
from ..evaluation.references import letters
from ..expressions.listing import layout_of
from ..expressions.results import Translation
from ..expressions.translator import Translator
from ..formats.read.glossaries.decisions import read_decisions
from ..formats.write.entries import INCONSISTENT
from ..language.calendar import calendar_words
from ..runtime import workers
from ..runtime.messages import counted, log
from ..words.text import Text
from .concepts import NAME, Concept
from .entries import REVIEW_COLUMNS, VERDICT_COLUMNS, Entry, Glossary
from .phrases import phrases
from .pruning import own_translations, trimmed
from .remarks import Remarks, rivals, with_rivals_weighed
from .reviewing import reviewed
from .settings import Choosing, Extraction
from .terms import find_terms, pooled, probability, ungrouped
from .usage import Used, translated

_LEAST_WORTH = -5.0  # of an entry
_FEWEST = 100  # entries, up to which that does not apply
_LESS = {"copied": 1.0, "name": 1.0, "once": 1.0, "calendar": 4.0}  # what such an entry loses
_ONCE = (-1.5, -0.5)  # the logit that a word, and that a phrase, needs if it stands only once
_WORTH_A_PROCESS, _WORKER_BYTES = 2000, 2**27  # terms; what it then needs
_SMALL = 2000  # pairs


def _worth(concept: Concept, best: Translation, calendar: set[str]) -> float:
    steadiness = math.log(max(best.p_target_given_source * best.p_source_given_target, 1e-4)) / 2
    faults = {
        "copied": letters(best.source) == letters(best.target),
        "name": concept.kind == NAME,
        "once": concept.count == 1,
        "calendar": concept.source.casefold() in calendar and not any(map(str.islower, concept.forms)),
    }
    return (
        concept.logit
        + 2 * math.log(max(best.score, 1e-4))
        + steadiness
        - sum(_LESS[fault] * faults[fault] for fault in faults)
    )


def _ranked(translator: Translator, concepts: list[Concept], settings: Extraction) -> list[tuple[Concept, list[Used]]]:
    direction, most = translator.direction, settings.expressions
    concepts = [concept for at, concept in enumerate(concepts) if concept.logit > _LEAST_WORTH or at < 3 * _FEWEST]
    concepts = concepts[: most and max(2 * most, 10 * _FEWEST)]
    used = list(translated(translator, [concept.source for concept in concepts], partial(trimmed, direction.target)))
    calendar = calendar_words(direction.source.language)
    ranked = [
        (_worth(concept, uses[0].translation, calendar), concept, uses)
        for concept, uses in zip(concepts, own_translations(concepts, used), strict=True)
        if uses and uses[0].translation.score >= settings.min_score
    ]
    ranked.sort(key=lambda entry: -entry[0])
    kept = [entry for at, entry in enumerate(ranked) if entry[0] > _LEAST_WORTH or at < _FEWEST][:most]
    return [(concept, with_rivals_weighed(uses)) for _, concept, uses in kept]


def _fields(concept: Concept, used: list[Used], remarks: Remarks, settings: Extraction) -> Iterator[dict[str, Any]]:
    """Of each entry, with its `pair` in place of the examples."""
    kind = remarks.kind(concept, used[0].translation.target)
    term = {
        "termhood": probability(concept.logit),
        "kind": kind,
        "flags": remarks.flags(concept, kind, used),
        "long_form": concept.long_form,
        "acronym": concept.acronym,
        "variants": concept.variants(),
        "rivals": " | ".join(f"{rival.translation.target} ({rival.share:.0%})" for rival in rivals(used)),
    }
    shown = [use for use in used if use.translation.score >= settings.min_score][: settings.top]
    for rank, use in enumerate(shown, 1):
        target = remarks.cased(concept, kind, use.translation.target)
        yield vars(use.translation) | term | {"rank": rank, "target": target, "share": use.share, "pair": use.pair}


def _warn_if_small(source: Text, least: int) -> None:
    pairs = sum(int(np.count_nonzero(stretch.lengths())) for stretch in source.side.stretches())
    if pairs < _SMALL:
        sizes = counted(pairs, "pair"), counted(int(source.counts[1:].sum()), "token"), counted(least, "occurrence")
        log.warning("only %s (%s) to learn from, and a term needs only %s; check the entries, or add more", *sizes)


def _term_entries(
    translator: Translator, choosing: Choosing, settings: Extraction, encoding: str | None, network: Network | None
) -> list[Entry]:
    source, target = translator.direction.source, translator.direction.target
    resources = translator.loaded.backend.resources
    analysed = pooled(source, resources)
    found = find_terms(analysed, choosing.termhood, resources, encoding, network)
    concepts = found.concepts if source.has_lemmas and not settings.exact else ungrouped(found.concepts)
    if choosing.termhood.min_count is None:
        concepts = [
            concept for concept in concepts if concept.count > 1 or concept.logit > _ONCE[" " in concept.source]
        ]
    ranked = _ranked(translator, concepts, settings)
    _warn_if_small(source, found.least)
    if not ranked:
        cause = "no term has a translation that is sure enough; check that the sides pair up, or lower --min-score"
        log.warning("the glossary is empty: %s", cause if concepts else found.why_none)
        return []
    remarks = Remarks(analysed, found.marks_names, target, resources)
    processes = workers.affordable(resources, _WORKER_BYTES)
    of_terms = workers.map_shared(
        lambda term: [*_fields(*term, remarks, settings)], ranked, processes, _WORTH_A_PROCESS
    )
    rows = list(chain.from_iterable(of_terms))
    pairs = np.array([row.pop("pair") for row in rows])
    shown = zip(rows, source.sentences(pairs), target.sentences(pairs), strict=True)
    entries = [Entry(**row, source_example=first, target_example=second) for row, first, second in shown]
    flagged = sum(entry.rank == 1 and INCONSISTENT in entry.flags for entry in entries)
    log.info("%s in the glossary, %s of them translated inconsistently", counted(len(ranked), "term"), f"{flagged:,}")
    return entries


def glossary(
    translator: Translator,
    choosing: Choosing,
    settings: Extraction,
    encoding: str | None = None,
    network: Network | None = None,
) -> Glossary:
    """network: another than the shipped one."""
    layout, review = layout_of(translator), settings.decisions and read_decisions(settings.decisions)
    if choosing.phrases is not None:
        found = Glossary(
            (Entry(**vars(translation)) for translation in phrases(translator, choosing.phrases, settings.expressions)),
            layout,
        )
    else:
        layout = replace(
            layout,
            header=[member.name for member in fields(Entry) if member.name not in REVIEW_COLUMNS + VERDICT_COLUMNS],
        )
        found = Glossary(_term_entries(translator, choosing, settings, encoding, network), layout)
    chosen = choosing.termhood.for_text is not None or bool(choosing.termhood.termbases)
    return reviewed(found, review, str(settings.decisions), not chosen) if review else found
