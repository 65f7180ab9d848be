"""The kernels that translate. Each is given what the one before it computed, so an error does not spread."""

from __future__ import annotations

from collections import Counter
from itertools import pairwise
from typing import Any

import numpy as np

from ..arrays import GAP, NULL, WIDTH, Array, Candidates, Focus, Ragged, Table, offsets_of, ragged
from ..backend import Backend
from ..gathering.plain import link_mass
from ..matches.plain import describe
from ..scoring import Corpus
from ..search import indexing
from ..search.plain import matches
from ..spans.plain import spans
from ..subsequences.plain import is_filtered, subsequences
from ..tables.plain import lexical_weight
from ..wcc import plain
from . import Errors, error, same, sentences, side

_SIZE, _MAX_GAP = 9, 3


def _rows(patterns: list[list[int]]) -> Array:
    return np.array([[*pattern, *[NULL] * (WIDTH - len(pattern))] for pattern in patterns], np.int32)


def search(backend: Backend, seed: int) -> Errors:
    rng, xp = np.random.default_rng(seed), backend.ops
    rows = sentences(rng, 30, 30, 4)
    text, words = side(rows, 4), rows[0]
    search = backend.index_search(indexing.build(text.tokens, 4))
    short = [words[:2], words[3:8], [3], [3] * 8]
    candidates = [*short, words[:11], [*words[:2], GAP, 3], [1, GAP, 3, 2], [1, GAP, *words[3:13]]]
    for patterns in (short, [*candidates, words[:20], [2, GAP, 1, GAP, 3], [1, GAP, 1, 1, GAP, 2]]):
        found = [
            [(k, at) for k, row in enumerate(rows) for at in matches(row, pattern, _MAX_GAP)] for pattern in patterns
        ]
        counts = np.array([len(places) for places in found])
        yield "counting expressions", same(search.count(ragged(patterns), _MAX_GAP).tolist(), counts.tolist())
        positions = Ragged(*xp.get(*search.find(ragged(patterns), counts, _MAX_GAP)))
        expected = [[text.offsets[k] + 1 + place for place in at] for places in found for k, at in places]
        yield "finding expressions", same([positions.row(k).tolist() for k in range(positions.rows)], expected)
    counted = search.counting(xp.put(_rows(candidates)), _MAX_GAP)(xp.arange(len(candidates)))
    yield "counting candidates", same(xp.get(counted)[0].tolist(), counts[: len(candidates)].tolist())

    forms = (4 * text.tokens + 2 * (rng.random(len(text.tokens)) < 0.4) + 1).astype(np.int32)
    spelled = xp.get(search.spell(forms, np.arange(4, dtype=np.int32) * 4, xp.put(_rows(candidates))))[0].tolist()
    for pattern, codes in zip(candidates[:2] + candidates[4:5], spelled[:2] + spelled[4:5], strict=True):
        starts = [text.offsets[k] + 1 + at[0] for k, row in enumerate(rows) for at in matches(row, pattern, 1)]
        votes = Counter(tuple(forms[at : at + len(pattern)].tolist()) for at in starts)
        yield "spelling", same(votes[tuple(codes[: len(pattern)])], max(votes.values()))
    yield "spelling", same(spelled[2][:2], [13, NULL])


