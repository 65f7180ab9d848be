"""Every path of one phrase, scored in turn."""

from __future__ import annotations

import math
from itertools import product

import numpy as np

from ..arrays import Array
from . import ATTESTED, OF_OPTION, OF_PLACE, SCALE, STAYS, Options, Phrases, Weights


def _through(units: Array, out: Array) -> float:
    return float(np.maximum(units, 0) @ out)


def choose(table: Options, weights: Weights, phrases: Phrases, row: int) -> tuple[list[int], float]:
    """The best path, and its probability."""
    forms = range(phrases.offsets[row], phrases.offsets[row + 1])[:ATTESTED]
    proposed, attested = phrases.proposed[row].tolist(), [phrases.attested[form].tolist() for form in forms]
    counts = phrases.counts[list(forms)]

    options = []  # of each word, by their exact numbers
    for at, word in enumerate(phrases.words[row].tolist()):
        listed = {int(table.exact[option]): option for option in range(table.offsets[word], table.offsets[word + 1])}
        options.append(listed if attested and {proposed[at], attested[0][at]} <= listed.keys() else {})
    seen = [{form[at] for form in attested} & listed.keys() for at, listed in enumerate(options)]
    varies = [len(of_word) > 1 for of_word in seen]

    def merit(at: int, exact: int) -> float:
        shares = counts[[form[at] == exact for form in attested]].sum(0) / counts.sum(0).clip(1)
        of_option = [exact == proposed[at], exact in seen[at], exact == attested[0][at], *shares]
        of_place = [varies[at], sum(varies) > varies[at], proposed[at] not in seen[at]]
        bits = range(len(weights.local) - len(OF_OPTION) - len(OF_PLACE))
        evidence = [*of_option, *of_place, *(phrases.situations[row, at] >> bit & 1 for bit in bits)]
        return _through(table.sums[options[at][exact]] / SCALE + np.array(evidence) @ weights.local, weights.out)

    def endings(at: int, both: list[int]) -> list[float]:
        """Their lifts, and whether they end in the same letter."""
        left, right = table.classes[options[at][both[0]]], table.classes[options[at + 1][both[1]]]
        return [*(lifts[left[kind], right[kind]] for kind, lifts in enumerate(table.lifts)), left[0] == right[0] > 0]

    def fit(at: int, both: list[int]) -> float:
        left, right, commonest = options[at][both[0]], options[at + 1][both[1]], attested[0][at : at + 2]
        evidence = [
            1,
            table.after[left, table.classes[right, 0]] / SCALE,
            table.before[right, table.classes[left, 0]] / SCALE,
            any(form[at : at + 2] == both for form in attested),
            both == proposed[at : at + 2],
            both == commonest,
            both[0] == commonest[0] and both[1] != commonest[1],
            both[0] != commonest[0] and both[1] == commonest[1],
            *endings(at, both),
            *endings(at, commonest),
        ]
        return _through(np.array(evidence, np.float64) @ weights.joint, weights.joint_out)

    def score(path: tuple[int, ...]) -> float:
        merits = sum(merit(at, exact) for at, exact in enumerate(path) if options[at])
        return merits + sum(
            fit(at, [*path[at : at + 2]]) for at in range(len(path) - 1) if options[at] and options[at + 1]
        )

    scores = {path: score(path) for path in product(*(listed or [STAYS] for listed in options))}
    best = max(scores, key=scores.__getitem__)
    total = sum(math.exp(other - scores[best]) for other in scores.values())
    return [listed.get(exact, STAYS) for listed, exact in zip(options, best, strict=True)], 1 / total
