"""Term translations from 2,000 pairs, with and without the model of a large corpus of the same languages."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from mwegpu import train
from mwegpu.formats.read.text import lines_of

from ..glossaries import dictionary_set, is_right, term_sets
from ..harness import Bench
from ..results import Filled, Table

WRONG = Table("wrong", "set answers without_prior with_prior")

_PAIRS = 2000
_PRIORS = {"de": "news.de-en", "fr": "europarl.fr-en"}  # `mixed` holds the Chinese term set's own text


def run(bench: Bench) -> Iterator[Filled]:
    rows = []
    for term_set in (
        term_set for term_set in term_sets(bench) if term_set.languages[0] == "en" and term_set.languages[1] in _PRIORS
    ):
        language = term_set.languages[1]
        prior = bench.scratch / f"prior-{language}"
        if not prior.exists():
            large = dictionary_set(bench, _PRIORS[language])
            train(*large.files[::-1], src_lang="en", tgt_lang=language, output=prior)
        pairs, references = (
            list(islice(zip(*map(lines_of, term_set.files), strict=True), _PAIRS)),
            term_set.references(),
        )
        wrong = []
        for known in (None, prior):
            model = train(pairs, src_lang="en", tgt_lang=language, prior=known)
            answers = zip(model.translate_many([term.expression for term in references]), references, strict=True)
            wrong.append([not is_right(found[0].target, term) for found, term in answers if found])
        rows.append((term_set.name, len(wrong[0]), *map(sum, wrong)))
    totals = ("all", *(sum(column) for column in list(zip(*rows, strict=True))[1:]))
    yield WRONG.of([*rows, totals])
