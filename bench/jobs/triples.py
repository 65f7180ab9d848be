"""Table 4 of Lü and Zhou 2004 on our data, and EM at the paper's size against the plain loops."""

from __future__ import annotations

import time
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from mwegpu import triples
from mwegpu.formats.read.conllu import read_sentences
from mwegpu.formats.read.glossaries.lexicons import read_lexicon
from mwegpu.triples.evaluation import References, score_triples
from mwegpu.triples.extraction import Triple, normal, relations_of, sentence_triples
from mwegpu.triples.settings import METHODS
from tests.reference import triples as plain

from ..harness import Bench, mwegpu, write_lines
from ..results import Filled, Table

ACCURACY = Table("accuracy", "language method relation triples coverage top1 top3 oracle")  # Table 4
SPEED = Table("speed", "source_triples target_triples seconds mib times_as_fast")  # than plain EM alone

_LANGUAGES = {
    "French": ("freedict-fr-en", ("fr_pud", "fr_gsd_devtest", "fr_sequoia")),
    "Chinese": ("cedict-zhtrad-en", ("zh_pud", "zh_gsd_train_udv1_trad", "zh_hk")),
}
_WORDS, _ENTRIES, _SIZES, _PART = 50_000, 100_000, (2_400_000, 2_900_000), 20_000


def references(source: Path, english: Path, dictionary: Path) -> References:
    """Each source triple with two candidates or more, one of which stands in the same English sentence."""
    translations, relations = defaultdict(set), relations_of()
    found: dict[Triple, set[tuple[str, str]]] = defaultdict(set)
    for entry in read_lexicon(dictionary):
        translations[normal(entry.source)].add(normal(entry.target))
    for ours, theirs in zip(read_sentences(source), read_sentences(english), strict=True):
        for head, relation, dependent in sentence_triples(ours, relations):
            heads, dependents = translations[head], translations[dependent]
            for other in sentence_triples(theirs, relations) if len(heads) * len(dependents) > 1 else ():
                if other[0] in heads and other[1] == relation and other[2] in dependents:
                    found[head, relation, dependent].add(other[::2])
    return found


def _accuracy(bench: Bench) -> Iterator[list[object]]:
    def treebanks(*names: str) -> list[Path]:
        return [bench.data / "treebanks" / f"{name}.conllu.gz" for name in names]

    english = triples.extract(*treebanks("en_ewt", "en_gum"))
    for language, (name, bank_names) in _LANGUAGES.items():
        dictionary = bench.data / "dict" / f"{name}.tsv.gz"
        model, wanted = (
            triples.train(triples.extract(*treebanks(*bank_names)), english, dictionary),
            references(treebanks(bank_names[0])[0], treebanks("en_pud")[0], dictionary),
        )
        for method in METHODS:
            for row in score_triples(model, wanted, method)[0 if method == "em" else -1 :]:
                yield [language, method, *row.values()]


def _speed(bench: Bench) -> list[object]:
    rng = np.random.default_rng(0)

    def zipf(count: int) -> np.ndarray:
        return (_WORDS ** rng.random(count)).astype(np.int64)

    corpora = []
    for prefix, size in zip("ce", _SIZES, strict=True):
        keys, counts = np.unique(
            (zipf(2 * size) * _WORDS + zipf(2 * size)) * 3 + rng.integers(3, size=2 * size),
            return_counts=True,
        )
        chosen = rng.permutation(len(keys))[:size]
        rows = zip(keys[chosen].tolist(), counts[chosen].tolist(), strict=True)
        corpora.append(
            Counter(
                {
                    (
                        f"{prefix}{key // 3 // _WORDS}",
                        ("VO", "AN", "AV")[key % 3],
                        f"{prefix}{key // 3 % _WORDS}",
                    ): count
                    for key, count in rows
                }
            )
        )
    # Frequent words have more translations, and are translated by words of like frequency.
    words = (_WORDS * rng.random(2 * _ENTRIES) ** 1.4).astype(int) + 1
    partners = (words * np.exp(rng.normal(0, 1, len(words)))).astype(int).clip(1, _WORDS)
    dictionary = list(dict.fromkeys((f"c{c}", f"e{e}") for c, e in zip(words, partners, strict=True)))[:_ENTRIES]
    files = [
        write_lines(
            bench.scratch / f"{number}.tsv",
            ("\t".join([*triple, str(count)]) for triple, count in counts.items()),
        )
        for number, counts in enumerate(corpora)
    ]
    flags = (
        "--dictionary",
        write_lines(bench.scratch / "dictionary.tsv", map("\t".join, dictionary)),
        "-o",
        bench.scratch / "triples",
    )
    whole, loops = mwegpu("triples", "train", *files, *flags), 0.0
    for source, target, pairs in (
        (corpora[0], corpora[1], dictionary),
        (corpora[1], corpora[0], [pair[::-1] for pair in dictionary]),
    ):
        model, part = plain.language_model(target), dict(list(source.items())[:_PART])
        began = time.perf_counter()
        plain.em(part, model, pairs, 1, 3.0)
        loops += (time.perf_counter() - began) * 5 * len(source) / _PART
    return [*map(len, corpora), whole.seconds, whole.mib, loops / whole.seconds]


def run(bench: Bench) -> Iterator[Filled]:
    yield ACCURACY.of(_accuracy(bench))
    yield SPEED.of([_speed(bench)])
