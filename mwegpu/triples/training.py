"""Training the triple model in both directions.

Model C's similarity (Zhou et al. 2001) is the share of two words' mutual information that lies in triples
which the dictionary connects:

    sim(c, e) = (I of c's triples with a seen translation under e + the same for e) / (all I of c + all I of e)
"""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict
from typing import Any, Unpack

import numpy as np

from mwegpu_kernels.arrays import Array, Ragged, owners
from mwegpu_kernels.backend import Backend
from mwegpu_kernels.groups import distinct
from mwegpu_kernels.triples.candidates import Triples, seen_candidates

from ..formats.read.languages import from_flag
from ..runtime import keyword_types, store
from ..runtime.cluster import ALONE, Cluster, current
from ..runtime.devices import Runtime
from ..runtime.errors import InputError
from ..runtime.flags import Resuming
from ..runtime.journal import Journal
from ..runtime.keywords import public
from ..runtime.memory import within_memory
from ..runtime.paths import StrPath
from ..runtime.store import prefixed, section
from .database import Database
from .dictionary import Weighted, check_coverage, read_dictionary
from .extraction import Triple, extract
from .model import DIRECTIONS, SIDES, TripleModel, load
from .settings import Estimating

Source = StrPath | Mapping[Triple, int]

_BYTES_PER_CANDIDATE = 200  # while a chunk is listed and worked on
_BYTES_PER_TRIPLE = 120


def _word_counts(counts: Mapping[Triple, int]) -> Counter[str]:
    words = Counter[str]()
    for (head, _, dependent), count in counts.items():
        words[head] += count
        words[dependent] += count
    return words


def build(
    corpora: list[Mapping[Triple, int]], words: Sequence[Mapping[str, int]], dictionary: Weighted
) -> tuple[list[str], dict[str, Array]]:
    """The relations, and the arrays of both databases and of the dictionary in both directions."""
    relations = sorted({triple[1] for counts in corpora for triple in counts})
    databases = [
        Database.of(counts, sorted({*words[side], *(pair[side] for pair in dictionary)}), relations)
        for side, counts in enumerate(corpora)
    ]
    ids = [
        np.array([database.ids[pair[side]] for pair in dictionary], np.int32) for side, database in enumerate(databases)
    ]
    arrays: dict[str, Array] = {}
    weights = np.array(list(dictionary.values()))
    for side, database in enumerate(databases):
        order = np.lexsort((ids[1 - side], ids[side]))
        start = weights / np.bincount(ids[1 - side], weights)[ids[1 - side]]
        entries = {
            "words": ids[1 - side][order],
            "offsets": np.searchsorted(ids[side][order], np.arange(database.shape[0] + 1)),
            "start": start[order].astype(np.float32),
        }
        arrays |= prefixed(database.arrays, SIDES[side]) | prefixed(entries, DIRECTIONS[side])
    return relations, arrays


def _estimate(
    direction: str,
    source: Database,
    target: Database,
    entries: dict[str, Array],
    settings: Estimating,
    backend: Backend,
    room: int,
    journal: Journal,
) -> None:
    """Leaves the direction's `tables`, and its half of the `shared` information."""
    from mwegpu_kernels.triples.tensor import Chunk, log_likelihood

    stage, cluster, dictionary = (
        f"triples {direction}",
        journal.cluster,
        Ragged(entries["words"], entries["offsets"]),
    )
    device: Any = backend.ops
    if journal.finished(stage):
        return
    mine = np.arange(cluster.rank, len(source.counts), cluster.size)
    triples, information, informative = (
        Triples(*(column[mine] for column in source.triples)),
        source.information()[mine],
        target.information() > 0,
    )
    shared = np.zeros((2, len(dictionary.values)))

    def chunks() -> Iterator[Chunk]:
        for seen in seen_candidates(triples, dictionary, target.language_model, room):
            span, rows = (
                slice(seen.start, seen.start + len(seen.lengths)),
                np.repeat(np.arange(len(seen.lengths)), seen.lengths),
            )
            for side, column in enumerate(seen[2:4]):
                keys = distinct((rows << 32 | column)[informative[seen.targets]])
                shared[side] += np.bincount(keys & 0xFFFFFFFF, information[span][keys >> 32], shared.shape[1])
            arrays = [
                *(source.rows(words[span], triples.relations[span]) for words in triples[::2]),
                source.counts[mine[span]].astype(np.float32),
            ]
            arrays += [*seen[1:4], target.language_model.corrections[seen.targets].astype(np.float32)]
            yield Chunk(*map(backend.resources.keep, arrays))

    em_class = backend.triples_class  # type: ignore[attr-defined]
    em = em_class(dictionary, target.language_model, entries["start"], chunks(), device)
    if journal.done(stage):
        em.tables = device.put(journal.state()["tables"])
    for _ in journal.iterations(stage, settings.iterations, int(source.counts.sum())):
        sums = cluster.sum(em.expect())
        em.maximize(sums, settings.smoothing)
        journal.step(stage, log_likelihood(sums), lambda: {"tables": device.get(em.tables)[0]})
    journal.finish(stage, prefixed({"tables": device.get(em.tables)[0], "shared": cluster.sum(shared)}, direction))


