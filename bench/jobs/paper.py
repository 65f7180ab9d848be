"""Tables 6 to 8 of Bai et al. 2009 on our data. A peer answers with the span that it links most often."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import partial

from mwegpu import load
from mwegpu.alignment.settings import METHODS
from mwegpu.alignment.symmetrization import symmetrize
from mwegpu.evaluation import systems, translations
from mwegpu.evaluation.references import Reference, read_references
from mwegpu.expressions.candidate_words import MEASURES
from mwegpu.expressions.settings import Scoring
from mwegpu.formats.read.links import parse_links
from mwegpu.formats.read.text import lines_of
from mwegpu.model import core_of
from mwegpu.mt.atools import both_directions
from mwegpu_kernels.arrays import Ragged

from ..harness import LINKED, Bench
from ..peers import fast_align_links
from ..results import Filled, Table

_COLUMNS = ("wer", "per", "top1", "top3")
COVERAGE = Table("coverage", "corpus measure top10 top20 top30")  # Table 6
TRANSLATIONS = Table("translations", f"corpus method {' '.join(_COLUMNS)}")  # Tables 7 and 8

Found = list[tuple[int, list[str], list[tuple[str, int, int]]]]  # line, target words, and each expression's span


def _occurrences(pairs: Iterable[tuple[str, str]], references: Sequence[Reference]) -> Found:
    wanted, found = {reference.expression for reference in references}, []
    longest = max(len(expression.split()) for expression in wanted)
    for number, (source, target) in enumerate(pairs):
        words = source.split()
        bounds = ((at, stop) for at in range(len(words)) for stop in range(at + 1, min(at + longest, len(words)) + 1))
        if spans := [(key, start, stop) for start, stop in bounds if (key := " ".join(words[start:stop])) in wanted]:
            found.append((number, target.split(), spans))
    return found


def _linked_spans(found: Found, links: Ragged, references: Sequence[Reference]) -> dict[str, float]:
    votes: dict[str, Counter[tuple[str, ...]]] = {reference.expression: Counter() for reference in references}
    for row, (_, target, spans) in enumerate(found):
        points = [(link >> 48, link >> 32 & 0xFFFF) for link in links.row(row).tolist()]
        for expression, start, stop in spans:
            if linked := [j for i, j in points if start <= i < stop]:
                votes[expression][tuple(target[min(linked) : max(linked) + 1])] += 1
    answers = [[span for span, _ in votes[reference.expression].most_common(3)] for reference in references]
    return translations.score(
        answers, [[tuple(phrase.split()) for phrase in reference.targets] for reference in references]
    )


def _ask_peer(bench: Bench, tool: str, name: str) -> dict[str, float]:
    """fast_align by grow-diag-final-and, and eflomal by its best symmetrisation."""
    stem, references = bench.peer(tool, name)[0], read_references(bench.gold(name))
    pairs = list(zip(*map(lines_of, bench.with_linked(name)), strict=True))
    found = _occurrences(pairs, references)
    numbers = [number for number, _, _ in found]
    if tool == "eflomal":
        ways = [list(lines_of(f"{stem}.{way}")) for way in ("forward", "reverse")]
        both = both_directions(*(parse_links(tool, [lines[number] for number in numbers]) for lines in ways))
        tried = [symmetrize(both, method) for method in METHODS[:-1]]
    else:
        tried = [parse_links(tool, fast_align_links(stem, [pairs[number] for number in numbers]))]
    return max((_linked_spans(found, links, references) for links in tried), key=lambda scores: scores["top1"])


def run(bench: Bench) -> Iterator[Filled]:
    coverage, rows = [], []
    for name in LINKED:
        model, references = core_of(load(bench.model(name)[0])), read_references(bench.gold(name))
        coverage += [
            [name, measure, *systems.score_coverage(model, references, measure).values()] for measure in MEASURES
        ]
        methods = ("links-forward", "links-symmetric", "ncf-unfiltered", "ncf", "fitted")
        scores = {method: systems.score_model(model, references, Scoring(method=method)) for method in methods}
        files = (*bench.published(name), bench.gold(name))
        for tool in ("fast_align-dov", "eflomal"):
            scores[tool] = bench.peers.figure(
                f"{tool}'s expressions", name, files, partial(_ask_peer, bench, tool, name)
            )
        rows += [[name, method, *(measures[column] for column in _COLUMNS)] for method, measures in scores.items()]
    yield COVERAGE.of(coverage)
    yield TRANSLATIONS.of(rows)
