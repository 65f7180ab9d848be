"""The alignment models by enumerating every alignment, and what is built on links, in plain loops."""

import math
from collections import Counter, defaultdict
from itertools import product

from mwegpu_kernels.aligning import BAND, HMM, UNIFORM


def jump_class(distance):
    return min(max(distance, -BAND - 1), BAND + 1) + BAND + 1


def choice(kind, null, tension, jumps, n, m, j, last, i):
    """p(step j, from 1, picks position i; 0 is NULL), where `last` is the last position that was not NULL."""
    if kind == UNIFORM:
        return 1 / (n + 1) if null else (i > 0) / n
    if i == 0:
        return null
    if kind == HMM:
        classes = [jump_class(k - last) for k in range(1, n + 1)]
        weights = [jumps[own] / classes.count(own) for own in classes]
    else:
        weights = [math.exp(-tension * abs(k / n - j / m)) for k in range(1, n + 1)]
    return (1 - null) * weights[i - 1] / sum(weights)


def enumerate_alignments(kind, null, tension, jumps, emissions):
    """emissions[j][i]. Returns the likelihood, {(i, j): posterior} with both from 1, and the expected jumps."""
    m, n = len(emissions), len(emissions[0]) - 1
    total, posteriors, moves = 0.0, defaultdict(float), defaultdict(float)
    for alignment in product(range(n + 1), repeat=m):
        p, last, jumped = 1.0, 0, []
        for j, i in enumerate(alignment, 1):
            p *= choice(kind, null, tension, jumps, n, m, j, last, i) * emissions[j - 1][i]
            if i:
                jumped.append(jump_class(i - last))
                last = i
        total += p
        for j, i in enumerate(alignment, 1):
            posteriors[i, j] += p
        for own in jumped:
            moves[own] += p
    return total, {key: p / total for key, p in posteriors.items()}, {key: p / total for key, p in moves.items()}


def grow(forward, reverse, method):
    links = forward & reverse

    def free(link):
        return (link[0] not in {i for i, _ in links}) + (link[1] not in {j for _, j in links})

    size = -1
    while size != len(links):
        size = len(links)
        for i, j in sorted(forward | reverse):
            if free((i, j)) and any((i + a, j + b) in links for a in (-1, 0, 1) for b in (-1, 0, 1)):
                links.add((i, j))
    for link in [*sorted(forward), *sorted(reverse)] if method != "grow-diag" else []:
        if free(link) >= (2 if method.endswith("and") else 1):
            links.add(link)
    return links


def phrase_table(corpus, longest):
    """{(f, e): (the four scores, the three counts, the commonest inner links)} from (source, target, links)."""
    words = [Counter(), Counter()]
    for source, target, links in corpus:
        words[0].update((source[i], target[j]) for i, j in links)
        words[0].update((f, None) for i, f in enumerate(source) if all(i != a for a, _ in links))
        words[0].update((None, e) for j, e in enumerate(target) if all(j != b for _, b in links))
    words[1].update({(e, f): count for (f, e), count in words[0].items()})

    def lexical(table, given, generated, links):
        def w(f, e):
            return table[f, e] / sum(count for (a, b), count in table.items() if a == f and (f is not None or b is not None))

        partners = [[given[i] for i, k in links if k == j] or [None] for j in range(len(generated))]
        return math.prod(sum(w(f, e) for f in own) / len(own) for e, own in zip(generated, partners, strict=True))

    found = defaultdict(Counter)
    for source, target, links in corpus:
        for a, b, c, d in product(range(len(source)), range(1, len(source) + 1), range(len(target)), range(1, len(target) + 1)):
            inside = sorted((i - a, j - c) for i, j in links if a <= i < b and c <= j < d)
            if inside and b - a <= longest >= d - c and all((a <= i < b) == (c <= j < d) for i, j in links):
                found[tuple(source[a:b]), tuple(target[c:d])][tuple(inside)] += 1
    table = {}
    for (f, e), ways in found.items():
        counts = [sum(other.total() for key, other in found.items() if key[side] == own) for side, own in ((1, e), (0, f))]
        table[f, e] = {
            links: (
                [ways.total() / counts[0], lexical(words[1], e, f, [link[::-1] for link in links]), ways.total() / counts[1], lexical(words[0], f, e, links)],
                [*counts, ways.total()],
            )
            for links, count in ways.items()
            if count == max(ways.values())
        }
    return table
