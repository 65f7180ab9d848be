"""Expressions that stand in one to four pairs, each language with weights that never saw it."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from mwegpu import load
from mwegpu.evaluation import fitting
from mwegpu.evaluation.references import read_references
from mwegpu.model import ModelCore, core_of

from .. import calibration
from ..harness import Bench
from ..results import Filled, Table
from ..term_weights import RARE

FIRST_ANSWERS = Table("first_answers", "set right")
CALIBRATION = Table("calibration", calibration.COLUMNS)  # where there is one occurrence

COMMON = ("mixed.zh-en", "mixed.zh-en.words")


def labelled(
    bench: Bench, name: str, kind: str = "hmm", prepare: Callable[[ModelCore], ModelCore] = lambda model: model
) -> list[fitting.Labelled]:
    """name: of a file in `gold/`, which is read on the tokenised corpus."""
    model = prepare(core_of(load(bench.model(name.split(".")[0], kind)[0])))
    return fitting.label_both_ways(name, model, read_references(bench.data / "gold" / f"{name}.tsv"))


def run(bench: Bench) -> Iterator[Filled]:
    chinese, german = (labelled(bench, name) for name in RARE)
    others = [
        [*german, *(part for name in ("europarl.fr-en", "europarl.fr-en.words") for part in labelled(bench, name))],
        [*chinese, *(part for name in COMMON for part in labelled(bench, name))],
    ]
    rows, once = [], []
    for name, (examples, _), rest in zip(RARE, (chinese, german), others, strict=True):
        weights = fitting.fit(rest)
        rows.append([name, fitting.judge(examples, *weights).accuracy(1, len(examples.families))])
        single = (examples.spans.hits == 1) & (examples.spans.features["share"] == 1)
        once.append(
            fitting.judge(
                examples.select(np.add.reduceat(np.append(single, False), examples.spans.candidates.offsets[:-1]) > 0),
                *weights,
            )
        )
    yield FIRST_ANSWERS.of(rows)
    ranks, scores, right = map(np.concatenate, zip(*once, strict=True))
    yield CALIBRATION.of(calibration.bins(scores[ranks == 1], right[ranks == 1], (0, 0.4, 0.6, 0.8, 1)))
