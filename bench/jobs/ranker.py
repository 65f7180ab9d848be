"""The default ranker: cross-validated on Chinese, with the shipped weights on French, and its calibration."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from mwegpu import load
from mwegpu.evaluation import fitting
from mwegpu.evaluation.references import read_references
from mwegpu.expressions.fitted import read_weights
from mwegpu.model import core_of

from .. import calibration
from ..harness import Bench
from ..results import Filled, Table

ACCURACY = Table("accuracy", "model corpus references top1 top3")
CALIBRATION = Table("calibration", f"corpus {calibration.COLUMNS}")  # of hmm's top three, for both kinds of references
THRESHOLDS = Table("thresholds", "corpus min_score answered right")  # of its first answers, in percent


def _calibration(judged: fitting.Judged) -> Iterator[list[object]]:
    shown = judged.ranks <= 3
    return calibration.bins(judged.scores[shown], judged.right[shown], (0, 0.1, 0.3, 0.5, 0.7, 0.9, 1))


def _thresholds(judged: fitting.Judged) -> Iterator[list[object]]:
    first = judged.ranks == 1
    for least in (0, 0.5, 0.7, 0.9):
        answered = first & (judged.scores >= least)
        yield [least, 100 * answered.sum() / first.sum(), 100 * judged.right[answered].mean()]


def run(bench: Bench) -> Iterator[Filled]:
    rows, judged = [], {}
    for kind in ("ibm1", "hmm"):
        for name in ("mixed", "europarl"):
            model = core_of(load(bench.model(name, kind)[0]))
            sets = [
                part
                for words in (False, True)
                for part in fitting.label_both_ways(name, model, read_references(bench.gold(name, words)))
            ]
            results = (
                fitting.cross_validate(sets, 10)
                if name == "mixed"
                else [fitting.judge(part, *read_weights(None, kind)) for part in sets]
            )
            for references, result, part in zip(("expressions", "words"), results[::2], sets[::2], strict=True):
                rows.append([kind, name, references, *(result.accuracy(top, len(part.families)) for top in (1, 3))])
            judged[name] = fitting.Judged(*map(np.concatenate, zip(*results[::2], strict=True)))
    yield ACCURACY.of(rows)
    yield CALIBRATION.of([name, *row] for name in judged for row in _calibration(judged[name]))
    yield THRESHOLDS.of([name, *row] for name in judged for row in _thresholds(judged[name]))
