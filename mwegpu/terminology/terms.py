"""The terms of one language, as the user's settings choose them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mwegpu_kernels.resources import Resources
from mwegpu_kernels.threads import blocks

from ..alignment.network import Network
from ..formats.read.corpora.prose import read_prose
from ..formats.read.glossaries.records import meant
from ..formats.read.glossaries.termbases import read_termbase
from ..formats.read.languages import english_name
from ..formats.write.results import Layout, Listed
from ..language.cleaning import clean_lines
from ..language.sentences import split_sentences
from ..runtime.errors import InputError
from ..runtime.messages import counted, log
from ..training.monolingual import text_of
from ..words.text import Text
from .acronyms import link_acronyms
from .concepts import Concept, default_least, find_concepts, word_key
from .settings import Prose, Termhood
from .wording import Wording

_OWN_SHARE = 0.5  # the power of a spelling's share, by which its odds are below its concept's
_BLOCK = 20_000  # sentences


class Term(NamedTuple):
    """A term of one language, with its other spellings."""

    source: str
    score: float
    count: int  # type: ignore[assignment]
    kind: str
    long_form: str
    acronym: str
    variants: str


class FoundTerms(NamedTuple):
    concepts: list[Concept]
    least: int  # occurrences that they needed
    why_none: str  # the likely cause, should there be none
    marks_names: bool  # whether capitals do


def probability(logit: float) -> float:
    return 1 / (1 + math.exp(-max(logit, -50)))


def read_text(
    prose: Prose, language: str | None, encoding: str | None, resources: Resources, clean: bool = True
) -> Text:
    lines = read_prose(prose, encoding, language)
    lines = clean_lines(lines) if clean else lines
    corpus = text_of(
        (sentence for line in lines for sentence in split_sentences(line, language) if sentence), language, resources
    )
    name = (
        f"{english_name(corpus.language)}{'' if language else ', guessed; --src-lang sets it'}"
        if corpus.language
        else "unknown"
    )
    log.info("%s; language: %s", counted(int(corpus.counts[1:].sum()), "token"), name)
    return corpus


def pooled(corpus: Text, resources: Resources) -> Text:
    """A side of a model without lemmas is analysed anew."""
    if corpus.has_lemmas:
        return corpus
    numbers = (np.arange(block.start, block.stop) for block in blocks(corpus.side.pairs, _BLOCK))
    return text_of((sentence for pairs in numbers for sentence in corpus.sentences(pairs)), corpus.language, resources)


def _keys(corpus: Text) -> Callable[[str], list[str]]:
    key = word_key(corpus.grammar)
    return lambda line: [*map(key, corpus.keys(line))]


def _excluded(corpus: Text, settings: Termhood, encoding: str | None) -> set[str]:
    keys, termbases = (
        _keys(corpus),
        [read_termbase(path, encoding, (corpus.language, "")) for path in settings.termbases],
    )
    return {"".join(keys(record["source"])) for termbase in termbases for record in meant(termbase.records)}


def _standing_in(corpus: Text, lines: Iterable[str], wanted: set[str], longest: int) -> set[str]:
    """A line may end in the middle of a term."""
    keys, found, last = _keys(corpus), set[str](), list[str]()
    for line in lines:
        last = last[-longest:] + keys(line) if line.strip() else []
        spans = ("".join(last[at : at + size]) for at in range(len(last)) for size in range(1, longest + 2))
        found.update(filter(wanted.__contains__, spans))
    return found


def _wording(corpus: Text, reference: Prose | None, encoding: str | None, resources: Resources) -> Wording:
    lines = (
        None
        if reference is None
        else [line for line in read_prose(reference, encoding, corpus.language) if line.strip()]
    )
    if lines == []:
        raise InputError(str(reference), "the reference text is empty; name one in everyday language, or leave it out")
    wording = Wording(corpus, lines, resources)
    if not wording.has_general:
        name = english_name(corpus.language) if corpus.language else "an unknown language"
        log.warning("there are no word frequencies for %s, so common words rank too high; give --reference TEXT", name)
    return wording


def find_terms(
    corpus: Text, settings: Termhood, resources: Resources, encoding: str | None = None, network: Network | None = None
) -> FoundTerms:
    """corpus: a pooled one."""
    excluded, wording = _excluded(corpus, settings, encoding), _wording(corpus, settings.reference, encoding, resources)
    least = settings.min_count or default_least(wording.size)
    concepts = find_concepts(wording, settings.lengths, least, network)
    link_acronyms(wording, concepts)
    why_none = f"no content word stands {least} times; lower --min-count, or give more text"
    if least == 1:
        why_none = "the text has no content words of that length; check the file, its language and --min-length"
    if concepts and settings.for_text is not None:
        lines = clean_lines(read_prose(settings.for_text, encoding, corpus.language))
        present = _standing_in(corpus, lines, {concept.key for concept in concepts}, settings.max_length)
        concepts = [concept for concept in concepts if concept.key in present]
        why_none = "the text of --for has none of them; check that it is in the source language"
    if concepts and excluded:
        before, concepts = len(concepts), [concept for concept in concepts if concept.key not in excluded]
        log.info("--exclude left out %s", counted(before - len(concepts), "term"))
        why_none = why_none if concepts else "--exclude lists them all"
    return FoundTerms(concepts, least, why_none, wording.casing.marks_names)


def ungrouped(concepts: Iterable[Concept]) -> list[Concept]:
    """Each attested spelling by itself, best first."""
    spellings = []
    for concept in concepts:
        for form, count in concept.forms.items():
            logit = concept.logit + _OWN_SHARE * math.log(count / concept.count)
            source = concept.source if form.casefold() == concept.source.casefold() else form
            spellings.append(replace(concept, source=source, logit=logit, forms={form: count}, form_chance=1.0))
    return sorted(spellings, key=lambda concept: -concept.logit)


def listed(found: FoundTerms, top: int | None, group: bool) -> Listed[Term]:
    concepts = found.concepts if group else ungrouped(found.concepts)
    if not concepts:
        log.warning("no terms were found: %s", found.why_none)
    rows = (
        Term(
            concept.source,
            probability(concept.logit),
            concept.count,
            concept.kind,
            concept.long_form,
            concept.acronym,
            concept.variants(),
        )
        for concept in concepts[:top]
    )
    return Listed(rows, Layout(Term._fields))
