"""A decoder's vocabulary shortlist, in the format of Marian, of Sockeye and fast_align, or of CTranslate2."""

from __future__ import annotations

import heapq
import os
from collections import defaultdict
from collections.abc import Iterable
from itertools import chain
from typing import NamedTuple

from ....runtime.errors import InputError
from ....runtime.paths import StrPath
from ..text import lines_of

_EMPTY_WORDS = ("NULL", "<eps>")


class Shortlist(NamedTuple):
    lists: dict[str, list[str]]  # by source tokens, parted by spaces; those under "" are always allowed
    is_table: bool  # of probabilities, from which the decoder takes the best


def _best(name: str, lines: Iterable[tuple[int, str]], tabbed: bool, top: int) -> dict[str, list[str]]:
    entries = defaultdict[str, list[tuple[float, int, str]]](list)
    for number, line in lines:
        try:
            first, second, value = line.split("\t" if tabbed else " ")
            entry = (float(value), -number, second if tabbed else first)
        except ValueError:
            layout = "source<TAB>target<TAB>log probability" if tabbed else "target source probability"
            raise InputError(name, f"it is no line of a shortlist; write `{layout}`", number) from None
        if (source := first if tabbed else second) not in _EMPTY_WORDS and entry[2] not in _EMPTY_WORDS:
            (heapq.heappush if len(entries[source]) < top else heapq.heappushpop)(entries[source], entry)
    return {source: [entry[2] for entry in best] for source, best in entries.items()}


def _mapped(name: str, lines: Iterable[tuple[int, str]]) -> dict[str, list[str]]:
    lists = {}
    for number, line in lines:
        if line.count("\t") != 1:
            raise InputError(name, "it is no line of a vocabulary map; write `source tokens<TAB>target tokens`", number)
        source, targets = line.split("\t")
        lists[source] = list(filter(None, targets.split(" ")))
    return lists


def read_shortlist(path: StrPath, top: int) -> Shortlist:
    """top: the entries that a word keeps of a table. The first line tells the format."""
    name, trimmed = os.fspath(path), (line.strip(" ") for line in lines_of(path))
    lines = ((number, line) for number, line in enumerate(trimmed, 1) if line)
    if (first := next(lines, None)) is None:
        raise InputError(name, "it is empty; write a shortlist with `mwegpu table --format`")
    tabs = first[1].count("\t")
    if tabs == 1:
        return Shortlist(_mapped(name, chain([first], lines)), is_table=False)
    return Shortlist(_best(name, chain([first], lines), tabs > 1, top), is_table=True)
