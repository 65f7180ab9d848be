"""Which rank reads what: each its own share where all see the files, and else the leader everything."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..corpus.reader import Opening, open_corpus
from ..documents.corpus import Aligning, read_passages
from ..documents.models import models_among
from ..formats.read.corpora import shares
from ..formats.read.corpora.pairs import Corpus, paths_of
from ..formats.read.documents.formats import TITLES
from ..formats.read.passages import passages
from ..formats.read.units import Passage, Reading, Share
from ..runtime.cluster import Cluster
from ..runtime.messages import hushed, log


class Assignment(NamedTuple):
    openings: list[Opening]
    passages: Iterator[Passage]  # this rank's
    shared: bool  # whether the other ranks read too


def assign(
    source: Corpus, target: Corpus | None, reading: Reading, tokenizer: str | None, cluster: Cluster, aligning: Aligning
) -> Assignment:
    """Collective."""
    if (
        cluster.size > 1
        and not (reading.unaligned or aligning.encoder)
        and (assigned := _own_share(source, target, reading, tokenizer, cluster))
    ):
        return assigned
    stream: Iterator[Passage] = iter(())

    def open_whole() -> list[Opening]:
        nonlocal stream
        openings, stream = open_corpus(read_passages(source, target, reading, aligning), tokenizer, reading.clean)
        return openings

    return Assignment(cluster.lead(open_whole), stream, shared=False)


def _own_share(
    source: Corpus, target: Corpus | None, reading: Reading, tokenizer: str | None, cluster: Cluster
) -> Assignment | None:
    paths, share = cluster.together(lambda: paths_of(source, target)), Share(cluster.rank, cluster.size)
    signatures = cluster.all_gather(shares.signature(paths))
    if None in signatures or len(set(signatures)) > 1 or models_among(source, target):
        return None

    def open_start() -> list[Opening]:
        """Each rank learns the languages and the encodings as a single process would."""
        with hushed(logging.ERROR):
            return open_corpus(read_passages(source, target, reading), tokenizer, reading.clean)[0]

    openings = cluster.broadcast(cluster.together(open_start))
    verbatim = [part.name for part in reading.parts if part.verbatim]
    has_documents = any(part.format in TITLES for part in reading.parts)
    reading.parts.clear()
    if has_documents:
        return None
    if verbatim == paths and len(paths) <= 2:
        counted = cluster.all_gather(cluster.together(lambda: [shares.count_line_ends(path, share) for path in paths]))
        line_ends = [np.concatenate(of_file) for of_file in zip(*counted, strict=True)]
        return Assignment(openings, passages(shares.read_line_range(paths, line_ends, share)), shared=True)
    if shares.has_shards(paths):
        return Assignment(openings, read_passages(source, target, replace(reading, share=share)), shared=True)
    log.info("rank 0 reads the corpus alone; ranks share plain UTF-8 files that are not packed, or a folder's files")
    return None
