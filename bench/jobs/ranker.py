"""The default ranker: cross-validated on Chinese, with the shipped weights on French, and its calibration."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from mwegpu import load
from mwegpu.evaluation import fitting
from mwegpu.evaluation.references import read_references
from mwegpu.expressions.fitted import read_weights

from ..harness import Bench, table


def run(bench: Bench) -> None:
    rows, judged = [], {}
    for kind in ("ibm1", "hmm"):
        row: list[object] = [kind]
        for name in ("mixed", "europarl"):
            model = load(bench.model(name, kind)[0])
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
            row += [
                " / ".join(f"{result.accuracy(top, len(part.families)):.1f}" for top in (1, 3))
                for result, part in zip(results[::2], sets[::2], strict=True)
            ]
            judged[name] = fitting.Judged(*map(np.concatenate, zip(*results[::2], strict=True)))
        rows.append(row)
    table(
        "Rank 1 / top 3. Chinese: ten-fold cross-validation. French: weights that never saw it",
        ["model", "Chinese", "its words", "French", "its words"],
        rows,
    )

    rows = []
    for low, high in pairwise((0, 0.1, 0.3, 0.5, 0.7, 0.9, 1.0)):
        rows.append([f"{low} to {high}"])
        for judgement in judged.values():
            chosen = (judgement.ranks <= 3) & (judgement.scores > low) & (judgement.scores <= high)
            rows[-1] += [
                int(chosen.sum()),
                f"{judgement.scores[chosen].mean():.2f}",
                f"{judgement.right[chosen].mean():.2f}",
            ]
    table(
        "Calibration of the top 3, hmm, both reference files",
        ["score", "Chinese rows", "mean score", "right", "French rows", "mean score", "right"],
        rows,
    )
    rows = []
    for least in (0, 0.5, 0.7, 0.9):
        rows.append([str(least)])
        for judgement in judged.values():
            answered = (judgement.ranks == 1) & (judgement.scores >= least)
            rows[-1] += [
                100 * float(answered.sum() / (judgement.ranks == 1).sum()),
                100 * float(judgement.right[answered].mean()),
            ]
    table(
        "First answers under --min-score",
        ["--min-score", "Chinese answered", "right", "French answered", "right"],
        rows,
    )
