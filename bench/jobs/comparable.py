"""Term translation on the TALN abstracts, and fragments in documents with planted parallel sentences."""

from __future__ import annotations

import json
import random
from collections import defaultdict
from collections.abc import Iterator

import mwegpu
from mwegpu import lexicon
from mwegpu.formats.read.text import lines_of
from mwegpu.language.phrases import phrase_key, words_of
from mwegpu.lexicon.settings import METHODS
from mwegpu.words.matching.lines import find_spelled

from ..harness import Bench
from ..results import Filled, Table

TERMS = Table("terms", "method multiword_terms multiword_right single_words single_right")
FRAGMENTS = Table("fragments", "tables planted sentences sentences_right fragments fragments_right planted_found")


def abstracts(bench: Bench) -> tuple[list[tuple[str, str]], dict[str, set[str]]]:
    """Titles with abstracts, and the keyword pairs whose sides each stand in three of them or more."""
    records = map(json.loads, lines_of(bench.data / "comparable" / "taln-abstracts-fr-en.jsonl.gz"))
    documents = [
        (f"{record['fr_title']}\n{record['fr']}", f"{record['en_title']}\n{record['en']}") for record in records
    ]
    keywords = [
        line.lower().split("\t")[:2] for line in lines_of(bench.data / "comparable" / "taln-keyword-pairs-fr-en.tsv")
    ]
    counts: list[dict[str, int]] = [defaultdict(int), defaultdict(int)]
    for side, count in enumerate(counts):
        finds = find_spelled([words_of(document[side]) for document in documents], [*{pair[side] for pair in keywords}])
        for phrase, _ in {(find.phrase, find.line) for find in finds}:
            count[phrase] += 1
    references = defaultdict(set)
    for french, english in keywords:
        if counts[0][french] >= 3 and counts[1][english] >= 3:
            references[french].add(phrase_key(english))
    return documents, references


def terms(bench: Bench) -> Filled:
    documents, references = abstracts(bench)
    kinds, rows = [[term for term in references if (" " in term) == several] for several in (True, False)], []
    for method in METHODS:
        found = dict(
            zip(
                references,
                lexicon.comparable(documents, terms=references, method=method, src_lang="fr", tgt_lang="en"),
                strict=True,
            )
        )
        row: list[object] = [method]
        for keywords in kinds:
            right = [any(phrase_key(best.target) in references[term] for best in found[term][:1]) for term in keywords]
            row += [len(right), 100 * sum(right) / len(right)]
        rows.append(row)
    return TERMS.of(rows)


def planted(bench: Bench) -> tuple[list[tuple[str, str]], set[tuple[str, str]], mwegpu.Model]:
    """500 documents of twelve consecutive europarl pairs: three on both sides, three on one, three on the other."""
    pairs, rng = list(zip(*map(lines_of, bench.published("europarl", tokenized=False)), strict=True)), random.Random(0)
    documents, parallel = [], set()
    for start in range(0, 6000, 12):
        chosen = rng.sample(pairs[start : start + 12], 9)
        parallel.update(chosen[:3])
        sides = [
            [pair[side] for pair in rng.sample(pool, 6)]
            for side, pool in enumerate((chosen[:6], chosen[:3] + chosen[6:]))
        ]
        documents.append(("\n".join(sides[0]), "\n".join(sides[1])))
    return documents, parallel, mwegpu.train(pairs[-40_000:], model="ibm1")


def fragments(bench: Bench) -> Filled:
    (documents, parallel, model), rows = planted(bench), []
    for name, tables in (("documents", None), ("model", model)):
        found = lexicon.fragments(documents, model=tables, src_lang="fr", tgt_lang="en")
        holders = [
            [
                pair
                for pair in parallel
                if fragment.source in " ".join(pair[0].split()) and fragment.target in " ".join(pair[1].split())
            ]
            for fragment in found
        ]
        row: list[object] = [name, len(parallel)]
        for kind in ("sentence", "fragment"):
            right = [bool(held) for held, fragment in zip(holders, found, strict=True) if fragment.kind == kind]
            row += [len(right), 100 * sum(right) / max(len(right), 1)]
        rows.append([*row, 100 * len({pair for held in holders for pair in held[:1]}) / len(parallel)])
    return FRAGMENTS.of(rows)


def run(bench: Bench) -> Iterator[Filled]:
    yield terms(bench)
    yield fragments(bench)