class Case:
    """Some expressions with random focused corpora. One has no occurrence; nor has the last, as on a device."""

    def __init__(self, backend: Backend, seed: int, links: bool = True, reverse: bool = False) -> None:
        self.rng = rng = np.random.default_rng(seed)
        self.backend, self.xp, self.reverse = backend, backend.ops, reverse
        dense = (rng.random((_SIZE, _SIZE)) ** 4 * (rng.random((_SIZE, _SIZE)) < 0.7)).astype(np.float32)
        dense[:, NULL] = 0
        self.probs = {(int(f), int(e)): float(dense[f, e]) for f, e in zip(*dense.nonzero(), strict=True)}
        self.table = Table(offsets_of((dense > 0).sum(1)), dense.nonzero()[1].astype(np.int32), dense[dense > 0])
        self.expression_offsets = offsets_of(np.append(rng.permutation([0, 1, *rng.integers(1, 7, 2)]), 0))
        count = int(self.expression_offsets[-1])
        self.sources, self.targets = sentences(rng, count, 6, _SIZE), sentences(rng, count, 24, _SIZE)
        self.words = [source[: rng.integers(1, 4)] for source in self.sources]
        self.nth, self.content = rng.integers(0, 5, count) // 4, rng.random(_SIZE) < 0.6
        self.links = [self._links(*pair) for pair in zip(self.sources, self.targets, strict=True)] if links else None

        source, self.target = side(self.sources, _SIZE), side(self.targets, _SIZE)
        sums = [
            x
            for given, words in zip(self.sources, self.targets, strict=True)
            for x in (0, *dense[given][:, words].sum(0))
        ]
        stored = None if self.links is None else ragged(self.links, np.int64)
        corpus = Corpus(source, self.target, np.array([*sums, 0], np.float32), stored, reverse, self.content)
        positions = ragged(
            (range(start + 1, start + 1 + len(word)) for start, word in zip(source.offsets, self.words, strict=False)),
            np.int64,
        )
        focus = Focus(*map(self.xp.put, (self.expression_offsets, np.arange(count), self.nth, *positions)))
        self.occurrences = backend.gather(corpus, focus, scored=True)
        self.kernels = backend.open(self.table, self.occurrences)
        self.wcc, self.mass = self.xp.get(self.kernels.wcc(), self.occurrences.link_mass)

    def _links(self, source: list[int], target: list[int]) -> list[int]:
        """Each word's posteriors add up to no more than 1."""
        forward, back = self.rng.random((2, len(source), len(target))) ** 8
        forward, back = (
            weights / weights.sum(axis, keepdims=True).clip(1) * 32767 for weights, axis in ((forward, 0), (back, 1))
        )
        cells = [(i, j, int(forward[i, j]), int(back[i, j])) for i, j in np.argwhere(forward + back > 600).tolist()]
        cells = [(j, i, second, first) for i, j, first, second in cells] if self.reverse else cells
        return sorted(i << 48 | j << 32 | first << 17 | second << 1 for i, j, first, second in cells)

    def each(self, cells: Array, *more: Any) -> list[list[Any]]:
        """Per expression, its occurrences as (target sentence, its part of `cells`, ...)."""
        bounds = enumerate(pairwise(self.target.offsets))
        rows = [
            (self.targets[k], cells[start + 1 : stop].tolist(), *(column[k] for column in more))
            for k, (start, stop) in bounds
        ]
        return [rows[start:stop] for start, stop in pairwise(self.expression_offsets)]

    def evidence(self) -> Array:
        share = (self.wcc * np.float32(255) + np.float32(0.5)).astype(int)[:, None]
        membership = (share + self.mass[:, :2].sum(1, keepdims=True).astype(int)) // 3
        return np.hstack([membership, share, self.mass]) if self.links else share

    def listed(self, candidates: Candidates, values: Any) -> list[dict[tuple[int, ...], Any]]:
        """Per expression but the last, its candidates with their values."""
        offsets, words, values = self.xp.get(*candidates, values)
        rows = [
            (tuple(word for word in row if word), value)
            for row, value in zip(words.tolist(), values.tolist(), strict=True)
        ]
        return [dict(rows[start:stop]) for start, stop in pairwise(offsets[:-1])]


def wcc(backend: Backend, seed: int, links: bool = True, reverse: bool = False) -> Errors:
    case = Case(backend, seed, links, reverse)
    rows = zip(case.sources, case.targets, case.words, strict=True)
    yield "wcc", error(case.wcc, [*(x for row in rows for x in (0, *plain.wcc(case.probs, *row))), 0])
    found = (row[1] for rows in case.each(case.mass) for row in rows)
    for mass, pair_links, words, target in zip(found, case.links or (), case.words, case.targets, strict=False):
        places = {place: bool(case.content[word]) for place, word in enumerate(words)}
        yield "the links' evidence", same(mass, link_mass(pair_links, reverse, places, len(target)))


