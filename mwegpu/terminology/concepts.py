"""A text's terms, best first. Inflections and spelling variants are one concept."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import chain, islice, starmap
from typing import Any

import numpy as np

from ..alignment.network import Network, one_blas_thread, shipped
from ..language.grammar import Grammar
from ..language.spelling import is_acronym
from ..runtime import limits, workers
from ..runtime.messages import log
from .candidates import Stretch, candidates_in, stretches
from .features import Describer
from .spellings import spell
from .wording import Wording

TERM, NAME, ACRONYM = "term", "name", "acronym"

_WORKER_BYTES = 2**28

# By the size of the text in tokens: the occurrences that a term needs.
_LEAST = ((10_000, 1), (700_000, 2), (3_000_000, 3), (np.inf, 5))


@dataclass(slots=True)
class Concept:
    source: str  # as a dictionary has it
    key: str
    logit: float  # of being a term
    forms: dict[str, int]  # as it stands in the text
    kind: str
    form_chance: float = 1.0  # that `source` is as a dictionary has it
    long_form: str = ""  # of an acronym
    acronym: str = ""  # of a long form

    @property
    def count(self) -> int:
        return sum(self.forms.values())

    def variants(self) -> str:
        """Its other forms, commonest first."""
        others = (form for form in self.forms if form.casefold() != self.source.casefold())
        return " | ".join(sorted(others, key=lambda form: -self.forms[form]))


def default_least(tokens: int) -> int:
    return next(least for size, least in _LEAST if tokens < size)


def word_key(grammar: Grammar) -> Callable[[str], str]:
    """A concept's key is its words' keys in a row, so `home page`, `home-page` and `homepages` have one."""

    @cache
    def key(word: str) -> str:
        for pattern, replacement in grammar.respelled:
            word = re.sub(pattern, replacement, word)
        if word in grammar.words["phrasal"] or word in grammar.words["distinct"]:  # `log in` is not `login`
            return f" {word}"
        return word.replace("-", "")

    return key


def _scored(wording: Wording, lengths: range, least: int, network: Network) -> Iterator[Concept]:
    describer, key, vocabulary = Describer(wording), word_key(wording.grammar), wording.corpus.vocabulary

    def score(stretch: Stretch) -> list[tuple[Any, ...]]:
        """The fields of each concept, which travel between processes faster than objects."""
        if (batch := candidates_in(wording, stretch, least)) is None:
            return []
        spelled, logits = spell(wording, batch), network.logits(describer.describe(batch)).tolist()
        bounds, counts, fields = spelled.offsets.tolist(), spelled.counts.tolist(), []
        for at, (source, words) in enumerate(zip(spelled.cited, batch.words.tolist(), strict=True)):
            rows = slice(bounds[at], bounds[at + 1])
            kind = ACRONYM if is_acronym(source) else NAME if spelled.is_name[at] else TERM
            forms = dict(zip(spelled.forms[rows], counts[rows], strict=True))
            joined = "".join(key(vocabulary[word]) for word in words)
            fields.append((source, joined, logits[at], forms, kind, float(spelled.chances[at])))
        return fields

    tasks = stretches(wording, lengths)
    processes = workers.affordable(wording.resources, _WORKER_BYTES) if len(tasks) > len(lengths) else 1
    with one_blas_thread():
        for fields in chain(map(score, tasks[:1]), workers.process_map(score, tasks[1:], processes)):
            yield from starmap(Concept, fields)


def _likeliest(concepts: Iterator[Concept]) -> list[Concept]:
    """In their order. Memory must not grow with the text, so beyond the limit the least likely are left out."""
    kept, seen = list[Concept](), 0
    while more := list(islice(concepts, limits.TERM_CANDIDATES // 4)):
        kept, seen = kept + more, seen + len(more)
        if len(kept) > limits.TERM_CANDIDATES:
            best = np.argsort([-concept.logit for concept in kept], kind="stable")[: limits.TERM_CANDIDATES]
            kept = [kept[at] for at in np.sort(best).tolist()]
    if seen > len(kept):
        log.info("of %s candidate terms, the likeliest %s are kept", f"{seen:,}", f"{len(kept):,}")
    return kept


def _spelling_key(concept: Concept) -> str:
    """For the variants whose lemmas differ: `hand washing` and `hand-washing`, `CPU` and `CPUs`."""
    if concept.kind == ACRONYM:
        return concept.source.removesuffix("s").casefold()
    return concept.key if " " in concept.key else re.sub("[ -]", "", concept.source.casefold())


def _merged(concepts: Iterable[Concept], key: Callable[[Concept], str]) -> Iterable[Concept]:
    """Under the commonest spelling."""
    merged: dict[str, Concept] = {}
    for concept in sorted(concepts, key=lambda concept: -concept.count):
        first = merged.setdefault(key(concept), concept)
        if first is not concept:
            first.logit = max(first.logit, concept.logit)
            first.forms |= {form: first.forms.get(form, 0) + count for form, count in concept.forms.items()}
    return merged.values()


def find_concepts(wording: Wording, lengths: range, least: int, network: Network | None = None) -> list[Concept]:
    concepts = _merged(
        _likeliest(_scored(wording, lengths, least, network or shipped("termhood"))), lambda concept: concept.key
    )
    return sorted(_merged(concepts, _spelling_key), key=lambda concept: (-concept.logit, concept.source))
