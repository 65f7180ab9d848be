"""A model with a method for each command that takes one."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Unpack

from ..alignment.settings import LinkFields, Linking, WhichTable
from ..expressions import listing
from ..expressions.results import Translation
from ..expressions.settings import OF_PAIRS, Explaining, Scoring
from ..formats.read.corpora.object_lists import Strings, one_string
from ..formats.read.corpora.pairs import Corpus, corpus_name
from ..formats.read.settings import Input
from ..formats.read.tables.lists import Expressions
from ..formats.read.text import Decoding
from ..formats.write.results import Layout, Lines, Listed, Report, Streamed
from ..formats.write.rows import python_rows
from ..formats.write.word_table import WordTable
from ..language.settings import Tagging
from ..mt.settings import Grouping, Marking, Phrasing, Sifting
from ..runtime import keyword_types
from ..runtime.cluster import current
from ..runtime.errors import SettingError
from ..runtime.flags import Flags, Way
from ..runtime.keywords import public
from ..runtime.paths import StrPath
from ..terminology.settings import (
    Choosing,
    Discovery,
    Extraction,
    Grouped,
    Listing,
    Termhood,
)
from .deprecated import WithInnerNames

if TYPE_CHECKING:  # the methods import what only they need, which keeps one translation quick
    from ..alignment.decoding import Alignment, Decoder, NewText
    from ..expressions.concordance import Line
    from ..expressions.verdicts import ScoredPair
    from ..formats.write.settings import Pruning
    from ..mt.groups import Groups
    from ..mt.scored_pairs import ScoredPairs
    from ..terminology.entries import Glossary
    from ..terminology.terms import Term

_ALIGNING = (Linking, LinkFields, Flags(Input, without=("src_lang", "tgt_lang")))


class Model(WithInnerNames):
    """A corpus with its index, its word tables and its links. Make one with `train` or `load`."""

    @public()
    def save(self, path: StrPath) -> None:
        """As a folder that `load` opens."""
        self._core.save(path)

    @public(Scoring)
    def translate(
        self, expression: str, top: int = Scoring.top, **options: Unpack[keyword_types.Translate]
    ) -> Listed[Translation]:
        """The best translations first; none if the corpus lacks the expression."""
        return listing.listed(self._core.translator(Scoring.of(options, top=top)), one_string(expression))

    @public(Scoring)
    def translate_many(
        self, expressions: Iterable[str], top: int = Scoring.top, **options: Unpack[keyword_types.Translate]
    ) -> Streamed[list[Translation]]:
        """`translate` for each expression, in order, reading and yielding a batch at a time.

        expressions: strings, or a table with a column of them. A missing value gets no translation.
        """
        if isinstance(expressions, str):
            raise SettingError("translate_many takes a list of expressions; for one, call translate")
        settings = Scoring.of(options, top=top)
        listed = Strings(expressions, "the expressions", self._source_language(settings))
        return listing.streamed(self._core.translator(settings), listed, current.get())

    def _source_language(self, way: Way) -> str | None:
        return self._core.texts(way.reverse)[0].language

    @public(Flags(Scoring, only=OF_PAIRS))
    def score(self, source: str, target: str, **options: Unpack[keyword_types.Score]) -> ScoredPair:
        """What the corpus says of one pair."""
        return next(self.score_many([(source, target)], **options))

    @public(Flags(Scoring, only=OF_PAIRS))
    def score_many(
        self,
        pairs: StrPath | Iterable[Any],
        *,
        min_score: float = Sifting.min_score,
        significant: bool = Sifting.significant,
        append: bool = Sifting.append,
        encoding: str | None = None,
        **options: Unpack[keyword_types.Score],
    ) -> ScoredPairs:
        """`score` for each pair, in order, a batch at a time.

        pairs: a glossary's or a phrase table's file, a `Glossary`, a DataFrame, or (source, target) tuples.
        """
        from ..formats.read.glossaries.phrase_pairs import PairFile
        from ..mt.scored_pairs import ScoredPairs

        settings, cluster = Scoring.of(options), current.get()
        sifting = Sifting(min_score=min_score, significant=significant, append=append)
        if isinstance(pairs, str | os.PathLike):
            path, languages = pairs, [corpus.language for corpus in self._core.texts(settings.reverse)]
            pairs = cluster.together(lambda: PairFile(path, encoding, languages) if cluster.leads else ())
        return ScoredPairs(self._core.translator(settings), pairs, sifting, cluster)

    @public()
    def read_expressions(
        self, path: StrPath, *, reverse: bool = Way.reverse, encoding: str | None = None
    ) -> Expressions:
        """A list as `--from` reads it, a line at a time."""
        return Expressions((), path, Decoding(encoding, (self._core.texts(reverse)[0].language,)))

    @public(Scoring)
    def explain(
        self,
        expression: str,
        examples: int = Explaining.examples,
        *,
        top: int = Scoring.top,
        **options: Unpack[keyword_types.Translate],
    ) -> Report:
        """Each stage of the expression's translation, with example pairs."""
        from ..expressions.explanation import explain

        translator = self._core.translator(Scoring.of(options, top=top))
        return Report("\n".join(explain(translator, one_string(expression), examples)).rstrip())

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

        translator = self._core.translator(Scoring(reverse=reverse, exact=exact, max_gap=max_gap))
        return Listed(Concordance(translator, one_string(expression)).lines(), Layout(Line._fields))

    @public(Discovery)
    def discover(
        self, top: int | None = Listing.top, *, reverse: bool = Way.reverse, **options: Unpack[keyword_types.Discover]
    ) -> Listed[tuple[str, float, int]]:
        """Expressions worth translating, best first, each with its score and count."""
        from ..terminology.discovery import discover

        rows = discover(self._core.texts(reverse)[0], Discovery.of(options), Listing(top=top).top)
        return Listed(python_rows(rows), Layout(list(rows)))

    @public(Termhood, Grouped)
    def terms(
        self,
        top: int | None = Listing.top,
        *,
        reverse: bool = Way.reverse,
        encoding: str | None = None,
        **options: Unpack[keyword_types.ModelTerms],
    ) -> Listed[Term]:
        """The terms of the source side, best first."""
        from ..terminology import terms

        resources = self._core.backend.resources
        corpus = terms.pooled(self._core.texts(reverse)[0], resources)
        found = terms.find_terms(corpus, Termhood.of(options), resources, encoding)
        return terms.listed(found, Listing(top=top).top, Grouped.of(options).group)

    @public(Discovery, Termhood, Extraction)
    def glossary(
        self, expressions: int | None = Extraction.expressions, **options: Unpack[keyword_types.Glossary]
    ) -> Glossary:
        """The corpus's terms with their translations, most useful first."""
        from ..terminology.glossary import glossary

        settings = replace(Extraction.of(options), expressions=expressions)
        return glossary(self._core.translator(settings), Choosing.of(options), settings)

    @public(Marking)
    def markup(
        self,
        lines: Iterable[str],
        expressions: Iterable[str] | None = None,
        *,
        top: int = Marking.top,
        format: str = Marking.format,
        **options: Unpack[keyword_types.Translate],
    ) -> Lines:
        """Each line as XML input for Moses, or with format="jsonl" as JSON with its terms and their translations.

        expressions: those to mark; by default what `discover` finds, and for JSON the `terms` as well.
        """
        from ..mt.markup import mark_up
        from ..mt.prompts import annotated, offers_of

        settings = Marking.of(options, top=top, format=format)
        language = self._source_language(settings)
        lines = Strings(lines, "the lines", language)
        if expressions is None:
            expressions = [row[0] for row in self.discover(reverse=settings.reverse)]
            expressions += [term.source for term in self.terms(reverse=settings.reverse)] if format == "jsonl" else []
        translator, expressions = self._core.translator(settings), Strings(expressions, "the expressions", language)
        if format == "jsonl":
            return Lines.of(
                annotated(lines, expressions, offers_of(translator), language, self._core.host, settings.exact)
            )
        return Lines.of(mark_up(translator, expressions, lines))

    @public()
    def table(self, reverse: bool = Way.reverse, aligner: bool = WhichTable.aligner) -> WordTable:
        """Model 1's table, or the aligner's, with a row per given word. Its `spell()` lists each side's words."""
        from ..mt.vocabulary_map import vocabulary_map

        table, texts = self._core.word_table(reverse, aligner), self._core.vocabularies(reverse)
        has_own_tokens = self._core.source.is_verbatim

        def as_map(pruning: Pruning) -> Iterable[bytes]:
            return vocabulary_map(*self._core.texts(reverse), table, pruning)

        return WordTable.of(table, lambda: [text.spell_words() for text in texts], as_map, has_own_tokens)

    def _aligning(
        self, source: Corpus | None, target: Corpus | None, options: Mapping[str, Any]
    ) -> tuple[Decoder, NewText | None, Linking, LinkFields]:
        from ..alignment.decoding import NewText
        from ..documents.corpus import Aligning, read_passages

        core, linking, new = self._core, Linking.of(options), None
        core.spare()
        reading = Input.of(options, src_lang=core.source.language, tgt_lang=core.target.language).reading()
        if source is not None:
            new = NewText(corpus_name(source), read_passages(source, target, reading, Aligning(core.runtime)), reading)
        return core.decoder_for(source, target, linking.encoder is not None), new, linking, LinkFields.of(options)

    @public(*_ALIGNING)
    def align(
        self, source: Corpus | None = None, target: Corpus | None = None, **options: Unpack[keyword_types.Align]
    ) -> Listed[Alignment]:
        """One alignment per pair, of a corpus as `train` takes it; by default of the training corpus.

        It is saved as the lines that `align_lines` gives for the same keywords.
        """
        from ..alignment.link_lines import alignments

        return alignments(*self._aligning(source, target, options))

    @public(*_ALIGNING)
    def align_lines(
        self, source: Corpus | None = None, target: Corpus | None = None, **options: Unpack[keyword_types.Align]
    ) -> Lines:
        """`align` as the command's lines, a block at a time, for a corpus of any size."""
        from ..alignment.link_lines import link_lines

        return Lines(link_lines(*self._aligning(source, target, options)))

    @public()
    def draw(self, pair: int) -> Report:
        """The alignment matrix of the training corpus's pair of that number, from 1."""
        from ..alignment.drawing import draw

        self._core.require_corpus()
        return Report(draw(self._core.decoder, pair))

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
            phrase_table(
                self._core, Phrasing(max_length=max_length, min_count=min_count, symmetrize=symmetrize, links=links)
            )
        )

    @public(Grouping, Tagging)
    def group(self, **options: Unpack[keyword_types.Group]) -> Groups:
        """Finds bilingual multiword expressions, groups them, and aligns again (Lambert and Banchs 2006)."""
        from ..mt.groups import find_groups

        self._core.require_corpus()
        return find_groups(self._core, Grouping.of(options), Tagging.of(options))
