"""Scored pairs as a result: rows, or the lines of a phrase table that are worth keeping."""

from __future__ import annotations

import html
import logging
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import compress, islice, starmap
from operator import length_hint
from typing import Any, TypeVar

import numpy as np

from mwegpu_kernels.arrays import Array
from mwegpu_kernels.groups import places

from ..expressions.given import Pair, runs_of
from ..expressions.listing import layout_of
from ..expressions.scorer import Scorer
from ..expressions.translator import Translator
from ..expressions.verdicts import PAIR_COLUMNS, VERDICTS, ScoredPair, ScoredRows
from ..formats.read.corpora.object_lists import read_pairs
from ..formats.read.glossaries.phrase_pairs import PairFile
from ..formats.write import moses
from ..formats.write.output import write_blocks
from ..formats.write.results import Streamed
from ..formats.write.rows import Rows, as_list, from_python, python_rows, take
from ..formats.write.writers import TABLE_FORMATS, named_format
from ..runtime.cluster import Cluster
from ..runtime.errors import SettingError
from ..runtime.keywords import public
from ..runtime.messages import log, progress
from ..runtime.paths import StrPath
from ..words.text import Text
from .settings import Sifting

R = TypeVar("R")

_SAMPLE, _STEP = 2000, 100  # pairs whose words are looked up: the first, and then one in so many
_MOST_UNKNOWN = 0.05  # of a phrase table's words
_NO_EVIDENCE = 0.5  # the feature of a pair that is not judged
_ONCE = 1e-6  # Johnson's epsilon: a pair whose sides stand once, and together, has the significance ln N


class _Watch:
    """Warns once if the pairs' words do not suit the model."""

    def __init__(self, name: str, texts: tuple[Text, Text], reverse: bool, is_phrase_table: bool) -> None:
        self._name, self._texts, self._reverse, self._is_phrase_table = name, texts, reverse, is_phrase_table
        self._known, self._words = np.zeros(2), np.zeros(2)  # with the sides as they are, and exchanged

    def _count(self, pairs: list[Pair]) -> None:
        for side, phrases in enumerate(islice(zip(*pairs, strict=True), 2)):
            for exchanged in (0, 1):
                corpus = self._texts[side ^ exchanged]
                keys = [key for phrase in phrases for key in self._keys(corpus, phrase) if any(map(str.isalpha, key))]
                self._words[exchanged] += len(keys)
                self._known[exchanged] += sum(key in corpus.ids for key in keys)

    def _keys(self, corpus: Text, phrase: str) -> list[str]:
        return phrase.split(" ") if self._is_phrase_table and corpus.is_verbatim else corpus.keys(phrase)

    def _warns(self) -> bool:
        straight, exchanged = self._known / self._words.clip(1)
        foreign = self._is_phrase_table and self._words[0] and 1 - straight > _MOST_UNKNOWN
        if swapped := exchanged > 0.5 and exchanged > straight + 0.25:
            remedy = "leave out --reverse" if self._reverse else "add --reverse"
            log.warning(
                "%s: the columns look swapped, each has the words of the model's other side; %s", self._name, remedy
            )
        elif foreign:
            log.warning(
                "%s: the model lacks %.0f%% of its words; train with --pretokenized or --spm on the table's own tokens",
                self._name,
                100 * (1 - straight),
            )
        return bool(swapped or foreign)

    def over(self, pairs: Iterator[Pair]) -> Iterator[Pair]:
        """A sorted table's start says little of the rest, so it is looked at again at its end."""
        sample = list(islice(pairs, _SAMPLE))
        self._count(sample)
        warned, later = self._warns(), list[Pair]()
        yield from sample
        for number, pair in enumerate(pairs):
            if number % _STEP == 0 and len(later) < 10 * _SAMPLE:
                later.append(pair)
            yield pair
        if later and not warned:
            self._count(later)
            self._warns()


def _unescaped(phrase: str, corpus: Text) -> str:
    """Moses's escapes are undone, unless the corpus has them too."""
    if "&" not in phrase:
        return phrase
    return " ".join(word if word in corpus.ids else html.unescape(word) for word in phrase.split(" "))


def _with_feature(line: str, score: float) -> str:
    """After the line's own scores, which are its third field."""
    fields = line.split("|||")
    fields += [] if len(fields) > 2 else [""]
    fields[1] += "" if fields[1].endswith(" ") else " "
    scores = fields[2].rstrip()
    fields[2] = f"{scores} {max(score, moses.SMALLEST):.6g}{fields[2][len(scores) :] if fields[3:] else ''}"
    return "|||".join(fields) if line.strip() else line


