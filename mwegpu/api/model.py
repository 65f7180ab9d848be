"""A model with a method for each command that takes one."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, Unpack

from ..alignment.settings import LineKeywords, LinkFields, Linking, WhichTable
from ..expressions import listing
from ..expressions.results import Translation
from ..expressions.settings import Explaining, PairKeywords, Scoring, ScoringKeywords
from ..formats.read.corpora.pairs import Corpus, corpus_name
from ..formats.read.settings import Input
from ..formats.read.tables.lists import Expressions
from ..formats.read.text import Decoding
from ..formats.write.results import Layout, Lines, Listed, Report, Streamed
from ..formats.write.rows import python_rows
from ..formats.write.word_table import WordTable
from ..language.settings import Tagging
from ..model import BaseModel
from ..mt.settings import Grouping, GroupingKeywords, Marking, Phrasing, Sifting
from ..runtime.cluster import current
from ..runtime.errors import SettingError
from ..runtime.flags import Way
from ..runtime.keywords import public
from ..runtime.paths import StrPath
from ..terminology.settings import (
    Choosing,
    Discovery,
    DiscoveryKeywords,
    Extraction,
    GlossaryKeywords,
    Grouped,
    Listing,
    Termhood,
    TermKeywords,
)

if TYPE_CHECKING:  # the methods import what only they need, which keeps one translation quick
    from ..alignment.decoding import Alignment, NewText
    from ..expressions.concordance import Line
    from ..expressions.verdicts import ScoredPair
    from ..mt.groups import Groups
    from ..mt.scored_pairs import ScoredPairs
    from ..terminology.entries import Glossary
    from ..terminology.terms import Term


class Model(BaseModel):
    """A corpus with its index, its word tables and its links. Make one with `train` or `load`."""

    @public(Scoring)
    def translate(
        self, expression: str, top: int = Scoring.top, **options: Unpack[ScoringKeywords]
    ) -> Listed[Translation]:
        """The best translations first; none if the corpus lacks the expression."""
        return listing.listed(self.translator(Scoring.of(options, top=top)), expression)

    @public(Scoring)
    def translate_many(
        self, expressions: Iterable[str], top: int = Scoring.top, **options: Unpack[ScoringKeywords]
    ) -> Streamed[list[Translation]]:
        """`translate` for each expression, in order, reading and yielding a batch at a time."""
        if isinstance(expressions, str):
            raise SettingError("translate_many takes a list of expressions; for one, call translate")
        return listing.streamed(self.translator(Scoring.of(options, top=top)), expressions, current.get())

    @public(Scoring)
    def score(self, source: str, target: str, **options: Unpack[PairKeywords]) -> ScoredPair:
        """What the corpus says of one pair."""
        return next(self.score_many([(source, target)], **options))

    @public(Scoring)
    def score_many(
        self,
        pairs: StrPath | Iterable[Any],
        *,
        min_score: float = Sifting.min_score,
        significant: bool = Sifting.significant,
        append: bool = Sifting.append,
        encoding: str | None = None,
        **options: Unpack[PairKeywords],
    ) -> ScoredPairs:
        """`score` for each pair, in order, a batch at a time.

        pairs: a glossary's or a phrase table's file, a `Glossary`, a DataFrame, or (source, target) tuples.
        """
        from ..formats.read.glossaries.phrase_pairs import PairFile
        from ..mt.scored_pairs import ScoredPairs

        settings, cluster = Scoring.of(options), current.get()
        sifting = Sifting(min_score=min_score, significant=significant, append=append)
        if isinstance(pairs, str | os.PathLike):
            path, languages = pairs, [corpus.language for corpus in self.texts(settings.reverse)]
            pairs = cluster.together(lambda: PairFile(path, encoding, languages) if cluster.leads else ())
        return ScoredPairs(self.translator(settings), pairs, sifting, cluster)

    @public()
    def read_expressions(
        self, path: StrPath, *, reverse: bool = Way.reverse, encoding: str | None = None
    ) -> Expressions:
        """A list as `--from` reads it, a line at a time."""
        return Expressions((), path, Decoding(encoding, (self.texts(reverse)[0].language,)))

    @public(Scoring)
    def explain(
        self,
        expression: str,
        examples: int = Explaining.examples,
        *,
        top: int = Scoring.top,
        **options: Unpack[ScoringKeywords],
    ) -> Report:
        """Each stage of the expression's translation, with example pairs."""
        from ..expressions.explanation import explain

        return Report("\n".join(explain(self.translator(Scoring.of(options, top=top)), expression, examples)).rstrip())

    @public()
    def concordance(
        self,
        expression: str,
        *,
        reverse: bool = Way.reverse,
        exact: bool = Scoring.exact,
        max_gap: int = Scoring.max_gap,
    ) -> Listed[Line]:
        """Every pair that holds the expression, grouped by translation, the commonest first."""
        from ..expressions.concordance import Concordance, Line

        translator = self.translator(Scoring(reverse=reverse, exact=exact, max_gap=max_gap))
        return Listed(Concordance(translator, expression).lines(), Layout(Line._fields))

    @public(Discovery)
    def discover(
        self, top: int | None = Listing.top, *, reverse: bool = Way.reverse, **options: Unpack[DiscoveryKeywords]
    ) -> Listed[tuple[str, float, int]]:
        """Expressions worth translating, best first, each with its score and count."""
        from ..terminology.discovery import discover

        rows = discover(self.texts(reverse)[0], Discovery.of(options), Listing(top=top).top)
        return Listed(python_rows(rows), Layout(list(rows)))

    @public(Termhood, Grouped)
    def terms(
        self,
        top: int | None = Listing.top,
        *,
        reverse: bool = Way.reverse,
        encoding: str | None = None,
        **options: Unpack[TermKeywords],
    ) -> Listed[Term]:
        """The terms of the source side, best first."""
        from ..terminology import terms

        resources = self.backend.resources
        corpus = terms.pooled(self.texts(reverse)[0], resources)
        found = terms.find_terms(corpus, Termhood.of(options), resources, encoding)
        return terms.listed(found, Listing(top=top).top, Grouped.of(options).group)

    @public(Discovery, Termhood, Extraction)
    def glossary(
        self, expressions: int | None = Extraction.expressions, **options: Unpack[GlossaryKeywords]
    ) -> Glossary:
        """The corpus's terms with their translations, most useful first."""
        from ..terminology.glossary import glossary

        settings = replace(Extraction.of(options), expressions=expressions)
        return glossary(self.translator(settings), Choosing.of(options), settings)

    @public(Marking)
    def markup(
        self,
        lines: Iterable[str],
        expressions: Iterable[str] | None = None,
        *,
        top: int = Marking.top,
        format: str = Marking.format,
        **options: Unpack[ScoringKeywords],
    ) -> Lines:
        """Each line as XML input for Moses, or with format="jsonl" as JSON with its terms and their translations.

        expressions: those to mark; by default what `discover` finds, and for JSON the `terms` as well.
        """
        from ..mt.markup import mark_up
        from ..mt.prompts import annotated, offers_of

        settings = Marking.of(options, top=top, format=format)
        if expressions is None:
            expressions = [row[0] for row in self.discover(reverse=settings.reverse)]
            expressions += [term.source for term in self.terms(reverse=settings.reverse)] if format == "jsonl" else []
        translator, language = self.translator(settings), self.texts(settings.reverse)[0].language
        if format == "jsonl":
            return Lines.of(annotated(lines, expressions, offers_of(translator), language, self.host, settings.exact))
        return Lines.of(mark_up(translator, expressions, lines))

    @public()
    def table(self, reverse: bool = Way.reverse, aligner: bool = WhichTable.aligner) -> WordTable:
        """Model 1's table, or the aligner's, with a row per given word. Words are numbered as in `vocabulary`."""
        from ..mt.vocabulary_map import vocabulary_map

        table, texts = self.word_table(reverse, aligner), self.texts(reverse)
        as_map, has_own_tokens = partial(vocabulary_map, *texts, table), self.source.tokenizer is None
        return WordTable.of(table, lambda: [text.spell_words() for text in texts], as_map, has_own_tokens)

    def _new_text(self, source: Corpus | None, target: Corpus | None, settings: Input) -> NewText | None:
        from ..alignment.decoding import NewText
        from ..documents.corpus import Aligning, read_passages

        reading = replace(settings, src_lang=self.source.language, tgt_lang=self.target.language).reading()
        if source is None:
            return None
        return NewText(corpus_name(source), read_passages(source, target, reading, Aligning(self.runtime)), reading)

    @public()
    def align(
        self,
        source: Corpus | None = None,
        target: Corpus | None = None,
        *,
        symmetrize: str | None = Linking.symmetrize,
        threshold: float = Linking.threshold,
        encoder: str | None = Linking.encoder,
        encoding: str | None = None,
        columns: str | Sequence[str] | None = None,
        sheet: str | Iterable[str] = (),
        clean: bool = Input.clean,
        unaligned: bool = Input.unaligned,
        presplit: bool = Input.presplit,
    ) -> Listed[Alignment]:
        """One alignment per pair, of a corpus as `train` takes it; by default of the training corpus."""
        from ..alignment.decoding import Alignments

        reading = Input(
            encoding=encoding, columns=columns, sheet=sheet, clean=clean, unaligned=unaligned, presplit=presplit
        )
        blocks = self.decoder_for(source, target, encoder is not None).blocks(
            self._new_text(source, target, reading),
            Linking(symmetrize=symmetrize, threshold=threshold, encoder=encoder),
            lambda _, aligned: aligned,
        )
        return Alignments((alignment for block in blocks for alignment in block.alignments()), Alignments.LAYOUT)

    @public(Linking, LinkFields, Input)
    def align_lines(
        self, source: Corpus | None = None, target: Corpus | None = None, **options: Unpack[LineKeywords]
    ) -> Lines:
        """`align` as the command's lines, a block at a time, for a corpus of any size."""
        from ..alignment.link_lines import link_lines

        self.spare()
        new = self._new_text(source, target, Input.of(options))
        linking = Linking.of(options)
        decoder = self.decoder_for(source, target, linking.encoder is not None)
        return Lines(link_lines(decoder, new, linking, LinkFields.of(options)))

    @public()
    def draw(self, pair: int) -> Report:
        """The alignment matrix of the training corpus's pair of that number, from 1."""
        from ..alignment.drawing import draw

        return Report(draw(self.decoder, pair))

    @public()
    def phrases(
        self,
        *,
        max_length: int = Phrasing.max_length,
        min_count: int = Phrasing.min_count,
        symmetrize: str | None = Phrasing.symmetrize,
        links: StrPath | None = Phrasing.links,
    ) -> Lines:
        """The phrase pairs that are consistent with the links, as a Moses phrase table."""
        from ..mt.phrases import phrase_table

        return Lines(
            phrase_table(self, Phrasing(max_length=max_length, min_count=min_count, symmetrize=symmetrize, links=links))
        )

    @public(Grouping, Tagging)
    def group(self, **options: Unpack[GroupingKeywords]) -> Groups:
        """Finds bilingual multiword expressions, groups them, and aligns again (Lambert and Banchs 2006)."""
        from ..mt.groups import find_groups

        return find_groups(self, Grouping.of(options), Tagging.of(options))