def _similarities(databases: list[Database], arrays: dict[str, Array]) -> None:
    """Replaces each direction's `shared` by its `similarity`."""
    halves = [arrays.pop(f"{direction}.shared") for direction in DIRECTIONS]
    totals = [
        np.stack([np.bincount(words, database.information(), database.shape[0]) for words in database.triples[::2]])
        for database in databases
    ]
    for side, direction in enumerate(DIRECTIONS):
        sources, targets = owners(arrays[f"{direction}.offsets"]), arrays[f"{direction}.words"]
        both = halves[side].copy()
        both[:, np.lexsort((sources, targets))] += halves[1 - side]
        arrays[f"{direction}.similarity"] = (
            both / (totals[side][:, sources] + totals[1 - side][:, targets]).clip(1e-9)
        ).astype(np.float32)


def train_on(
    sources: tuple[Source, Source],
    dictionary: StrPath | Iterable[tuple[str, str]],
    settings: Estimating,
    languages: tuple[str | None, str | None],
    encoding: str | None,
    runtime: Runtime,
    output: StrPath | None,
    resume: bool,
    cluster: Cluster = ALONE,
) -> TripleModel | None:
    """None off the leader, and where `output` was finished already."""
    codes = [from_flag(flag, code) for flag, code in zip(("--src-lang", "--tgt-lang"), languages, strict=True)]
    journal = Journal(output, resume, cluster)
    backend = Runtime(
        runtime.backend if runtime.is_fused else "torch",
        runtime.device or ("cpu" if runtime.backend == "cpu" else None),
        runtime.threads,
        runtime.memory,
    ).open(journal.folder)

    def read() -> tuple[list[str], dict[str, Array]]:
        corpora = [
            source
            if isinstance(source, Mapping)
            else extract(source, relations=settings.relations, particles=settings.particles, encoding=encoding)
            for source in sources
        ]
        for source, counts in zip(sources, corpora, strict=True):
            if not counts:
                raise InputError(
                    "the triples" if isinstance(source, Mapping) else os.fspath(source),
                    "it holds no triples; check its dependency labels and tags against --relation",
                )
        name = os.fspath(dictionary) if isinstance(dictionary, str | os.PathLike) else "the dictionary"
        words = (_word_counts(corpora[0]), _word_counts(corpora[1]))
        entries = read_dictionary(dictionary, words[0], encoding, languages)
        check_coverage(name, entries, words)
        return build(corpora, words, entries)

    with journal.running(), within_memory():
        relations, arrays = cluster.lead(read)
        databases = [Database(section(arrays, side), len(relations)) for side in SIDES]
        spare = runtime.spare(
            _BYTES_PER_TRIPLE * sum(len(database.counts) for database in databases), "these corpora", 2**29
        )
        identity = {
            f"--{name}": list(value) if isinstance(value, tuple) else value for name, value in asdict(settings).items()
        }
        if not journal.begin(identity | {"the corpora or the dictionary": store.fingerprint([arrays])}, "torch"):
            return None
        for side, direction in enumerate(DIRECTIONS):
            room = max(1000, min(spare // _BYTES_PER_CANDIDATE, 2**22))
            _estimate(
                direction,
                databases[side],
                databases[1 - side],
                section(arrays, direction),
                settings,
                backend,
                room,
                journal,
            )
        model = None
        if cluster.leads:
            arrays |= journal.arrays
            _similarities(databases, arrays)
            meta = {
                "settings": asdict(settings),
                "relations": relations,
                "log_likelihood": journal.history,
                "identity": journal.identity,
            }
            meta |= {
                side: {"language": code, "triples": len(database.counts), "words": database.shape[0]}
                for side, code, database in zip(SIDES, codes, databases, strict=True)
            }
            model = TripleModel(meta, arrays)
        if output is not None:
            cluster.lead(lambda: model.save(output) if model else None)
    return model


@public(Runtime)
def train(
    source: Source,
    target: Source,
    dictionary: StrPath | Iterable[tuple[str, str]],
    *,
    iterations: int = Estimating.iterations,
    smoothing: float = Estimating.smoothing,
    particles: bool = Estimating.particles,
    relations: Iterable[str] = (),
    src_lang: str | None = None,
    tgt_lang: str | None = None,
    encoding: str | None = None,
    output: StrPath | None = None,
    resume: bool = Resuming.resume,
    **options: Unpack[keyword_types.Running],
) -> TripleModel:
    """Each side is CoNLL-U, a table of triples, a folder of such files, or what `extract` returns.

    dictionary: a word list, CC-CEDICT, a model folder from `mwegpu.train`, or pairs of words.
    """
    settings = Estimating(iterations=iterations, smoothing=smoothing, particles=particles, relations=tuple(relations))
    languages, runtime = (src_lang, tgt_lang), Runtime.of(options)
    model = train_on(
        (source, target), dictionary, settings, languages, encoding, runtime, output, resume, current.get()
    )
    return model or load(output or "")
