"""A word translation table as text."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from mwegpu_kernels.arrays import Table, offsets_of, owners, slices
from mwegpu_kernels.host import text

from ..errors import check_choice, check_range
from .opener import StrPath
from .output import open_output
from .rows import lines

FORMATS = ("tsv", "fast_align", "moses")
_ENTRIES = 2**19  # at once


def write_table(
    table: Table,
    given: Sequence[str],
    generated: Sequence[str],
    path: StrPath | None,
    name: str,
    min_prob: float,
) -> None:
    """Given words come by falling frequency, and each one's entries by falling probability."""
    check_choice("--format", name, FORMATS)
    check_range("--min-prob", min_prob, 0, 1)
    null = "<eps>" if name == "fast_align" else "NULL"
    sources, targets = (text.encode([null, *words[1:]]) for words in (given, generated))
    with open_output(path) as file:
        if name == "tsv":
            file.write(b"source\ttarget\tprob\n")
        for start, stop in slices(np.diff(table.offsets), _ENTRIES):
            entries = slice(table.offsets[start], table.offsets[stop])
            rows, probs = (
                start + owners(offsets_of(np.diff(table.offsets[start : stop + 1]))),
                table.probs[entries],
            )
            order = np.argsort((rows << 32) - probs.view(np.int32), kind="stable")
            order = order[(probs[order] >= min_prob) & (probs[order] > 0)]
            first, second, probs = (
                text.take(sources, rows[order]),
                text.take(targets, table.words[entries][order]),
                probs[order],
            )
            if name == "moses":
                file.write(lines([second, first, probs], " "))
            else:
                file.write(lines([first, second, np.log(probs) if name == "fast_align" else probs], "\t"))
