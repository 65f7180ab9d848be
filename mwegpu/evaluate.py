"""Scores against references, in percent. Each function is the `mwegpu evaluate` command of its name."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Unpack

from .evaluation import systems
from .evaluation.alignment import score_link_files
from .evaluation.idioms import read_in_step, score_idioms
from .evaluation.references import read_references
from .evaluation.settings import LinkScoring, ShortlistUse, WordMeasures
from .evaluation.shortlists import Split, pieces_or_words, score_shortlist
from .expressions.candidate_words import MEASURES
from .expressions.settings import Scoring
from .formats.read.corpora.pairs import Corpus, corpus_name, read_units
from .formats.read.glossaries.lexicons import read_glossary
from .formats.read.glossaries.shortlists import read_shortlist
from .formats.read.settings import Input
from .formats.read.text import Decoding
from .formats.write.results import Layout, Listed
from .model import BaseModel, ModelCore, core_of
from .runtime import keyword_types
from .runtime.devices import Runtime
from .runtime.errors import SettingError
from .runtime.flags import several
from .runtime.keywords import public
from .runtime.paths import StrPath
from .triples.evaluation import read_triple_references, score_triples
from .triples.model import TripleModel
from .triples.settings import Ranking

__all__ = ["alignment", "coverage", "idioms", "shortlist", "translations", "triples"]


class Scores(Listed[Mapping[str, Any]]):
    """A dict for each row. Text shows two decimals; a score that does not exist is empty."""

    @classmethod
    def of(cls, rows: Sequence[Mapping[str, Any]]) -> Scores:
        return cls(rows, Layout(list(rows[0])))

    def rows(self, format: str) -> Iterable[Sequence[Any]]:
        if format in ("tsv", "table"):
            return ([f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in row.values()] for row in self)
        return ([math.nan if cell == "" else cell for cell in row.values()] for row in self)


@public(Scoring)
def translations(
    system: BaseModel | StrPath,
    references: StrPath,
    top: int = Scoring.top,
    *,
    encoding: str | None = None,
    **options: Unpack[keyword_types.Translate],
) -> Scores:
    """Top-n accuracy, WER and PER of a model, of its folder, or of a file that `translate` wrote."""
    settings, wanted = Scoring.of(options, top=top), read_references(references, Decoding(encoding))
    if isinstance(system, BaseModel):
        return Scores.of([systems.score_model(core_of(system), wanted, settings)])
    if os.path.isdir(system):
        return Scores.of([systems.score_model(ModelCore.open(system, Runtime()), wanted, settings)])
    return Scores.of([systems.score_file(system, Decoding(encoding), wanted, settings.top, settings.min_score)])


@public()
def coverage(
    model: BaseModel,
    references: StrPath,
    *,
    measure: str | Sequence[str] = WordMeasures.measure,
    reverse: bool = WordMeasures.reverse,
    encoding: str | None = None,
) -> Scores:
    """The share of the references' words that are among the best 10, 20 and 30 candidate words."""
    wanted, names = read_references(references, Decoding(encoding)), several(measure)
    return Scores.of(
        [
            {"measure": measure, **systems.score_coverage(core_of(model), wanted, measure, reverse)}
            for measure in names or MEASURES
        ]
    )


@public()
def alignment(
    links: StrPath,
    reference: StrPath,
    *,
    head: bool = LinkScoring.head,
    one_based: bool = LinkScoring.one_based,
    corpus: Sequence[StrPath] = LinkScoring.corpus,
) -> Scores:
    """Precision, recall and alignment error rate."""
    return Scores.of([score_link_files(links, reference, LinkScoring(head=head, one_based=one_based, corpus=corpus))])


@public()
def triples(
    model: TripleModel,
    references: StrPath,
    *,
    method: str = Ranking.method,
    reverse: bool = Ranking.reverse,
    encoding: str | None = None,
) -> Scores:
    """Coverage, top-1, top-3 and oracle by relation."""
    return Scores.of(score_triples(model, read_triple_references(references, Decoding(encoding)), method, reverse))


@public()
def idioms(
    source: StrPath,
    output: StrPath,
    reference: StrPath,
    glossary: StrPath,
    *,
    src_lang: str | None = None,
    tgt_lang: str | None = None,
    encoding: str | None = None,
) -> Scores:
    """BLEU on the sentences with and without the expressions, and how often a glossary translation appears."""
    decodings = [Decoding(encoding, (language,)) for language in (src_lang, tgt_lang, tgt_lang)]
    sources, outputs, references = read_in_step([source, output, reference], decodings)
    return Scores.of(score_idioms(sources, outputs, references, read_glossary(glossary, Decoding(encoding)), tgt_lang))


@public()
def shortlist(
    path: StrPath,
    source: Corpus,
    target: Corpus | None = None,
    *,
    model: BaseModel | None = None,
    top: int = ShortlistUse.top,
    frequent: int | None = ShortlistUse.frequent,
    reverse: bool = ShortlistUse.reverse,
    spm: StrPath | None = None,
    tgt_spm: StrPath | None = None,
    encoding: str | None = None,
) -> Scores:
    """The share of a held-out corpus's target tokens that a shortlist allows, and its mean size for a sentence.

    model: cuts the text, and tells the commonest target tokens. Without it and `spm`, the text is split at spaces.
    """
    ShortlistUse(top=top, frequent=frequent)
    if frequent and model is None:
        raise SettingError("--frequent needs the model that tells the commonest tokens; add --model")
    splits: list[Split] = [pieces_or_words(file) for file in (spm, tgt_spm or spm)]
    listed, commonest = read_shortlist(path, top), []
    if model is not None:
        texts = core_of(model).vocabularies(reverse)
        splits = splits if spm else [corpus.split for corpus in texts]
        commonest = texts[1].spell_words()[1 : 1 + (100 if frequent is None else frequent)] * listed.is_table
    units = read_units(source, target, Input(encoding=encoding).reading())
    return Scores.of([score_shortlist(corpus_name(source), listed, commonest, units, splits)])
