"""A word translation table as text."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from mwegpu_kernels.arrays import Table, offsets_of, owners, slices
from mwegpu_kernels.groups import falling
from mwegpu_kernels.host import text

from ...runtime.errors import check_choice
from ...runtime.keywords import public
from ...runtime.paths import StrPath
from .output import write_blocks
from .results import Layout, Tabular
from .rows import Rows, lines
from .settings import Pruning
from .writers import TABLE_FORMATS, choose_format, write_rows

_ENTRIES = 2**19  # at once


class WordTable(Table, Tabular):
    """A row per given word. Those come by falling frequency; their entries are saved by falling probability."""

    layout = Layout(("source", "target", "prob"))
    spell: Callable[[], Sequence[Sequence[str]]]  # the given and the generated words

    @classmethod
    def of(cls, table: Table, spell: Callable[[], Sequence[Sequence[str]]]) -> WordTable:
        made = cls(*table)
        made.spell = spell
        return made

    def __reduce__(self) -> tuple[type[Table], tuple[object, ...]]:
        return Table, tuple(self)

    def batches(self, format: str, min_prob: float = Pruning.min_prob) -> Iterator[Rows]:
        null = "<eps>" if format == "fast_align" else "NULL"
        sources, targets = (text.encode([null, *words[1:]]) for words in self.spell())
        for start, stop in slices(np.diff(self.offsets), _ENTRIES):
            entries = slice(self.offsets[start], self.offsets[stop])
            offsets, probs = offsets_of(np.diff(self.offsets[start : stop + 1])), self.probs[entries]
            order = falling(offsets, probs)
            order = order[(probs[order] >= min_prob) & (probs[order] > 0)]
            yield {
                "source": text.take(sources, start + owners(offsets)[order]),
                "target": text.take(targets, self.words[entries][order]),
                "prob": probs[order],
            }

    @public()
    def save(self, path: StrPath | None = None, format: str | None = None, min_prob: float = Pruning.min_prob) -> None:
        """format: fast_align, moses, or a table's; by default it goes by the ending of the name."""
        Pruning(min_prob=min_prob)
        check_choice("--format", format or "tsv", (*TABLE_FORMATS, "fast_align", "moses"))
        batches = self.batches(format or "tsv", min_prob)
        if format == "moses":
            write_blocks((lines([rows["target"], rows["source"], rows["prob"]], " ") for rows in batches), path)
        elif format == "fast_align":
            logs = ([rows["source"], rows["target"], np.log(np.asarray(rows["prob"]))] for rows in batches)
            write_blocks((lines(columns, "\t") for columns in logs), path)
        else:
            write_rows(self.layout.header, batches, path, choose_format(path, format, TABLE_FORMATS))
