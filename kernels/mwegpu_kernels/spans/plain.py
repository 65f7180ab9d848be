"""Voting for spans, in plain loops."""

from __future__ import annotations

from collections import Counter

from ..arrays import GAP
from ..scoring import LOGIT, PRUNE, REACH, VOTE, WEIGHT, Form, Weighed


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
