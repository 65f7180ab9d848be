"""The kernels that train. Sentences are longer than the HMM's band, and fall into several batches."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import Any

import numpy as np

from ..arrays import Array, Ragged, offsets_of, owners
from ..backend import Backend
from ..estimates.cpu import Backoff
from ..hmm import COUNT, DISTANCE, HMM, JUMPS, LIKELIHOOD, LINKED, Parameters, plain
from ..host.links import unpack
from ..model1.plain import model1 as plain_model1
from ..search.suffixes import DEPTH
from ..triples.candidates import LanguageModel, Triples, seen_candidates
from . import Errors, error, same, sentences, side

_SIZE = 60


def model1(backend: Backend, seed: int, count: int = 30, longest: int = 40) -> Errors:
    rng = np.random.default_rng(seed)
    pairs = list(zip(*(sentences(rng, count, longest, _SIZE) for _ in range(2)), strict=True))
    source, target = (side(sentences, _SIZE) for sentences in zip(*pairs, strict=True))
    run, (expected, likelihoods) = backend.model1(source, target), plain_model1(pairs, 2)
    for _ in range(2):
        totals, log_sum = run.expect()
        run.maximize(totals)
    yield "Model 1's likelihood", error(log_sum - target.lengths() @ np.log1p(source.lengths()), likelihoods[-1])
    table, keys = run.table(0), sorted(expected)
    yield "Model 1's entries", same(list(zip(owners(table.offsets).tolist(), table.words.tolist(), strict=True)), keys)
    yield "Model 1's table", error(table.probs, [expected[key] for key in keys])
    sums = [total for given, words in pairs for total in (0, *(sum(expected[f, e] for f in given) for e in words))]
    yield "Model 1's normalisers", error(run.normalisers(1e-9), [*sums, 0])


def index(backend: Backend, seed: int) -> Errors:
    tokens = side(sentences(np.random.default_rng(seed), 40, 30, 4), 4).tokens
    built, ring = backend.index(tokens, 4), tokens.tolist() * 2
    order = sorted(range(len(tokens)), key=lambda at: (ring[at : at + DEPTH], (at + DEPTH) % len(tokens)))
    yield (
        "the index",
        same((built.order.tolist(), np.diff(built.starts).tolist()), (order, np.bincount(tokens).tolist())),
    )


def aligner(backend: Backend, seed: int, kind: int) -> Errors:
    rng, xp = np.random.default_rng(seed), backend.ops
    pairs = list(zip(*(sentences(rng, 18, 28, _SIZE) for _ in range(2)), strict=True))
    listed = rng.random((_SIZE, _SIZE)) < 0.6
    slots = np.where(listed, listed.cumsum().reshape(listed.shape) - 1, listed.sum())
    probs, jumps = (rng.random(shape, np.float32) ** 6 + 1e-3 for shape in ((listed.sum() + 1, 2), (2, JUMPS)))
    parameters = Parameters(
        kind, (True, True), probs, np.array([0.2, 0.1], np.float32), np.array([4, 2], np.float32), jumps
    )

    grids, sums, likelihoods = [], np.zeros((2, DISTANCE + 1)), np.zeros((len(pairs), 2))
    for number, (source, target) in enumerate(pairs):
        cells = slots[np.ix_([0, *source], [0, *target])]
        grids.append((cells, np.zeros((*cells.shape, 2))))
        for way, (entries, grid) in enumerate(((cells, grids[-1][1][..., 0]), (cells.T, grids[-1][1][..., 1].T))):
            model: Any = (values[way].tolist() for values in parameters[3:6])
            total, posteriors, moves = plain.forward_backward(kind, *model, probs[entries, way].T[1:].tolist())  # type: ignore[call-arg]
            likelihoods[number, way] = math.log(total)
            for (i, j), p in posteriors.items():
                grid[i, j] = p
                sums[way, [LINKED, DISTANCE]] += (
                    np.array([1, abs(i / (len(entries) - 1) - j / (entries.shape[1] - 1))]) * p * (i > 0)
                )
            sums[way, list(moves)] += list(moves.values())
    sums[:, LIKELIHOOD] = likelihoods.sum(0)

    run = backend.aligner(Ragged(listed.nonzero()[1].astype(np.int32), offsets_of(listed.sum(1))))
    sides = [side(sentences, _SIZE) for sentences in zip(*pairs, strict=True)]
    used = [*range(JUMPS), LIKELIHOOD] if kind == HMM else [LIKELIHOOD, LINKED, DISTANCE]
    for agree in (False, True):
        counts, expected = run.expect(sides[0], sides[1], parameters, agree), np.zeros(probs.shape)
        for cells, grid in grids:
            inner = np.pad(np.ones_like(cells[1:, 1:], bool), ((1, 0), (1, 0)))[..., None]
            np.add.at(expected, cells, np.where(inner & agree, grid.prod(2, keepdims=True), grid))
        yield "the counts of word pairs", error(xp.get(counts.pairs)[0] / COUNT, expected)
        yield "the counts of jumps and distances", error(counts.sums[:, used] / COUNT, sums[:, used])
    links, scores = run.decode(sides[0], sides[1], parameters)
    yield "the pairs' likelihoods", error(scores, likelihoods)
    for number, (_, grid) in enumerate(grids):
        found, stored = unpack(links.row(number)), grid[1:, 1:] * (grid[1:, 1:].max(2, keepdims=True) > 0.021)
        yield "the links' posteriors", error(np.stack(found[2:4], 1), grid[found.source + 1, found.target + 1])
        stored[found.source, found.target] = 0
        yield "the list of links", error(stored, 0 * stored)


def estimates(backend: Backend, seed: int) -> Errors:
    rng, xp, slots = np.random.default_rng(seed), backend.ops, 200
    given, generated, stem_slots = (rng.integers(low, 12, slots).astype(np.int32) for low in (-1, 0, 0))
    counts, alike = rng.integers(0, 9, slots), rng.integers(0, 2, slots).astype(np.float32) / 2
    stems = Backoff(stem_slots, alike, rng.integers(0, 5, 12).astype(np.int32), rng.random(12))
    is_counted, rows = given >= 0, (xp.put(np.stack([counts * COUNT] * 2, 1))[:, 0], xp.put(given))
    out = xp.zeros(2 * slots, "float32").reshape(-1, 2)

    # With whole counts and a prior of 1, exp(digamma(a) - digamma(b)) comes from harmonic numbers.
    backend.estimates.variational(*rows, 12, 1.0, 1e-7, out[:, 0])
    harmonic = np.cumsum([0, *(1 / np.arange(1, 10 * slots))])
    totals = np.bincount(given[is_counted], counts[is_counted] + 1, 12).astype(int)
    yield (
        "the variational update",
        error(xp.get(out)[0][:, 0], np.exp(harmonic[counts] - harmonic[totals[given] - 1]) * is_counted),
    )

    backend.estimates.backed_off(*rows, xp.put(generated), Backoff(*map(xp.put, stems)), 5.0, 2.0, 1e-7, out[:, 0])
    weighed, expected = (counts + alike) * is_counted, np.zeros(slots)
    for slot in np.flatnonzero(is_counted):
        total, kin = weighed[given == given[slot]].sum(), stems.given_stems[given] == stems.given_stems[given[slot]]
        stem = weighed[stem_slots == stem_slots[slot]].sum() / (weighed[kin].sum() + 2) * stems.shares[generated[slot]]
        expected[slot] = (total * weighed[slot] / (total + 2) + 5 * stem) / (total + 5)
    yield "the backed-off update", error(xp.get(out)[0][:, 0], expected)


def triples(backend: Backend, seed: int) -> Errors:
    """One iteration, against a loop over every candidate. The `cpu` back end has no version of it."""
    from ..triples.tensor import Chunk

    rng, size, device = np.random.default_rng(seed), 9, backend.ops
    allowed, seen = rng.random((size, size)) < 0.4, rng.random((size, size)) < 0.3
    dictionary = Ragged(allowed.nonzero()[1].astype(np.int32), offsets_of(allowed.sum(1)))
    heads, dependents, corrections = (
        rng.random((size, 1)) / size,
        rng.random((size, 1)) / size,
        rng.random((size, size)) * seen / 50,
    )
    model = LanguageModel(
        offsets_of(seen.sum(1)), seen.nonzero()[1].astype(np.int32), corrections[seen], heads, dependents
    )
    source = Triples(*(rng.integers(0, most, 50).astype(np.int32) for most in (size, 1, size)))
    frequencies, start = rng.integers(1, 9, 50).astype(np.float32), rng.random(len(dictionary.values)) + 0.1
    [found] = seen_candidates(source, dictionary, model, 10**4)
    rows: list[Array] = [column.astype(np.int64) for column in source[::2]]
    chunk = Chunk(*rows, frequencies, *found[1:4], model.corrections[found.targets].astype(np.float32))  # type: ignore[call-arg]
    em = backend.triples_class(dictionary, model, start, [chunk], device)  # type: ignore[attr-defined]
    em.maximize(em.expect(), 1.0)

    counts = np.zeros((2, len(start)))
    for head, dependent, frequency in zip(source.heads, source.dependents, frequencies, strict=True):
        scores = defaultdict[tuple[int, int], float](float)
        for first in range(*dictionary.offsets[head : head + 2]):
            for second in range(*dictionary.offsets[dependent : dependent + 2]):
                e1, e2 = dictionary.values[[first, second]]
                scores[first, second] = (
                    (heads[e1, 0] * dependents[e2, 0] + corrections[e1, e2]) * start[first] * start[second]
                )
        for entries, score in scores.items():
            counts[[0, 1], entries] += frequency * score / sum(scores.values())
    totals = np.stack([np.bincount(dictionary.values, count, size)[dictionary.values] for count in counts])
    yield "the triple model's EM", error(device.get(em.tables)[0], (counts + start) / (totals + 1))
