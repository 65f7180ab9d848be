"""Verbal expressions that move: the search against PARSEME, and gapped translations against AlphaMWE."""

from __future__ import annotations

import csv
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from mwegpu import Model, train
from mwegpu.evaluation.references import letters
from mwegpu.expressions.settings import Scoring
from mwegpu.formats.read.text import lines_of
from mwegpu.model import core_of
from mwegpu_kernels.arrays import Ragged

from ..harness import Bench
from ..results import Filled, Table

SEARCH = Table("search", "language expressions precision recall exact_precision exact_recall")
GAPPED = Table("gapped", "occurrences number top1 top3 exact_top1 exact_top3")

_FEWEST = 2  # labelled occurrences of an expression


def _rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(lines_of(path), delimiter="\t", quoting=csv.QUOTE_NONE))


def _sentences(model: Model, expressions: list[str], exact: bool) -> list[set[int]]:
    """In which each expression is found."""
    translator, found = core_of(model).translator(Scoring(exact=exact)).on_host, []
    for whole in (translator.focus(part).whole for part in translator.parts(expressions)):
        pairs = Ragged(whole.pairs, whole.offsets)
        found += [set(pairs.row(row).tolist()) for row in range(pairs.rows)]
    return found


def _asked(occurrences: list[dict[str, str]]) -> str:
    """As a user would type it: an unbroken occurrence that begins and ends as its lemmas do, or else those."""

    def edges(phrase: str) -> list[str]:
        return [phrase.split()[at] for at in (0, -1)]

    plain = (
        occurrence["form"]
        for occurrence in occurrences
        if occurrence["gap"] == "0" and edges(occurrence["form"]) == edges(occurrence["lemmas"])
    )
    return next(plain, occurrences[0]["lemmas"])


def _search(folder: Path, language: str) -> list[object]:
    """A find is right if its sentence has the expression labelled."""
    lines, groups = list(lines_of(folder / f"corpus.{language}.gz")), defaultdict(list)
    model = train([(line, "x") for line in lines], src_lang=language, tgt_lang="en", model="ibm1", iterations=1)
    for each in _rows(folder / "mwes.tsv"):
        groups[tuple(sorted(each["lemmas"].lower().split()))].append(each)
    kept = [group for key, group in groups.items() if len(group) >= _FEWEST and len(key) > 1]
    wanted, row = [{int(each["line"]) for each in group} for group in kept], [language, len(kept)]
    for exact in (False, True):
        found = _sentences(model, list(map(_asked, kept)), exact)
        both = sum(len(first & second) for first, second in zip(found, wanted, strict=True))
        row += [100 * both / sum(map(len, found)), 100 * both / sum(map(len, wanted))]
    return row


def _gapped(bench: Bench) -> list[list[object]]:
    """An answer is right if it, or one of its forms, is the occurrence's translation."""
    folder = bench.data / "mwe" / "alphamwe-en-de"
    sides = [
        [*lines_of(folder / f"corpus.{code}.gz"), *lines_of(bench.data / "parallel" / f"news.{code}.gz")]
        for code in ("en", "de")
    ]
    model, rows = train(list(zip(*sides, strict=True)), src_lang="en", tgt_lang="de"), _rows(folder / "occurrences.tsv")
    kinds = {
        "all": rows,
        "with a gap in the expression": [row for row in rows if row["source_gap"] == "1"],
        "with a gap in the translation": [row for row in rows if "…" in row["target"]],
    }
    results: list[list[object]] = []
    for name, chosen in kinds.items():
        results.append([name, len(chosen)])
        for exact in (False, True):
            found = model.translate_many([row["source"] for row in chosen], exact=exact)
            ranks = [
                [
                    each.rank
                    for each in answers
                    if letters(row["target"]) in map(letters, [each.target, *each.forms.split(" | ")])
                ]
                for row, answers in zip(chosen, found, strict=True)
            ]
            results[-1] += [
                100 * sum(1 in rank for rank in ranks) / len(ranks),
                100 * sum(map(bool, ranks)) / len(ranks),
            ]
    return results


def run(bench: Bench) -> Iterator[Filled]:
    yield SEARCH.of(_search(folder, folder.name[-2:]) for folder in sorted(bench.data.glob("mwe/parseme-*")))
    yield GAPPED.of(_gapped(bench))
