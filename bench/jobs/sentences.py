"""Sentence alignment: strict F1 of beads, what it costs a glossary, and its time beside training."""

from __future__ import annotations

import random
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from statistics import mean
from typing import Any

import mwegpu
from mwegpu.formats.read.text import lines_of

from .. import harness
from ..glossaries import Glossary, dictionary_set, percent_right, term_sets
from ..harness import Bench, write_lines
from ..results import Filled, Table

BEADS = Table("beads", "set f1 f1_set_aside encoder_f1 encoder_f1_set_aside")
PAGES = Table("pages", "set beads f1 prior_f1")
GLOSSARIES = Table("glossaries", "set aligned documents")  # first answers right, in percent
TIMES = Table("times", "sentences seconds mib against_aligned")  # of train on europarl as one document

ENCODER = "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2"
_PAGE, _PAGES = 30, 4  # beads; pages of a document
_CHANGED = 0.1  # of the pairs

Bead = tuple[str, str, str]  # as a line of --beads


def _gold(folder: Path) -> list[Bead]:
    files = sorted(folder.glob("*.gold"))
    return [(f"{file.stem}.src", *line.partition("\t")[::2]) for file in files for line in lines_of(file)]


def _found(*corpus: Any, **options: Any) -> set[Bead]:
    return {tuple(str(bead).split("\t")) for bead in mwegpu.pairs(*corpus, presplit=True, **options).beads()}  # type: ignore[misc]


def _f1(found: Iterable[Bead], gold: Iterable[Bead], folder: Path) -> float:
    """As each set's authors count: Text+Berg's omissions count for precision alone."""
    found, gold = set(found), set(gold)
    wanted = {bead for bead in gold if all(bead) or "textberg" not in folder.name}
    precision, recall = len(found & gold) / len(found), len(found & wanted) / len(wanted)
    return 200 * precision * recall / (precision + recall)


def _is_set_aside(bead: Bead) -> bool:
    """The constants were chosen on the first half of Text+Berg and on the first three novels."""
    side = 1 if bead[1] else 2
    return int(bead[side].split(",")[0]) >= (234, 277)[side - 1] if bead[0] == "1957.src" else bead[0] > "004"


def _numbers(side: str) -> list[int]:
    return [int(number) for number in side.split(",") if number]


def _pages(folder: Path, **options: Any) -> float:
    """Each is aligned by itself."""
    found, gold = set[Bead](), set[Bead]()
    for file in sorted(folder.glob("*.gold")):
        texts = [list(lines_of(file.with_suffix(suffix))) for suffix in (".src", ".tgt")]
        beads = [[_numbers(side) for side in row[1:]] for row in _gold(folder) if row[0] == f"{file.stem}.src"]
        for start in range(0, len(beads) - _PAGE, max(len(beads) // _PAGES // _PAGE, 1) * _PAGE):
            page, name = beads[start : start + _PAGE], f"{file.stem} {start}"
            kept = [sorted(number for bead in page for number in bead[side]) for side in (0, 1)]
            sides = [[lines[number] for number in numbers] for lines, numbers in zip(texts, kept, strict=True)]
            found |= {(name, *bead[1:]) for bead in _found(*sides, **options)}
            for bead in page:
                source, target = (
                    ",".join(str(numbers.index(at)) for at in side) for numbers, side in zip(kept, bead, strict=True)
                )
                gold.add((name, source, target))
    return _f1(found, gold, folder)


def accuracy(bench: Bench) -> Filled:
    rows = []
    for folder in sorted(bench.data.glob("sentences/*")):
        gold, row = _gold(folder), list[object]([folder.name])
        for found in (_found(folder), _found(folder, encoder=ENCODER)):
            aside = filter(_is_set_aside, found), filter(_is_set_aside, gold)
            row += [_f1(found, gold, folder), _f1(*aside, folder)]
        rows.append(row)
    return BEADS.of(rows)


def pages(bench: Bench) -> Filled:
    """There is no German-French corpus to make a prior of."""
    chinese, german = sorted(bench.data.glob("sentences/*"))
    prior = bench.scratch / "prior-zh-en"
    if not prior.exists():
        dictionary_set(bench, "mixed.zh-en").model(bench).save(prior)
    with_prior = _pages(chinese, prior=prior)
    return PAGES.of([[chinese.name, _PAGE, _pages(chinese), with_prior], [german.name, _PAGE, _pages(german), None]])


def _as_documents(pairs: Iterable[Sequence[str]]) -> list[list[str]]:
    """Of a tenth of the pairs, one side is dropped, or merged with the sentence before it."""
    draw, sides = random.Random(0), [list[str](), list[str]()]
    for pair in pairs:
        changed, is_merged = draw.randrange(2) if draw.random() < _CHANGED else None, draw.random() < 0.5
        for side, (sentences, sentence) in enumerate(zip(sides, pair, strict=True)):
            if side != changed or not sentences:
                sentences.append(sentence)
            elif is_merged:
                sentences[-1] += f" {sentence}"
    return sides


def _first_answers(model: mwegpu.Model, term_set: Glossary) -> float:
    found = model.translate_many([term.expression for term in term_set.references()])
    return percent_right([answers[0].target if answers else "" for answers in found], term_set.references())


def glossaries(bench: Bench) -> Filled:
    rows = []
    for term_set in term_sets(bench):
        source, target = _as_documents(zip(*map(lines_of, term_set.files), strict=True))
        model = mwegpu.train(
            source, target, presplit=True, src_lang=term_set.languages[0], tgt_lang=term_set.languages[1]
        )
        rows.append((term_set.name, _first_answers(term_set.model(bench), term_set), _first_answers(model, term_set)))
    means = ("mean", mean(row[1] for row in rows), mean(row[2] for row in rows))
    return GLOSSARIES.of([*rows, means])


def speed(bench: Bench) -> Filled:
    rows = []
    for size in (1000, 10_000, 100_000):  # the first run compiles
        pairs = list(islice(zip(*map(lines_of, bench.published("europarl", tokenized=False)), strict=True), size))
        aligned, documents = (
            [
                write_lines(bench.scratch / f"{name}.{code}", lines)
                for code, lines in zip(("fr", "en"), sides, strict=True)
            ]
            for name, sides in (("aligned", zip(*pairs, strict=True)), ("document", _as_documents(pairs)))
        )
        commands = (aligned, [*documents, "--presplit"])
        plain, whole = (harness.mwegpu("train", *arguments, "-o", bench.scratch / "timed") for arguments in commands)
        rows.append([size, whole.seconds, whole.mib, whole.seconds / plain.seconds])
    return TIMES.of(rows[1:])


def run(bench: Bench) -> Iterator[Filled]:
    for part in (accuracy, pages, glossaries, speed):
        yield part(bench)
