"""Bai et al. 2009, and the spans of the fitted ranker, in plain loops. Sentences are lists of word ids."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import combinations
from typing import Any

from ..aligning import POSTERIOR
from ..arrays import GAP
from ..scoring import LOGIT, PRUNE, REACH, SMOOTHING, VOTE, WEIGHT

Words = Sequence[int]
Form = tuple[int, ...]
Weighed = Iterable[tuple[Words, Sequence[Any]]]  # target sentences, each with a value for each of its words


def match_at(sentence: Words, start: int, pattern: Words, max_gap: int) -> list[int] | None:
    """The positions of the pattern's words, each gap closing at the nearest place; None if it does not match."""
    parts: list[list[int]] = [[]]
    for word in pattern:
        if word == GAP:
            parts.append([])
        else:
            parts[-1].append(word)
    positions: list[int] = []
    for part in parts:
        tries = range(positions[-1] + 2, positions[-1] + 2 + max_gap) if positions else [start]
        at = next((at for at in tries if sentence[at : at + len(part)] == part), None)
        if at is None:
            return None
        positions += range(at, at + len(part))
    return positions


def matches(sentence: Words, pattern: Words, max_gap: int) -> list[list[int]]:
    return [found for start in range(len(sentence)) if (found := match_at(sentence, start, pattern, max_gap))]


def ncf(occurrences: Weighed) -> dict[int, float]:
    """occurrences: (target sentence, its wcc) pairs."""
    sums = defaultdict[int, float](float)
    for target, shares in occurrences:
        for word, share in zip(target, shares, strict=True):
            sums[word] += share
    return sums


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


def _proposals(logits: list[int], max_gap: int) -> list[list[int]]:
    """Lists of positions."""
    size = len(logits)
    spans = [(a, b) for b in range(1, size + 1) for a in reversed(range(b))]
    start, stop = max(spans, key=lambda span: sum(logits[span[0] : span[1]]))
    stop = min(stop, start + 12)
    moves = range(-REACH, REACH + 1)
    found = [list(range(start + a, stop + b)) for a in moves for b in moves if 0 <= start + a < stop + b <= size]
    across = [j for j in range(size) if logits[j] > 0 and (1 <= start - 1 - j <= max_gap or 1 <= j - stop <= max_gap)]
    if across:
        other = max(across, key=logits.__getitem__)
        part = [
            j for j in (other - 1, other, other + 1) if 0 <= j < size and logits[j] > 0 and j not in (start - 1, stop)
        ]
        both = sorted([*part, *range(start, stop)])
        found += [both, list(range(both[0], both[-1] + 1))]
    return [positions for positions in found if len(positions) <= 12]


def spans(occurrences: Weighed, max_gap: int, gap_support: int) -> dict[Form, float]:
    """{span: votes}. occurrences: (target sentence, its membership from 0 to 255) pairs."""
    votes, support = Counter[Form](), Counter[Form]()
    for target, membership in occurrences:
        logits = [int(LOGIT[value]) for value in membership]
        proposals = _proposals(logits, max_gap)
        scores = [sum(logits[j] for j in positions) for positions in proposals]
        weights = [int(WEIGHT[min(max(scores) - score, len(WEIGHT) - 1)]) for score in scores]
        for positions, weight in zip(proposals, weights, strict=True):
            span = tuple(
                word for j in positions for word in [GAP] * (j > positions[0] and j - 1 not in positions) + [target[j]]
            )
            if vote := weight * VOTE // sum(weights):
                votes[span] += vote
                support[span] += 1
    kept = {span: vote for span, vote in votes.items() if GAP not in span or support[span] >= gap_support}
    return {span: vote / VOTE for span, vote in kept.items() if vote * PRUNE >= max(kept.values())}


def describe(occurrences: Iterable[tuple[Words, Any, int]], candidate: Words, max_gap: int, channels: int) -> list[int]:
    """A column of `Batch.matches`. occurrences: (target sentence, its evidence per word, nth) triples."""
    hits, sums, contexts = 0, [0] * (7 * channels), [Counter[Any]() for _ in range(3)]
    for target, evidence, nth in occurrences:
        found = matches(target, candidate, max_gap)
        if len(found) <= nth:
            continue
        hits += 1
        best = max(found, key=lambda positions: sum(LOGIT[evidence[j][0]] for j in positions))
        padded = [0, *target, 0]
        filler = tuple(target[j] for j in range(best[0], best[-1]) if j not in best)
        for counter, item in zip(contexts, (padded[best[0]], padded[best[-1] + 2], filler), strict=True):
            counter.update([item] if item else [])
        for channel in range(channels):
            values = [0, *(row[channel] for row in evidence), 0]
            inside = [values[j + 1] for j in best]
            row = [
                sum(inside),
                255 * sum(inside) // max(sum(values), 1),
                inside[0],
                inside[-1],
                values[best[0]],
                values[best[-1] + 2],
                min(inside),
            ]
            for k, value in enumerate(row):
                sums[7 * channel + k] += value
    left, right, filler = (
        min(counter.items(), key=lambda item: (-item[1], item[0]), default=(0, 0)) for counter in contexts
    )
    return [hits, *left, *right, filler[1], *sums]


def wcc(table: Mapping[tuple[int, int], float], source: Words, target: Words, words: Words) -> list[float]:
    return [
        (sum(table.get((f, e), 0) for f in words) + SMOOTHING * len(words))
        / (sum(table.get((f, e), 0) for f in source) + SMOOTHING * len(source))
        for e in target
    ]


def link_mass(links: Iterable[int], reverse: bool, own: Mapping[int, bool], length: int) -> list[list[int]]:
    """Of a target sentence's words. own: the expression's places, and whether each holds a content word."""
    sums = [[0] * 4 for _ in range(length)]
    for link in links:
        places, posteriors = (link >> 48, link >> 32 & 0xFFFF), (link >> 17 & POSTERIOR, link >> 1 & POSTERIOR)
        (i, j), (forward, back) = (places[::-1], posteriors[::-1]) if reverse else (places, posteriors)
        added = (forward, back, 0, min(forward, back) * own[i]) if i in own else (0, 0, (forward + back) // 2, 0)
        sums[j] = [total + more for total, more in zip(sums[j], added, strict=True)]
    return [[min(total >> 7, 255) for total in row] for row in sums]


def is_filtered(form: Form, forms: Mapping[Form, float]) -> bool:
    """Whether a longer form with a higher wf contains it, whatever their gaps."""
    words = [word for word in form if word != GAP]
    for other, wf in forms.items():
        rest = iter(other)
        if wf > forms[form] and len(other) - other.count(GAP) > len(words) and all(word in rest for word in words):
            return True
    return False


def lexical_weight(table: Mapping[tuple[int, int], float], given: Words, generated: Words) -> float:
    return math.prod(sum(table.get((f, e), 0) for f in given) / len(given) for e in generated)
