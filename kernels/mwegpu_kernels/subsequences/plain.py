"""Weighted frequencies and their filter, in plain loops."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from itertools import combinations

from ..arrays import GAP, Words
from ..scoring import Form, Weighed


def subsequences(
    occurrences: Weighed, words: Collection[int], needs: Words, most: int, max_gap: int
) -> dict[Form, tuple[float, int]]:
    """{form: (wf, support)} for the subsequences that stand somewhere, unbroken or with one gap."""
    wf, support = defaultdict[Form, float](float), Counter[Form]()
    for target, shares in occurrences:
        chosen = [word in words for word in target]
        marked = [j for j, word in enumerate(target) if chosen[j] or sum(chosen[max(j - 1, 0) : j + 2]) >= needs[word]]
        marked = sorted(sorted(marked, key=lambda j: -shares[j])[:most])
        weights, forms = defaultdict[Form, float](float), set[Form]()
        for size in range(1, len(marked) + 1):
            for picked in combinations(marked, size):
                sequence = tuple(target[j] for j in picked)
                weights[sequence] = max(weights[sequence], math.prod(1 - shares[j] for j in marked if j not in picked))
                gaps = [k for k in range(1, size) if picked[k] > picked[k - 1] + 1]
                if not gaps:
                    forms.add(sequence)
                elif len(gaps) == 1:
                    inside = range(picked[gaps[0] - 1] + 1, picked[gaps[0]])
                    if len(inside) <= max_gap and not set(inside) <= set(marked):
                        forms.add((*sequence[: gaps[0]], GAP, *sequence[gaps[0] :]))
        support.update(forms)
        for sequence, weight in weights.items():
            wf[sequence] += weight
    return {form: (wf[tuple(word for word in form if word != GAP)], count) for form, count in support.items()}


def is_filtered(form: Form, forms: Mapping[Form, float]) -> bool:
    """Whether a longer form with a higher wf contains it, whatever their gaps."""
    words = [word for word in form if word != GAP]
    for other, wf in forms.items():
        rest = iter(other)
        if wf > forms[form] and len(other) - other.count(GAP) > len(words) and all(word in rest for word in words):
            return True
    return False
