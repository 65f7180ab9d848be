"""Tables 6 to 8 of Bai et al. 2009 on our data. A peer answers with the span that it links most often."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence

from mwegpu import load
from mwegpu.alignment.settings import METHODS
from mwegpu.alignment.symmetrization import symmetrize
from mwegpu.evaluation import systems, translations
from mwegpu.evaluation.references import Reference, read_references
from mwegpu.expressions.candidate_words import MEASURES
from mwegpu.expressions.settings import Scoring
from mwegpu.formats.read.links import parse_links
from mwegpu.formats.read.text import lines_of
from mwegpu.language.phrases import Phrases
from mwegpu.mt.atools import both_directions
from mwegpu_kernels.arrays import Ragged

from ..harness import LINKED, Bench, table
from ..peers import fast_align_links

_COLUMNS = ("wer", "per", "top1", "top2", "top3")
Found = list[tuple[int, list[str], list[tuple[str, int, int]]]]  # line, target words, and each expression's span


def _occurrences(pairs: Iterable[tuple[str, str]], references: Sequence[Reference]) -> Found:
    phrases, found = Phrases(f"{reference.expression} " for reference in references), []
    for number, (source, target) in enumerate(pairs):
        keys = [f"{word} " for word in source.split()]
        if spans := [
            (key[:-1], start, stop) for start in range(len(keys)) for stop, key in phrases.starting(keys, start)
        ]:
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


def run(bench: Bench) -> None:
    for name in LINKED:
        model, references = load(bench.model(name)[0]), read_references(bench.gold(name))
        rows = [[measure, *systems.score_coverage(model, references, measure).values()] for measure in MEASURES]
        table(
            f"{name}, Table 6: coverage of the candidate words",
            ["measure", "top 10", "top 20", "top 30"],
            rows,
        )

        methods = ("links-forward", "links-symmetric", "ncf-unfiltered", "ncf", "fitted")
        scores = {method: systems.score_model(model, references, Scoring(method=method)) for method in methods}
        pairs = list(zip(*map(lines_of, bench.with_linked(name)), strict=True))
        found = _occurrences(pairs, references)
        links = fast_align_links(bench.peer("fast_align-dov", name)[0], [pairs[number] for number, _, _ in found])
        scores["fast_align -dov, grow-diag-final-and"] = _linked_spans(
            found, parse_links("fast_align", links), references
        )
        ways = [list(lines_of(f"{bench.peer('eflomal', name)[0]}.{way}")) for way in ("forward", "reverse")]
        both = both_directions(*(parse_links("eflomal", [lines[number] for number, _, _ in found]) for lines in ways))
        tried = {
            f"eflomal, {method}": _linked_spans(found, symmetrize(both, method), references) for method in METHODS[:-1]
        }
        scores |= [max(tried.items(), key=lambda item: item[1]["top1"])]
        table(
            f"{name}, Tables 7 and 8",
            ["method", *_COLUMNS],
            [[method, *(measures[column] for column in _COLUMNS)] for method, measures in scores.items()],
        )