def _as_glossary(rows: Rows) -> Rows:
    """A glossary's formats take `rank` for the order of a term's translations, and 0 for none."""
    sources, targets = as_list(rows["source"]), as_list(rows["target"])
    return rows | {"rank": (places(runs_of(sources)) + 1) * np.array([*map(bool, targets)], np.bool_)}


class ScoredPairs(Streamed[ScoredPair]):
    """A row for each pair, in input order."""

    def __init__(self, translator: Translator, pairs: Iterable[Any], sifting: Sifting, cluster: Cluster) -> None:
        self._is_phrase_table = cluster.broadcast(isinstance(pairs, PairFile) and pairs.is_phrase_table)
        if sifting.append and not self._is_phrase_table:
            raise SettingError(
                "--append adds a feature to a Moses phrase table, which these pairs are not; leave it out"
            )
        self._scorer, self._given, self._sifting, self._cluster = (
            Scorer(translator, not self._is_phrase_table),
            pairs,
            sifting,
            cluster,
        )
        self._direction, self._reverse = translator.direction, translator.settings.reverse
        layout = layout_of(translator)
        super().__init__(
            lambda: (ScoredPair(*row) for rows in self._stream(self._rows) for row in python_rows(rows)),
            self._batches_for,
            replace(layout, header=PAIR_COLUMNS),
            cluster.leads,
            lambda render: self._stream(lambda scored: render(self._rows(scored))),
        )

    def _pairs(self) -> Iterator[Pair]:
        given, source, target = self._given, self._direction.source, self._direction.target
        pairs: Iterator[Pair]
        if self._is_phrase_table:
            pairs = (Pair(_unescaped(row[0], source), _unescaped(row[1], target), row[2]) for row in given)
        else:
            languages = (source.language, target.language)
            pairs = starmap(Pair, given if isinstance(given, PairFile) else read_pairs(given, "the pairs", languages))
        name = given.name if isinstance(given, PairFile) else "the pairs"
        return _Watch(name, (source, target), self._reverse, self._is_phrase_table).over(pairs)

    def _stream(self, then: Callable[[ScoredRows], R]) -> Iterator[R]:
        total = length_hint(self._given) if self._cluster.leads and log.isEnabledFor(logging.INFO) else 0
        with progress("scoring", total or None, "pairs") as advance:
            for done, made in self._scorer.stream(
                self._pairs(), lambda batch: (len(batch.pairs), then(batch)), self._cluster
            ):
                yield made
                advance(done)

    def _kept(self, scored: ScoredRows) -> Array:
        kept = np.asarray(scored.rows["score"]) >= self._sifting.min_score
        if self._sifting.significant:
            kept &= np.asarray(scored.rows["significance"]) > math.log(self._direction.source.side.pairs) + _ONCE
        return kept | ~scored.judged

    def _rows(self, scored: ScoredRows) -> Rows:
        kept = self._kept(scored)
        return scored.rows if kept.all() else take(scored.rows, np.flatnonzero(kept))

    def _lines(self, scored: ScoredRows) -> bytes:
        lines: Iterable[str] = (pair.line for pair in scored.pairs)
        if self._sifting.append:
            lines = map(_with_feature, lines, np.where(scored.judged, scored.rows["score"], _NO_EVIDENCE).tolist())
        return "".join(f"{line}\n" for line in compress(lines, self._kept(scored).tolist())).encode()

    def _batches_for(self, format: str) -> Iterator[Rows]:
        if format == "html":
            return self._worst_first()
        return self._stream(self._rows if format in TABLE_FORMATS else lambda scored: _as_glossary(self._rows(scored)))

    def _worst_first(self) -> Iterator[Rows]:
        """The review page shows them all at once, so they are all held."""
        rows = [row for rows in self._stream(self._rows) for row in python_rows(rows)]
        score, verdict = PAIR_COLUMNS.index("score"), PAIR_COLUMNS.index("verdict")
        rows.sort(key=lambda row: (VERDICTS.index(row[verdict]), row[score]))
        assert self.layout.with_examples is not None
        yield from [self.layout.with_examples(from_python(PAIR_COLUMNS, rows))] if rows else ()

    def writes_lines(self, path: StrPath | None, format: str | None) -> bool:
        """Whether `save` keeps a phrase table as one: if it is asked to, or sifts it and is asked for no table."""
        asked = format or named_format(path) or ("moses" if self._sifting != Sifting() else "tsv")
        return self._is_phrase_table and asked == "moses"

    @public()
    def save(self, path: StrPath | None = None, format: str | None = None) -> None:
        """In `format`, or else by the ending of the name, or else as TSV. A phrase table that is sifted stays one."""
        if not self.writes_lines(path, format):
            super().save(path, format)
            return
        self._claim()
        blocks = self._stream(self._lines)
        if self._cluster.leads:
            write_blocks(blocks, path)
        else:
            next(blocks, None)
