"""A trained triple model: translating triples, and extracting collocations with their translations."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, fields
from itertools import islice
from typing import Any

import numpy as np

from mwegpu_kernels.arrays import Array, Ragged
from mwegpu_kernels.host import text
from mwegpu_kernels.triples.candidates import Triples, best_candidates

from ..formats.read.corpora.object_lists import read_triples
from ..formats.write.entries import Languages
from ..formats.write.results import Layout, Listed, Streamed, batches_of
from ..formats.write.rows import Rows, records
from ..runtime import store
from ..runtime.keywords import public
from ..runtime.messages import log
from ..runtime.paths import StrPath
from ..runtime.store import section
from .database import Database
from .extraction import Triple, normal, relation_name
from .settings import Collocating, Ranking

KIND = "triples"
SIDES, DIRECTIONS = ("source", "target"), ("forward", "reverse")
_LEAST_SIMILARITY = 0.05  # added, so that a word without shared triples does not rule a candidate out


@dataclass(frozen=True)
class TripleTranslation:
    """The score is the candidate's share among all of the triple's. With rank 0 there is none, for `reason`."""

    head: str
    relation: str
    dependent: str
    rank: int
    target_head: str
    target_dependent: str
    score: float
    reason: str = ""


_LAYOUT = Layout([field.name for field in fields(TripleTranslation)])


class TripleModel:
    """Two languages' triples, and how their words translate. Make one with `train` or `load`."""

    def __init__(self, meta: dict[str, Any], arrays: Mapping[str, Array]) -> None:
        self.meta, self.arrays, self.relations = meta, arrays, list(meta["relations"])
        self.databases = [Database(section(arrays, side), len(self.relations)) for side in SIDES]

    @public()
    def save(self, path: StrPath) -> None:
        """As a folder that `load` opens."""
        store.save(path, KIND, self.meta, self.arrays)
        log.info("saved the model in %s", path)

    def dictionary(self, reverse: bool = False) -> Ragged:
        return Ragged(self.arrays[f"{DIRECTIONS[reverse]}.words"], self.arrays[f"{DIRECTIONS[reverse]}.offsets"])

    def word_translations(self, word: str, reverse: bool = False) -> list[str]:
        """What the dictionary proposes."""
        number = self.databases[reverse].ids.get(normal(word))
        return (
            []
            if number is None
            else [self.databases[not reverse].vocabulary[other] for other in self.dictionary(reverse).row(number)]
        )

    def _best(self, triples: Triples, top: int, method: str, reverse: bool) -> tuple[Array, Array]:
        target, tables = self.databases[not reverse], self.arrays[f"{DIRECTIONS[reverse]}.tables"]
        if method != "em":
            tables = (
                self.arrays[f"{DIRECTIONS[reverse]}.similarity"] + np.float32(_LEAST_SIMILARITY)
                if method == "similarity"
                else np.ones_like(tables)
            )
        return best_candidates(
            triples,
            self.dictionary(reverse),
            target.word_model() if method == "frequency" else target.language_model,
            tables,
            top,
        )

    def _obstacle(self, triple: Triple, reverse: bool) -> str:
        if relation_name(triple[1]) not in self.relations:
            return f"unknown relation; the model has {', '.join(self.relations)}"
        ids, offsets = self.databases[reverse].ids, self.dictionary(reverse).offsets
        numbers = {"head": ids.get(normal(triple[0])), "dependent": ids.get(normal(triple[2]))}
        missing = [role for role, number in numbers.items() if number is None or offsets[number] == offsets[number + 1]]
        return f"not in the dictionary: {' and '.join(missing)}" if missing else ""

    @public()
    def translate_many(
        self,
        triples: Iterable[Triple],
        top: int = Ranking.top,
        method: str = Ranking.method,
        reverse: bool = Ranking.reverse,
    ) -> Streamed[list[TripleTranslation]]:
        """For each triple, in order, its best translations; or one row of rank 0 with the reason."""
        Ranking(top=top, method=method)
        answers = self._answers(read_triples(triples), top, method, reverse)
        rows = (tuple(vars(row).values()) for answer in answers for row in answer)
        return Streamed(lambda: answers, lambda _: batches_of(_LAYOUT.header, rows), _LAYOUT)

    def _answers(
        self, triples: Iterable[Triple], top: int, method: str, reverse: bool
    ) -> Iterator[list[TripleTranslation]]:
        ids, names, stream = (
            self.databases[reverse].ids,
            self.databases[not reverse].vocabulary,
            iter(triples),
        )
        while block := list(islice(stream, 1 + 200_000 // top)):
            reasons = [self._obstacle(triple, reverse) for triple in block]
            coded = [
                (ids[normal(h)], self.relations.index(relation_name(r)), ids[normal(d)])
                for (h, r, d), reason in zip(block, reasons, strict=True)
                if not reason
            ]
            words, scores = self._best(
                Triples(*np.array(coded, np.int32).reshape(-1, 3).T.copy()), top, method, reverse
            )
            answers = zip(words.tolist(), scores.tolist(), strict=True)
            for triple, reason in zip(block, reasons, strict=True):
                ranked = () if reason else enumerate(zip(*next(answers), strict=True), 1)
                found = [
                    TripleTranslation(*triple, rank, names[pair[0]], names[pair[1]], score)
                    for rank, (pair, score) in ranked
                    if score > 0
                ]
                yield found or [
                    TripleTranslation(*triple, 0, "", "", 0.0, reason or "no candidate has any probability")
                ]

    @public()
    def translate(
        self,
        head: str,
        relation: str,
        dependent: str,
        top: int = Ranking.top,
        method: str = Ranking.method,
        reverse: bool = Ranking.reverse,
    ) -> Listed[TripleTranslation]:
        """The best translations first; none if there is none."""
        rows = next(self.translate_many([(head, relation, dependent)], top, method, reverse))
        return Listed((row for row in rows if row.rank), _LAYOUT)

    def _collocation_rows(
        self, top: int | None, min_llr: float, min_count: int, both: bool, method: str, reverse: bool
    ) -> Rows:
        source, target = self.databases[reverse], self.databases[not reverse]
        ratios = source.log_likelihood_ratios()
        numbers = np.flatnonzero((ratios >= min_llr) & (source.counts >= min_count))
        numbers = numbers[np.argsort(-ratios[numbers], kind="stable")]
        chosen_triples = Triples(*(column[numbers] for column in source.triples))
        words, scores = self._best(chosen_triples, 1, method, reverse)
        there = Triples(words[:, 0, 0].copy(), chosen_triples.relations, words[:, 0, 1].copy())
        back, back_scores = self._best(there, 1, method, not reverse)
        seen = target.find(there)
        their_ratios, their_counts = (
            np.where(seen >= 0, values[seen], 0) for values in (target.log_likelihood_ratios(), target.counts)
        )
        kept = (
            (scores[:, 0] > 0)
            & (back_scores[:, 0] > 0)
            & (back[:, 0, 0] == chosen_triples.heads)
            & (back[:, 0, 1] == chosen_triples.dependents)
        )
        kept = np.flatnonzero(kept & ((their_ratios >= min_llr) & (their_counts >= min_count) | (not both)))[:top]
        parts = [
            [text.take(database.words, column[kept]) for column in triples[::2]]
            for database, triples in ((source, chosen_triples), (target, there))
        ]
        return {
            "source": text.paste(parts[0], [" ", ""]),
            "rank": np.ones(len(kept), np.int64),
            "target": text.paste(parts[1], [" ", ""]),
            "score": scores[kept, 0],
            "head": parts[0][0],
            "relation": text.take(text.encode(self.relations), chosen_triples.relations[kept]),
            "dependent": parts[0][1],
            "target_head": parts[1][0],
            "target_dependent": parts[1][1],
            "llr": ratios[numbers[kept]],
            "target_llr": their_ratios[kept],
            "source_count": source.counts[numbers[kept]],
            "target_count": their_counts[kept],
        }

    @public()
    def collocations(
        self,
        top: int | None = Collocating.top,
        *,
        min_llr: float = Collocating.min_llr,
        min_count: int = Collocating.min_count,
        both: bool = Collocating.both,
        method: str = Collocating.method,
        reverse: bool = Collocating.reverse,
    ) -> Listed[dict[str, Any]]:
        """By falling log-likelihood ratio, those that are the best translation of their own best translation.

        both: only those whose translation is a collocation too.
        """
        Collocating(top=top, method=method)
        rows = self._collocation_rows(top, min_llr, min_count, both, method, reverse)
        codes = (self.meta["source"]["language"], self.meta["target"]["language"])
        return Listed(records(rows), Layout(list(rows), Languages(codes[::-1] if reverse else codes)))


@public()
def load(path: StrPath, *, verify: bool = True) -> TripleModel:
    """Open a triple model's folder. verify: check every array against its checksum."""
    return TripleModel(*store.load(path, KIND, verify))
