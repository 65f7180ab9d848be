"""What is built on links, in plain loops."""

import math
from collections import Counter, defaultdict
from itertools import product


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
            return table[f, e] / sum(
                count for (a, b), count in table.items() if a == f and (f is not None or b is not None)
            )

        partners = [[given[i] for i, k in links if k == j] or [None] for j in range(len(generated))]
        return math.prod(
            sum(w(f, e) for f in linked) / len(linked) for e, linked in zip(generated, partners, strict=True)
        )

    found = defaultdict(Counter)
    for source, target, links in corpus:
        for a, b, c, d in product(
            range(len(source)), range(1, len(source) + 1), range(len(target)), range(1, len(target) + 1)
        ):
            inside = sorted((i - a, j - c) for i, j in links if a <= i < b and c <= j < d)
            if inside and b - a <= longest >= d - c and all((a <= i < b) == (c <= j < d) for i, j in links):
                found[tuple(source[a:b]), tuple(target[c:d])][tuple(inside)] += 1
    table = {}
    for (f, e), ways in found.items():
        counts = [
            sum(other.total() for key, other in found.items() if key[side] == phrase)
            for side, phrase in ((1, e), (0, f))
        ]
        table[f, e] = {
            links: (
                [
                    ways.total() / counts[0],
                    lexical(words[1], e, f, [link[::-1] for link in links]),
                    ways.total() / counts[1],
                    lexical(words[0], f, e, links),
                ],
                [*counts, ways.total()],
            )
            for links, count in ways.items()
            if count == max(ways.values())
        }
    return table
