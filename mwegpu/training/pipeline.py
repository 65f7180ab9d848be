"""From a corpus to the contents of a model folder."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from mwegpu_kernels.arrays import Array, Ragged, Side, Table, offsets_of
from mwegpu_kernels.backend import Backend

from ..alignment import aligner, model1
from ..alignment.fitted_links import for_ranking
from ..corpus.helpers import Helpers
from ..corpus.index import index_arrays
from ..corpus.pooling import LEANS
from ..corpus.reader import read_corpus
from ..corpus.text import Text
from ..formats.read.pairs import Corpus, corpus_name, paths_of, read_units, share_read
from ..formats.read.units import Reading
from ..language import function_words
from ..runtime import store
from ..runtime.devices import Runtime
from ..runtime.journal import Journal
from ..runtime.memory import Allocator
from ..runtime.store import prefixed, section
from .languages import prepared
from .priors import Outside, followed_by
from .settings import Knowledge, Training

SIDES = ("source", "target")
_TOKEN_BYTES = 12
_QUICKLY_READ = 10**7  # tokens; of a smaller corpus the exact need is told


def run(
    source: Corpus,
    target: Corpus | None,
    reading: Reading,
    settings: Training,
    runtime: Runtime,
    backend: Backend,
    journal: Journal,
    knowledge: Knowledge,
) -> tuple[dict[str, Any], dict[str, Array]] | None:
    """The manifest's fields and the arrays; None off the leader, and where a resumed model is finished already."""
    cluster, resources = journal.cluster, backend.resources
    texts, made_up = list[Text](), list[Side]()
    meta: dict[str, Any] = {"settings": asdict(settings)}
    identity: dict[str, Any] = {f"--{name.replace('_', '-')}": value for name, value in asdict(settings).items()}

    def watch(tokens: int) -> None:
        """Refuses a corpus that is too large as soon as its start shows that."""
        expected = tokens / share_read(paths_of(source, target), reading)
        if expected > _QUICKLY_READ:
            runtime.spare(int(_TOKEN_BYTES * expected), "this corpus, as far as its start shows", 0)

    def read() -> None:
        tokenizer = "pretokenized" if settings.pretokenized else settings.tokenizer
        units, outside = read_units(source, target, reading), Outside(knowledge, reading.decoding(0).encoding)
        # Among several ranks, the whole corpus goes to files, and the leader too holds only its share.
        empty = resources.empty if cluster.size == 1 else Allocator(0, journal.folder)
        arrays, report = read_corpus(
            corpus_name(source), units, tokenizer, resources.threads, empty, False, helpers, reading, watch
        )
        identity["the corpus"] = store.fingerprint({k: v for k, v in own.items() if k != "segmenter"} for own in arrays)
        meta["corpus"] = {"pairs": len(arrays[0]["offsets"]) - 1, "kept": report.kept, "skipped": report.skipped}
        meta["corpus"]["warnings"] = report.warnings
        meta["corpus"] |= {"cleaned": dict(sorted(report.cleaned.items()))} if report.cleaned else {}
        identity.update(zip(("--src-lang", "--tgt-lang"), reading.languages.wanted, strict=True))
        texts.extend(prepared(list(map(Text, arrays, reading.languages.wanted)), not settings.exact, empty))
        identity["the lemmatisers and segmenters"] = [text.analysis for text in texts]
        made_up.extend(outside.pairs(texts))
        if made_up:
            identity["--dictionary and --prior"] = store.fingerprint({"tokens": own.tokens} for own in made_up)
        runtime.spare(_training_bytes(texts, resources.threads), "this corpus", 0)

    runtime.spare(0, "any corpus", 0)
    with Helpers(resources.threads, cluster) as helpers:
        helpers.while_leading(read)
    if not journal.begin(identity, backend.name):
        return None
    share = cluster.scatter(_shares(texts, cluster.size))
    share = share if cluster.size == 1 else [own._replace(tokens=np.array(own.tokens)) for own in share]
    made_up = cluster.scatter([made_up * (rank == cluster.size - 1) for rank in range(cluster.size)])
    counted = list(map(followed_by, share, made_up)) or share

    with ThreadPoolExecutor(1) as pool:  # on a CPU, indexing fills the moments in which EM cannot use every core
        meanwhile = resources.threads > 1 and cluster.size == 1 and not backend.ops.on_device
        indexes = (pool.map if meanwhile else map)(partial(index_arrays, backend=backend), texts)
        for direction in settings.directions:
            given, generated = counted if direction == "forward" else counted[::-1]
            model1.train(direction, given, generated, settings.iterations, backend, journal)
        if settings.model != "ibm1":
            aligner.train(
                texts, share, settings.model, settings.flags, settings.align_iterations, backend, journal, made_up
            )
        for name, text, arrays in zip(SIDES, texts, indexes, strict=False):
            text.arrays = {**text.arrays, **arrays}
            meta[name] = _describe(text)
    if not cluster.leads:
        return None

    arrays = dict(journal.arrays)
    for direction in settings.directions:  # without those of the made-up pairs
        generated = texts[direction == "forward"].side
        arrays[f"{direction}.normalisers"] = arrays[f"{direction}.normalisers"][: len(generated.tokens)]
    for name, text, classes in zip(SIDES, texts, _word_classes(texts, arrays), strict=True):
        arrays |= prefixed({**text.arrays, "classes": classes}, name)
    if settings.model == "hmm" and all(settings.flags):
        blended = for_ranking(texts, Ragged(**section(arrays, "links")), backend)
        arrays |= prefixed(blended._asdict(), "blended") if blended else {}
    return meta | {"log_likelihood": journal.history, "identity": journal.identity}, arrays


