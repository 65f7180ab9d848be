"""Lü and Zhou 2004 in plain loops over every candidate."""

from collections import Counter, defaultdict

from mwegpu.triples.database import ROLE_SMOOTHING


def language_model(counts, words=()):
    """p(triple), as a function. words: the dictionary's, which share the smoothing."""
    total, relations, roles, overall = (
        sum(counts.values()),
        Counter(),
        Counter(),
        Counter(dict.fromkeys(words, 0)),
    )
    for (head, relation, dependent), count in counts.items():
        relations[relation] += count
        for role, word in enumerate((head, dependent)):
            roles[word, relation, role] += count
            overall[word] += count
    mass = 2 * total + 0.1 * len(overall)

    def probability(triple):
        count, size = counts.get(triple, 0), max(relations[triple[1]], 1)
        product = size / total
        for role, word in enumerate(triple[::2]):
            product *= (1 - ROLE_SMOOTHING) * roles[word, triple[1], role] / size + ROLE_SMOOTHING * (
                overall[word] + 0.1
            ) / mass
        weight = 1 - 1 / (1 + count)
        return weight * count / total + (1 - weight) * product

    return probability


def em(source, model, dictionary, iterations, smoothing):
    """The head table and the dependent table, each {(c, e): p(c|e)}."""
    translations, sizes = defaultdict(list), Counter(e for _, e in dictionary)
    for c, e in dictionary:
        translations[c].append(e)
    start = {(c, e): 1 / sizes[e] for c, e in dictionary}
    tables = [start, start]
    for _ in range(iterations):
        counts, totals = [Counter(), Counter()], [Counter(), Counter()]
        for (c1, relation, c2), frequency in source.items():
            scores = {
                (e1, e2): model((e1, relation, e2)) * tables[0][c1, e1] * tables[1][c2, e2]
                for e1 in translations[c1]
                for e2 in translations[c2]
            }
            z = sum(scores.values())
            for pair, score in scores.items() if z else ():
                for side, (c, e) in enumerate(zip((c1, c2), pair, strict=True)):
                    counts[side][c, e] += frequency * score / z
                    totals[side][e] += frequency * score / z
        tables = [
            {
                (c, e): (count[c, e] + smoothing * p) / (total[e] + smoothing) if total[e] + smoothing else p
                for (c, e), p in start.items()
            }
            for count, total in zip(counts, totals, strict=True)
        ]
    return tables