def ranker(backend: Backend, seed: int, links: bool = True) -> Errors:
    case, xp = Case(backend, seed, links), backend.ops
    evidence, support = case.evidence(), case.rng.integers(1, 3, 5)
    expected = [
        spans(logits, _MAX_GAP, least) for logits, least in zip(case.each(evidence[:, 0]), support[:-1], strict=False)
    ]
    yield "the spans", same(case.listed(*case.kernels.spans(200, _MAX_GAP, xp.put(support))), expected)
    best = [list(listed.values()) for listed in case.listed(*case.kernels.spans(3, _MAX_GAP, xp.put(support)))]
    yield "the best spans", same(best, [sorted(votes.values())[::-1][:3] for votes in expected])

    shapes = [[0], [0, 0], [0, GAP, 0], [0, 0, GAP, 0], [0, GAP, 0, 0], [0, GAP, 0]] * 4
    patterns = [[word or int(_SIZE ** case.rng.random()) for word in shape] for shape in shapes]
    candidates, groups = (
        Candidates(xp.put(np.arange(6).clip(0, 4) * 6), xp.put(_rows(patterns))),
        case.each(evidence, case.nth),
    )
    sums = [describe(groups[k // 6], pattern, _MAX_GAP, evidence.shape[1]) for k, pattern in enumerate(patterns)]
    for described, wanted in ((True, sums), (False, [columns[:1] for columns in sums])):
        yield "the matches", same(xp.get(case.kernels.matches(candidates, _MAX_GAP, described))[0].T.tolist(), wanted)

    places = case.kernels.places(candidates, _MAX_GAP)
    offsets, *tries = xp.get(*places[:4])
    for k, pattern in enumerate(patterns):
        good, starts, gaps = (column[offsets[k] : offsets[k + 1]] for column in tries)
        held = range(*case.expression_offsets[k // 6 : k // 6 + 2])
        firsts = [(row, at) for row in held for at in matches(case.targets[row], pattern, _MAX_GAP)[:1]]
        wanted = [[case.target.offsets[row] + 1 + at[0], at[-1] + 1 - at[0] - len(at)] for row, at in firsts]
        yield (
            "the places",
            same([np.stack([starts, gaps], 1)[good].tolist(), places.width >= len(pattern)], [wanted, True]),
        )

    expressions, rows = ragged(case.words[:2]), np.arange(len(patterns)) % 2
    for backwards in (False, True):
        weights = xp.table(case.table).lexical_weights(
            Ragged(*map(xp.put, expressions)), xp.put(rows), candidates.words, backwards, 80
        )
        pairs = (
            (case.words[row], [word for word in words if word != GAP])
            for row, words in zip(rows, patterns, strict=True)
        )
        products = np.array([lexical_weight(case.probs, *(pair[::-1] if backwards else pair)) for pair in pairs])
        yield "the lexical weights", error((xp.get(weights)[0] + 1e-30) / (products + 1e-30), 0 * products + 1)


def ncf(backend: Backend, seed: int) -> Errors:
    case, xp = Case(backend, seed, links=False), backend.ops
    for occurrences, words, values in zip(case.each(case.wcc), *xp.get(*case.kernels.ncf(4)), strict=True):
        sums = plain.ncf(occurrences)
        best = [*sorted(sums.values(), reverse=True), 0, 0, 0, 0][:4]
        yield "ncf", max(error(values, best), error([sums[word] for word in words], best))

    words, needs = case.rng.integers(0, _SIZE, (5, 3), np.int32), case.rng.integers(1, 4, _SIZE, np.int32)
    most = case.rng.integers(1, 7, 5)
    found = case.kernels.subsequences(xp.put(words), xp.put(needs), xp.put(most), 6, _MAX_GAP)
    wf = xp.floats((found.wf * 1e4).round())
    rivals = backend.stronger_supersequences(found.candidates, wf, xp.falling(found.candidates.offsets, wf))
    columns = (case.listed(found.candidates, values) for values in (found.wf, found.support, wf, rivals >= 0))
    for number, (weights, support, rounded, filtered) in enumerate(zip(*columns, strict=True)):
        expected = subsequences(case.each(case.wcc)[number], set(words[number]), needs.tolist(), most[number], _MAX_GAP)
        yield "the subsequences", same(support, {form: count for form, (_, count) in expected.items()})
        yield (
            "their wf",
            error([weights.get(form, np.nan) for form in expected], [weight for weight, _ in expected.values()]),
        )
        yield "their filter", same(filtered, {form: is_filtered(form, rounded) for form in rounded})
