"""How well and how fast `check` finds faults, and how quickly `serve` answers."""

from __future__ import annotations

import http.client
import json
import random
import re
import subprocess
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import cycle, islice
from statistics import mean, median
from urllib.parse import urlsplit

from mwegpu import check, load
from mwegpu.evaluation.references import Reference, letters
from mwegpu.formats.read.text import lines_of
from mwegpu.language.folding import fold

from ..glossaries import Glossary, term_sets
from ..harness import PYTHON, Bench, mwegpu, write_lines
from ..results import Filled, Table

FLAGGED = Table("flagged", "pairs mean worst worst_set")  # by check, in percent
CHECKING = Table("checking", "pairs terms seconds against_train")
SERVING = Table("serving", "route clients requests median_ms errors")

_PER_TERM = 30  # pairs
_CHECKED, _TERMS = 100_000, 5000
_CLIENTS, _SECONDS = 16, 60


@cache
def _folded(text: str) -> str:
    return " ".join(map(fold, text.split()))


def _holds_inflected(target: str, term: Reference) -> bool:
    """The target has the first two thirds of each word of a reference, and at least four letters."""
    stems = (
        [word[: max(4, -(-2 * len(word) // 3))] for word in re.split(r"[\s()-]+", _folded(one))] for one in term.targets
    )
    return any(all(stem in _folded(target) for stem in of_target) for of_target in stems)


def _flagged(term_set: Glossary, pairs: list[tuple[str, str, Reference]]) -> float:
    """Of pairs that are the term's use, each by its own term. A longer term around it may take its place."""
    glossary = {term.expression: term.targets for term in term_set.references()}
    found = check(
        [pair[:2] for pair in pairs], glossary=glossary, src_lang=term_set.languages[0], tgt_lang=term_set.languages[1]
    )
    flagged = {(finding.pair, letters(finding.expected)) for finding in found}
    by_pair = {number: " ".join(text for at, text in flagged if at == number) for number, _ in flagged}
    return 100 * mean(
        letters(term.targets[0]) in by_pair.get(number, "") for number, (_, _, term) in enumerate(pairs, 1)
    )


def _accuracy(term_set: Glossary) -> tuple[str, float, float, float]:
    corpus, terms = list(zip(*map(lines_of, term_set.files), strict=True)), term_set.references()
    sources, draw, good, bad = [_folded(source) for source, _ in corpus], random.Random(0), [], []
    for term in terms:
        key = _folded(term.expression)
        pattern = re.compile(rf"(?<![\w-]){re.escape(key)}(?![\w-])" if key.isascii() else re.escape(key))
        longer = [_folded(other.expression) for other in terms if key in _folded(other.expression) != key]
        uses = (pair for pair, source in zip(corpus, sources, strict=True) if key in source and pattern.search(source))
        alone = (pair for pair in uses if not any(other in _folded(pair[0]) for other in longer))
        for source, target in islice((pair for pair in alone if _holds_inflected(pair[1], term)), _PER_TERM):
            other = next(
                text for _, text in iter(lambda: draw.choice(corpus), None) if text and not _holds_inflected(text, term)
            )
            good.append((source, target, term))
            bad.append((source, other, term))
    unspaced = term_set.languages[1] in ("ja", "zh")
    edge = "" if unspaced else r"(?!\w)", "" if unspaced else r"(?<!\w)"
    exact = [
        any(re.search(edge[1] + re.escape(_folded(one)) + edge[0], _folded(target)) for one in term.targets)
        for _, target, term in good
    ]
    return term_set.name, _flagged(term_set, good), 100 - 100 * mean(exact), _flagged(term_set, bad)


def accuracy(bench: Bench) -> Filled:
    names, *columns = zip(*map(_accuracy, term_sets(bench)), strict=True)
    worst_of = {"right": max, "right, by exact matching": max, "wrong": min}
    return FLAGGED.of(
        [pairs, mean(shares), *worst(zip(shares, names, strict=True))]
        for (pairs, worst), shares in zip(worst_of.items(), columns, strict=True)
    )


def speed(bench: Bench) -> Filled:
    published = bench.published("europarl", tokenized=False)
    files = [
        write_lines(bench.scratch / f"checked.{at}", islice(lines_of(path), _CHECKED))
        for at, path in enumerate(published)
    ]
    flags, glossary = ("--src-lang", "fr", "--tgt-lang", "en"), bench.scratch / "checked.tsv"
    training = mwegpu("train", *files, *flags, "-o", bench.scratch / "checked")
    load(bench.scratch / "checked").glossary(_TERMS).save(glossary)
    began = time.monotonic()
    done = subprocess.run(
        [*PYTHON, "mwegpu", "check", *files, *flags, "--glossary", glossary], capture_output=True, check=False
    )
    assert done.returncode == 1, done.stderr
    seconds = time.monotonic() - began
    return CHECKING.of([[_CHECKED, _TERMS, seconds, seconds / training.seconds]])


def serving(bench: Bench) -> Filled:
    model = bench.model("europarl")[0]
    expressions = [row[0] for row in load(model).discover(20_000)]
    random.Random(0).shuffle(expressions)
    command = [*PYTHON, "mwegpu", "serve", str(model), "--port", "0", "--token", "bench", "-q"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        port = urlsplit(server.stdout.readline() if server.stdout else "").port

        def client(start: int, seconds: float, route: str = "translate") -> list[tuple[float, int]]:
            connection, end, answers = http.client.HTTPConnection("127.0.0.1", port), time.monotonic() + seconds, []
            for expression in islice(cycle(expressions), 1000 * start, None):
                if (began := time.monotonic()) > end:
                    break
                connection.request(
                    "POST", f"/api/{route}", json.dumps({"expression": expression}), {"Authorization": "Bearer bench"}
                )
                answer = connection.getresponse()
                answer.read()
                answers.append((1000 * (time.monotonic() - began), answer.status))
            return answers

        try:
            runs = {(route, 1): client(0, 5, route) for route in ("translate", "concordance")}
            with ThreadPoolExecutor(_CLIENTS) as pool:
                runs["translate", _CLIENTS] = [
                    request for found in pool.map(client, range(_CLIENTS), [_SECONDS] * _CLIENTS) for request in found
                ]
        finally:
            server.kill()
    return SERVING.of(
        [*load_case, len(requests), median(ms for ms, _ in requests), sum(status != 200 for _, status in requests)]
        for load_case, requests in runs.items()
    )


def run(bench: Bench) -> Iterator[Filled]:
    yield accuracy(bench)
    yield speed(bench)
    yield serving(bench)
