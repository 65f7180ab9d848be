"""The keywords behind each `**options` of the API. `make reference` writes this file from the settings."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TypedDict

from .paths import StrPath


class Align(TypedDict, total=False):
    clean: bool
    columns: str | Sequence[str] | None
    encoder: str | None
    encoding: str | None
    posteriors: bool
    presplit: bool
    scores: bool
    sheet: str | Iterable[str]
    symmetrize: str | None
    threshold: float
    tokens: bool
    unaligned: bool


class Comparable(TypedDict, total=False):
    backend: str
    clean: bool
    columns: str | Sequence[str] | None
    device: str | None
    encoding: str | None
    max_length: int
    memory: str | int | None
    method: str
    min_documents: int
    min_score: float
    presplit: bool
    reverse: bool
    sheet: str | Iterable[str]
    src_conllu: Iterable[StrPath]
    src_lang: str | None
    tgt_conllu: Iterable[StrPath]
    tgt_lang: str | None
    threads: int | None
    top: int
    unaligned: bool


class Discover(TypedDict, total=False):
    filters: bool
    idioms: bool
    max_length: int
    max_nested: float
    measure: str
    min_count: int | None
    min_length: int
    threshold: float | None


class Extract(TypedDict, total=False):
    align_iterations: int | None
    backend: str
    candidate_words: int
    clean: bool
    columns: str | Sequence[str] | None
    context: str | None
    decisions: StrPath | None
    device: str | None
    dictionary: StrPath | None
    encoder: str | None
    encoding: str | None
    exact: bool
    exclude: StrPath | Iterable[StrPath]
    filters: bool
    for_text: StrPath | Iterable[str] | None
    idioms: bool
    iterations: int
    marked_words: int
    max_gap: int
    max_length: int
    max_nested: float
    max_occurrences: int
    measure: str
    memory: str | int | None
    method: str
    min_count: int | None
    min_length: int | None
    min_ncf: float
    min_score: float
    model: str
    phrases: bool
    presplit: bool
    pretokenized: bool
    prior: StrPath | None
    reference: StrPath | Iterable[str] | None
    reverse: bool
    seed: int
    sheet: str | Iterable[str]
    spm: StrPath | None
    src_lang: str | None
    tgt_lang: str | None
    tgt_spm: StrPath | None
    threads: int | None
    threshold: float | None
    tokenizer: str | None
    top: int
    unaligned: bool
    weights: StrPath | None


class FastAlign(TypedDict, total=False):
    alpha: float
    backend: str
    beam_threshold: float
    conditional_probabilities: StrPath | None
    device: str | None
    diagonal_tension: float | None
    favor_diagonal: bool
    force_align: StrPath | None
    full_table: bool
    iterations: int
    mean_srclen_multiplier: float
    memory: str | int | None
    no_null_word: bool
    optimize_tension: bool
    p0: float
    print_scores: bool
    reverse: bool
    threads: int | None
    variational_bayes: bool


class Glossary(TypedDict, total=False):
    candidate_words: int
    context: str | None
    decisions: StrPath | None
    exact: bool
    exclude: StrPath | Iterable[StrPath]
    filters: bool
    for_text: StrPath | Iterable[str] | None
    idioms: bool
    marked_words: int
    max_gap: int
    max_length: int
    max_nested: float
    max_occurrences: int
    measure: str
    method: str
    min_count: int | None
    min_length: int | None
    min_ncf: float
    min_score: float
    phrases: bool
    reference: StrPath | Iterable[str] | None
    reverse: bool
    seed: int
    threshold: float | None
    top: int
    weights: StrPath | None


class Group(TypedDict, total=False):
    classes: str | Sequence[str]
    entries: int
    match: str
    max_length: int
    min_count: int
    min_prob: float
    reference: StrPath | None
    src_conllu: Iterable[StrPath]
    symmetrize: str | None
    tgt_conllu: Iterable[StrPath]
    weight: float


class ModelTerms(TypedDict, total=False):
    exclude: StrPath | Iterable[StrPath]
    for_text: StrPath | Iterable[str] | None
    group: bool
    max_length: int
    min_count: int | None
    min_length: int | None
    reference: StrPath | Iterable[str] | None


class Pairs(TypedDict, total=False):
    backend: str
    clean: bool
    columns: str | Sequence[str] | None
    device: str | None
    dictionary: StrPath | None
    encoder: str | None
    encoding: str | None
    memory: str | int | None
    presplit: bool
    prior: StrPath | None
    sheet: str | Iterable[str]
    src_lang: str | None
    tgt_lang: str | None
    threads: int | None
    unaligned: bool


class Reading(TypedDict, total=False):
    backend: str
    clean: bool
    columns: str | Sequence[str] | None
    device: str | None
    encoding: str | None
    memory: str | int | None
    presplit: bool
    sheet: str | Iterable[str]
    src_lang: str | None
    tgt_lang: str | None
    threads: int | None
    unaligned: bool


class Running(TypedDict, total=False):
    backend: str
    device: str | None
    memory: str | int | None
    threads: int | None


class Score(TypedDict, total=False):
    exact: bool
    max_gap: int
    max_occurrences: int
    reverse: bool
    seed: int
    weights: StrPath | None


class Serve(TypedDict, total=False):
    allow_host: Iterable[str]
    decisions: StrPath | None
    glossary: StrPath | None
    host: str
    port: int
    token: str | None


class Terms(TypedDict, total=False):
    backend: str
    device: str | None
    exclude: StrPath | Iterable[StrPath]
    for_text: StrPath | Iterable[str] | None
    group: bool
    max_length: int
    memory: str | int | None
    min_count: int | None
    min_length: int | None
    reference: StrPath | Iterable[str] | None
    threads: int | None


class Train(TypedDict, total=False):
    align_iterations: int | None
    backend: str
    clean: bool
    columns: str | Sequence[str] | None
    device: str | None
    dictionary: StrPath | None
    encoder: str | None
    encoding: str | None
    exact: bool
    iterations: int
    memory: str | int | None
    model: str
    presplit: bool
    pretokenized: bool
    prior: StrPath | None
    sheet: str | Iterable[str]
    spm: StrPath | None
    src_lang: str | None
    tables_only: bool
    tgt_lang: str | None
    tgt_spm: StrPath | None
    threads: int | None
    tokenizer: str | None
    unaligned: bool


class Translate(TypedDict, total=False):
    candidate_words: int
    context: str | None
    exact: bool
    marked_words: int
    max_gap: int
    max_occurrences: int
    method: str
    min_ncf: float
    min_score: float
    reverse: bool
    seed: int
    weights: StrPath | None
