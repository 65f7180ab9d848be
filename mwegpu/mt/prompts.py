"""Each sentence with the expressions that it holds and their translations, as JSON Lines for a prompt or a decoder."""

from __future__ import annotations

import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import islice, pairwise
from typing import Any

import numpy as np
import regex

from mwegpu_kernels.backend import Backend
from mwegpu_kernels.host import text

from ..expressions.translator import Translator
from ..formats.write.tables import json_line
from ..language.folding import clean, fold
from ..training.monolingual import text_of
from ..words.matching.uses import Use, find_present, find_uses
from ..words.text import Text

_LINES = 20_000  # that are searched at once

Offer = dict[str, Any]  # a translation: its `target`, its `score`, and perhaps its `forms`
Offering = Callable[[list[str]], Mapping[str, list[Offer]]]  # gives the translations of some expressions


def offers_of(translator: Translator) -> Offering:
    def translate(expressions: list[str]) -> dict[str, list[Offer]]:
        return {
            expression: [
                {"target": answer.target, "score": round(answer.score, 4), "forms": answer.forms.split(" | ")}
                for answer in found
            ]
            for expression, found in zip(expressions, translator.translations(expressions), strict=True)
        }

    return translate


def token_spans(line: str, tokens: Sequence[str]) -> list[tuple[int, int]]:
    """Where each token starts and ends in the line. Tokens are cleaned, so the two are compared as they are then."""
    clusters = [
        (unicodedata.normalize("NFD", clean(cluster[0])), cluster.span()) for cluster in regex.finditer(r"\X", line)
    ]
    letters, places = "".join(letters for letters, _ in clusters), [span for letters, span in clusters for _ in letters]
    spans, at = [], 0
    for token in (unicodedata.normalize("NFD", token) for token in tokens):
        found = letters.find(token, at)
        first, at = (found, found + len(token)) if found >= 0 else (at, at + 1)
        spans.append((places[min(first, len(letters) - 1)][0], places[min(at, len(letters)) - 1][1]))
    return spans


def _entry(line: str, spans: list[tuple[int, int]], places: list[int], source: str, offers: list[Offer]) -> Offer:
    """places: of its tokens in the line."""
    cuts = [0, *(at for at in range(1, len(places)) if places[at] > places[at - 1] + 1), len(places)]
    parts = [[spans[places[first]][0], spans[places[stop - 1]][1]] for first, stop in pairwise(cuts)]
    found = {"text": " ... ".join(line[start:end] for start, end in parts), "start": parts[0][0], "end": parts[-1][1]}
    return {"source": source, **found, "spans": parts, "translations": offers}


def _entries(line: str, corpus: Text, uses: list[Use], offers: Mapping[str, list[Offer]]) -> Iterator[Offer]:
    first, stop = corpus.side.offsets[uses[0].pair] + 1, corpus.side.offsets[uses[0].pair + 1]
    spans = token_spans(line, text.decode(corpus.spelled(np.arange(first, stop), np.arange(stop - first + 1))))
    for use in uses:
        entries = [_entry(line, spans, [at - first for at in use.positions], term, offers[term]) for term in use.terms]
        yield next((entry for entry in entries if fold(entry["source"]) == fold(entry["text"])), entries[0])


def annotated(
    lines: Iterable[str],
    expressions: Iterable[str],
    offering: Offering,
    language: str | None,
    backend: Backend,
    exact: bool,
) -> Iterator[str]:
    """A line for each line. Of nested expressions the longest that has a translation is given."""
    stream, listed, offers = iter(lines), [*filter(None, dict.fromkeys(expressions))], dict[str, list[Offer]]()
    while block := list(islice(stream, _LINES)):
        corpus = text_of(block, language, backend.resources)
        language, present = corpus.language, find_present(corpus, listed, backend, exact)
        offers |= offering([expression for expression in present if expression not in offers])
        by_line = defaultdict[int, list[Use]](list)
        for use in find_uses(corpus, [expression for expression in present if offers[expression]], backend, exact):
            by_line[use.pair].append(use)
        for number, line in enumerate(block):
            terms = list(_entries(line, corpus, by_line[number], offers)) if number in by_line else []
            yield json_line({"text": line, "terms": terms})
