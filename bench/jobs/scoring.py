"""`score`: how well it tells references from wrong pairs, and its speed beside `translate`."""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from mwegpu import Model, load
from mwegpu.evaluation.references import read_references
from mwegpu.formats.read.text import lines_of

from ..harness import Bench, mib, mwegpu, write_lines
from ..results import Filled, Table

CURVES = Table("curves", "corpus references near near_by_look_up other other_by_look_up")  # the areas under them
VERDICTS = Table("verdicts", "corpus references pairs supported rare contradicted")  # in percent
SPEED = Table("speed", "pairs seconds against_translate private_mib private_mib_of_a_tenth")

Pairs = list[tuple[str, str]]


def area_under_curve(right: Sequence[float], wrong: Sequence[float]) -> float:
    """The chance that a right pair scores more than a wrong one; a tie counts half."""
    rising = np.sort(wrong)
    beaten = np.searchsorted(rising, right, "left") + np.searchsorted(rising, right, "right")
    return float(beaten.mean() / 2 / len(wrong))


def _near_misses(target: str, sentence: str) -> Iterator[str]:
    before, _, after = sentence.partition(f" {target} ")
    words = target.split()
    yield from (f"{word} {target}" for word in before.split()[-1:])
    yield from (f"{target} {word}" for word in after.split()[:1])
    yield from map(" ".join, (words[1:], words[:-1]) if len(words) > 1 else ())


def cases(bench: Bench, name: str, words: bool) -> dict[str, Pairs]:
    """Each entry's commonest reference; that with a word more or less; and the reference of another entry."""
    corpus = [(f" {a} ", f" {b} ") for a, b in zip(*map(lines_of, bench.published(name)), strict=True)]
    rng, right, near = random.Random(0), Pairs(), Pairs()
    references = read_references(bench.gold(name, words))
    for expression, targets in references:
        padded = f" {expression} "
        sentences = [target for source, target in corpus if padded in source]
        best = max(targets, key=lambda target: sum(f" {target} " in sentence for sentence in sentences))
        right.append((expression, best))
        for sentence in (
            rng.sample(holding, 1)
            if (holding := [sentence for sentence in sentences if f" {best} " in sentence])
            else ()
        ):
            near += [(expression, miss) for miss in _near_misses(best, sentence) if miss not in targets]
    others = [
        (reference.expression, rng.choice([target for _, target in right if target not in reference.targets]))
        for reference in references
    ]
    return {"right": right, "near": near, "other": others}


def _looked_up(model: Model, pairs: Pairs) -> list[float]:
    answers = model.translate_many([source for source, _ in pairs], top=20)
    return [
        next((answer.score for answer in found if answer.target == target), 0)
        for (_, target), found in zip(pairs, answers, strict=True)
    ]


def accuracy(bench: Bench) -> Iterator[Filled]:
    rows, verdicts = [], list[list[object]]()
    for name in ("mixed", "europarl"):
        model = load(bench.model(name)[0])
        for words in (False, True):
            sets, label = cases(bench, name, words), [name, "words" if words else "expressions"]
            scored = {kind: list(model.score_many(pairs)) for kind, pairs in sets.items()}
            ours = [[row.score for row in rows] for rows in scored.values()]
            theirs = [_looked_up(model, pairs) for pairs in sets.values()]
            rows.append(
                [*label, *(area_under_curve(scores[0], scores[at]) for at in (1, 2) for scores in (ours, theirs))]
            )
            for kind, verdict_rows in scored.items():
                counts = Counter(row.verdict for row in verdict_rows)
                shares = (
                    100 * counts[verdict] / len(verdict_rows) for verdict in ("supported", "rare", "contradicted")
                )
                verdicts.append([*label, kind, *shares])
    yield CURVES.of(rows)
    yield VERDICTS.of(verdicts)


def speed(bench: Bench) -> Filled:
    """Each source of a million has one target: in turn its first answer, its second, and its neighbour's first."""
    model, out = bench.model("europarl")[0], bench.scratch / "scoring.tsv"
    sources = write_lines(bench.scratch / "sources", list(lines_of(bench.recurring()))[: 10**6])
    translating = mwegpu("translate", model, "--from", sources, "-o", out)
    answers: dict[str, list[str]] = {}
    for source, _, target, _ in (line.split("\t", 3) for line in lines_of(out)):
        answers.setdefault(source, []).append(target)
    offered = list(answers.values())[1:]
    targets = ((offered[at][0], offered[at][:2][-1], offered[at - 1][0])[at % 3] for at in range(len(offered)))
    pairs = [f"{source}\t{target}" for source, target in zip(lines_of(sources), targets, strict=True)]
    whole, tenth = (
        mwegpu("score", model, "--from", write_lines(bench.scratch / "pairs.tsv", lines), "-o", out)
        for lines in (pairs, pairs[::10])
    )
    ratio = whole.seconds / translating.seconds
    return SPEED.of([[len(pairs), whole.seconds, ratio, mib(whole.private), mib(tenth.private)]])


def run(bench: Bench) -> Iterator[Filled]:
    yield from accuracy(bench)
    yield speed(bench)
