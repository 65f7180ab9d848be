"""From a corpus to the contents of a model folder."""

from __future__ import annotations

import logging
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from typing import Any

from mwegpu_kernels.arrays import Array, Side, Table
from mwegpu_kernels.backend import Backend

from ..alignment import aligner, model1
from ..corpus.index import index_arrays
from ..corpus.reader import read_corpus
from ..corpus.text import Text
from ..formats.read.pairs import Corpus, corpus_name, read_units
from ..formats.read.units import Reading
from ..language import function_words
from ..runtime import store
from ..runtime.devices import Runtime
from ..runtime.journal import Journal
from ..runtime.messages import log
from ..runtime.store import prefixed, section
from .settings import Training

SIDES = ("source", "target")


def run(
    source: Corpus,
    target: Corpus | None,
    reading: Reading,
    settings: Training,
    runtime: Runtime,
    backend: Backend,
    journal: Journal,
) -> tuple[dict[str, Any], dict[str, Array]] | None:
    """The manifest's fields and the arrays; None off the leader, and where a resumed model is finished already."""
    cluster, resources = journal.cluster, backend.resources
    texts: list[Text] = []
    meta: dict[str, Any] = {"settings": asdict(settings)}

    def read() -> list[Side]:
        tokenizer = "pretokenized" if settings.pretokenized else settings.tokenizer
        units = read_units(source, target, reading)
        arrays, report = read_corpus(corpus_name(source), units, tokenizer, resources.threads, resources.empty)
        texts.extend(map(Text, arrays, reading.languages.wanted))
        _report_languages(texts)
        meta["corpus"] = {
            "pairs": len(arrays[0]["offsets"]) - 1,
            "kept": report.kept,
            "skipped": report.skipped,
        }
        meta["corpus"]["warnings"] = report.warnings
        runtime.spare(_training_bytes(texts, resources.threads), "this corpus", 0)
        return [text.side for text in texts]

    def identify() -> dict[str, Any]:
        identity = {f"--{name.replace('_', '-')}": value for name, value in asdict(settings).items()}
        identity |= {"--src-lang": texts[0].language, "--tgt-lang": texts[1].language}
        return identity | {"the corpus": store.fingerprint(text.arrays for text in texts)}

    runtime.spare(0, "any corpus", 0)
    sides = cluster.lead(read)
    if not journal.begin(identify, backend.name):
        return None
    with ThreadPoolExecutor(1) as pool:  # indexing fills the moments in which EM cannot use every core
        indexes = (pool.map if resources.threads > 1 else map)(index_arrays, texts)
        for direction in settings.directions:
            given, generated = sides if direction == "forward" else sides[::-1]
            model1.train(direction, given, generated, settings.iterations, backend, journal)
        for name, text, arrays in zip(SIDES, texts, indexes, strict=False):
            text.arrays = {**text.arrays, **arrays}
            meta[name] = _describe(text)
    if settings.model != "ibm1":
        aligner.train(texts, sides, settings.model, settings.flags, settings.align_iterations, backend, journal)
    if not cluster.leads:
        return None
    arrays = dict(journal.arrays)
    for name, text, classes in zip(SIDES, texts, _word_classes(texts, arrays), strict=True):
        arrays |= prefixed({**text.arrays, "classes": classes}, name)
    return meta | {"log_likelihood": journal.history, "identity": journal.identity}, arrays


def _report_languages(texts: list[Text]) -> None:
    if log.isEnabledFor(logging.INFO):
        names = [function_words.describe_language(text.vocabulary, text.counts, text.language) for text in texts]
        hint = "" if all(text.language for text in texts) else "; --src-lang and --tgt-lang set them"
        log.info("languages: %s to %s%s", *names, hint)


def _training_bytes(texts: list[Text], threads: int) -> int:
    """What cannot be moved to files: the vocabularies, each thread's dense vectors, and a few arrays per token."""
    return sum((300 + 24 * threads) * text.side.size + 12 * len(text.side.tokens) for text in texts)


def _describe(text: Text) -> dict[str, Any]:
    tokenizer = "pretokenized" if text.tokenizer is None else "sentencepiece" if text.tokenizer.pieces else "words"
    tokens = len(text.side.tokens) - len(text.side.offsets)
    return {"language": text.language, "tokenizer": tokenizer, "tokens": tokens, "words": text.side.size - 1}


def _word_classes(texts: list[Text], arrays: dict[str, Array]) -> list[Array]:
    classes, listed = zip(
        *(function_words.classify(text.vocabulary, text.counts, text.language) for text in texts), strict=True
    )
    refined = list(classes)
    for side, direction in enumerate(("forward", "reverse")):
        if all(listed) and (table := section(arrays, f"{direction}.table")):
            refined[side] = function_words.refine(
                texts[side].vocabulary, classes[side], Table(**table), classes[1 - side]
            )
    return refined
