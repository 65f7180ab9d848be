"""The terms that `terms` and `extract` list, each set with weights that never saw it; and the time that takes."""

from __future__ import annotations

from collections.abc import Iterator
from statistics import mean

from mwegpu.alignment.network import Network
from mwegpu.evaluation.references import letters
from mwegpu.formats.read.text import lines_of
from mwegpu.terminology.glossary import glossary
from mwegpu.terminology.settings import Choosing, Extraction, Termhood
from mwegpu.terminology.terms import find_terms, ungrouped
from mwegpu_kernels.resources import Resources

from ..glossaries import Glossary, is_right, term_sets
from ..harness import Bench, mwegpu, write_lines
from ..results import Filled, Table
from ..term_weights import HeldOut, held_out
from ..termhood import TermSet, all_sets, fitted

TERMHOOD = Table("termhood", "set f1")
LISTED = Table("listed", "set right right_in_first_thousand entries")  # percent of a set's terms
TIMES = Table("times", "pairs seconds against_fewest")  # of extract on europarl

_FIRST = 1000  # entries


def f1(term_set: TermSet, network: Network) -> float:
    """Of as many distinct spellings as there are terms, so that precision and recall are the same."""
    spellings = ungrouped(find_terms(term_set.corpus, Termhood(min_count=1), Resources(), network=network).concepts)
    listed = list(dict.fromkeys(letters(term.source) for term in spellings))[: len(term_set.terms)]
    return 100 * len(term_set.terms.intersection(listed)) / len(term_set.terms)


def listed_right(term_set: Glossary, network: Network, held: HeldOut) -> tuple[float, float, int]:
    """The terms with a right first translation, in the whole glossary and in its first entries; and its size."""
    settings = Extraction(weights=held.ranker)
    entries = glossary(held.model.translator(settings), Choosing.of({}), settings, network=network)
    firsts = [(letters(entry.source), entry.target) for entry in entries if entry.rank == 1]
    references = term_set.references()
    whole, first = (
        100 * mean(is_right(answers.get(letters(term.expression), ""), term) for term in references)
        for answers in (dict(firsts[::-1]), dict(firsts[:_FIRST][::-1]))
    )
    return whole, first, len(firsts)


def _times(bench: Bench) -> Filled:
    sides, rows = [list(lines_of(path)) for path in bench.published("europarl", tokenized=False)], []
    for pairs in (10_000, 10_000, 100_000):  # the first run compiles
        files = [write_lines(bench.scratch / f"memory.{at}", side[:pairs]) for at, side in enumerate(sides)]
        rows.append((pairs, mwegpu("extract", *files, "-o", bench.scratch / "glossary.tsv").seconds))
    return TIMES.of((pairs, seconds, seconds / rows[1][1]) for pairs, seconds in rows[1:])


def run(bench: Bench) -> Iterator[Filled]:
    sets, weights = all_sets(bench), held_out(bench)
    networks = {family: fitted(sets, family) for family in dict.fromkeys(term_set.family for term_set in sets)}
    yield TERMHOOD.of((term_set.family, f1(term_set, networks[term_set.family])) for term_set in sets[:3])
    rows = [
        (term_set.name, *listed_right(term_set, networks[term_set.name.split("-")[0]], weights[term_set]))
        for term_set in term_sets(bench)
    ]
    means = ("mean", *(mean(column) for column in list(zip(*rows, strict=True))[1:]))
    yield LISTED.of([*rows, means])
    yield _times(bench)
