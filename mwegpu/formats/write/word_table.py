"""A word translation table as text."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from mwegpu_kernels.arrays import NULL, Table, offsets_of, owners, slices
from mwegpu_kernels.groups import falling, places
from mwegpu_kernels.host import text

from ...runtime.errors import check_choice
from ...runtime.keywords import public
from ...runtime.messages import log
from ...runtime.paths import StrPath
from .output import write_blocks
from .results import Layout, Tabular
from .rows import Rows, lines
from .settings import Pruning
from .writers import TABLE_FORMATS, choose_format, write_rows

SHORTLISTS = ("marian", "sockeye", "ctranslate2")

_ENTRIES = 2**19  # at once
_TOP = 200  # for a loader that takes its own best of them


class WordTable(Table, Tabular):
    """A row per given word. Those come by falling frequency; their entries are saved by falling probability."""

    layout = Layout(("source", "target", "prob"))
    spell: Callable[[], Sequence[Sequence[str]]]  # the given and the generated words
    vocabulary_map: Callable[[Pruning], Iterable[bytes]] | None  # it needs the corpus
    has_own_tokens: bool  # whether its words are the user's tokens, and not lemmas or folded spellings

    @classmethod
    def of(
        cls,
        table: Table,
        spell: Callable[[], Sequence[Sequence[str]]],
        vocabulary_map: Callable[[Pruning], Iterable[bytes]] | None = None,
        has_own_tokens: bool = True,
    ) -> WordTable:
        made = cls(*table)
        made.spell, made.vocabulary_map, made.has_own_tokens = spell, vocabulary_map, has_own_tokens
        return made

    def __reduce__(self) -> tuple[type[Table], tuple[object, ...]]:
        return Table, tuple(self)

    def batches(self, format: str, min_prob: float = Pruning.min_prob, top: int | None = None) -> Iterator[Rows]:
        null = "<eps>" if format == "fast_align" else "NULL"
        sources, targets = (text.encode([null, *words[1:]]) for words in self.spell())
        for start, stop in slices(np.diff(self.offsets), _ENTRIES):
            entries = slice(self.offsets[start], self.offsets[stop])
            offsets, probs = offsets_of(np.diff(self.offsets[start : stop + 1])), self.probs[entries]
            order = falling(offsets, probs)
            kept = (probs[order] >= min_prob) & (probs[order] > 0) & (places(offsets) < (top or len(order)))
            order = order[kept & (start + owners(offsets) != NULL) if format in SHORTLISTS else kept]
            yield {
                "source": text.take(sources, start + owners(offsets)[order]),
                "target": text.take(targets, self.words[entries][order]),
                "prob": probs[order],
            }

    @public()
    def save(
        self,
        path: StrPath | None = None,
        format: str | None = None,
        min_prob: float = Pruning.min_prob,
        *,
        top: int | None = Pruning.top,
        frequent: int = Pruning.frequent,
        ngrams: bool = Pruning.ngrams,
    ) -> None:
        """format: fast_align, moses, a shortlist's or a table's; by default it goes by the ending of the name."""
        pruning = Pruning(min_prob=min_prob, top=top, frequent=frequent, ngrams=ngrams)
        check_choice("--format", format or "tsv", (*TABLE_FORMATS, "fast_align", "moses", *SHORTLISTS))
        if format in SHORTLISTS and not self.has_own_tokens:
            log.warning(
                "a decoder will not know this model's words; train with --spm or --pretokenized, on its own tokens"
            )
        batches = self.batches(format or "tsv", min_prob, top or (_TOP if format in SHORTLISTS else None))
        if format == "ctranslate2" and self.vocabulary_map is not None:
            write_blocks(self.vocabulary_map(pruning), path)
        elif format in ("moses", "marian"):
            write_blocks((lines([rows["target"], rows["source"], rows["prob"]], " ") for rows in batches), path)
        elif format in ("fast_align", "sockeye"):
            logs = ([rows["source"], rows["target"], np.log(np.asarray(rows["prob"]))] for rows in batches)
            write_blocks((lines(columns, "\t") for columns in logs), path)
        else:
            write_rows(self.layout.header, batches, path, choose_format(path, format, TABLE_FORMATS))