def _shares(texts: list[Text], ranks: int) -> list[list[Side]]:
    """For each rank a stretch of the corpus, with about the same number of cells."""
    if not texts:
        return []
    cells = offsets_of(np.diff(texts[0].side.offsets) * np.diff(texts[1].side.offsets))
    bounds = np.searchsorted(cells, [int(cells[-1]) * rank // ranks for rank in range(ranks + 1)]).tolist()
    return [[text.side.slice(start, stop) for text in texts] for start, stop in pairwise(bounds)]


def _training_bytes(texts: list[Text], threads: int) -> int:
    """What cannot be moved to files: the vocabularies, each thread's dense vectors, and a few arrays per token."""
    return sum((300 + 24 * threads) * text.exact.side.size + _TOKEN_BYTES * len(text.side.tokens) for text in texts)


def _describe(text: Text) -> dict[str, Any]:
    tokenizer = "pretokenized" if text.tokenizer is None else "sentencepiece" if text.tokenizer.pieces else "words"
    tokens = len(text.side.tokens) - len(text.side.offsets)
    counts = {"tokens": tokens, "words": text.side.size - 1}
    return {"language": text.language, "tokenizer": tokenizer, **text.analysis, **counts}


def _word_classes(texts: list[Text], arrays: dict[str, Array]) -> list[Array]:
    classes, listed = zip(
        *(function_words.classify(text.vocabulary, text.counts, text.language) for text in texts), strict=True
    )
    for text, own in zip(texts, classes, strict=True):
        if text.pooled:
            own[text.arrays["word.edges"] & LEANS > 0] = function_words.FUNCTION
    refined = list(classes)
    for side, direction in enumerate(("forward", "reverse")):
        if all(listed) and (table := section(arrays, f"{direction}.table")):
            refined[side] = function_words.refine(
                texts[side].vocabulary, classes[side], Table(**table), classes[1 - side]
            )
            if texts[side].pooled:
                refined[side][texts[side].arrays["word.edges"] & LEANS > 0] = function_words.FUNCTION
    return refined
