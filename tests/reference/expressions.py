"""Bai et al. 2009, and the spans of the fitted ranker, in plain loops. Sentences are lists of word ids."""

import math
from collections import Counter, defaultdict
from itertools import combinations

from mwegpu_kernels.scoring import LOGIT, PRUNE, REACH, VOTE, WEIGHT

GAP = -1


def match_at(sentence, start, pattern, max_gap):
    """The positions of the pattern's words, each gap closing at the nearest place; None if it does not match."""
    parts = [[]]
    for word in pattern:
        parts.append([]) if word == GAP else parts[-1].append(word)
    positions = []
    for part in parts:
        tries = range(positions[-1] + 2, positions[-1] + 2 + max_gap) if positions else [start]
        at = next((at for at in tries if sentence[at : at + len(part)] == part), None)
        if at is None:
            return None
        positions += range(at, at + len(part))
    return positions


def matches(sentence, pattern, max_gap):
    return [found for start in range(len(sentence)) if (found := match_at(sentence, start, pattern, max_gap))]


def ncf(occurrences):
    """occurrences: (target sentence, its wcc) pairs."""
    sums = Counter()
    for target, shares in occurrences:
        for word, share in zip(target, shares, strict=True):
            sums[word] += share
    return sums


def subsequences(occurrences, words, needs, most, max_gap):
    """{form: (wf, support)} for the subsequences that stand somewhere, unbroken or with one gap."""
    wf, support = defaultdict(float), Counter()
    for target, shares in occurrences:
        chosen = [word in words for word in target]
        marked = [j for j, word in enumerate(target) if chosen[j] or sum(chosen[max(j - 1, 0) : j + 2]) >= needs[word]]
        marked = sorted(sorted(marked, key=lambda j: -shares[j])[:most])
        weights, forms = defaultdict(float), set()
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


def _proposals(logits, max_gap):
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


def spans(occurrences, max_gap, gap_support):
    """{span: votes}. occurrences: (target sentence, its membership from 0 to 255) pairs."""
    votes, support = Counter(), Counter()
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
    votes = {span: vote for span, vote in votes.items() if GAP not in span or support[span] >= gap_support}
    return {span: vote / VOTE for span, vote in votes.items() if vote * PRUNE >= max(votes.values())}


def describe(occurrences, candidate, max_gap, channels):
    """A row of `Batch.matches`. occurrences: (target sentence, its evidence per word, nth) triples."""
    hits, sums, contexts = 0, [0] * (7 * channels), [Counter(), Counter(), Counter()]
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
