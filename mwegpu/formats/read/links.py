"""Link files: a line per pair of `i-j`, source first, from 0. In a reference, `i?j` and `ipj` are possible links."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from itertools import islice

import numpy as np

from mwegpu_kernels.arrays import Array, Ragged, Side, concatenate, offsets_of, owners
from mwegpu_kernels.host.links import merged, pack, positions_of

from ...runtime.errors import InputError
from ...runtime.paths import StrPath
from .text import lines_of

_LINK = r"[0-9]{1,9}[-?pP][0-9]{1,9}"
_LINE = re.compile(rf"\s*(?:{_LINK}(?::[\d.e+-]+)?(?:\s+|$))*+")
_LARGEST = 2**15 - 1


def _field(line: str) -> str:
    """The last field, as atools takes it; or the one before a score, as in `source ||| target ||| links ||| score`."""
    fields = line.split("|||")
    before_score = fields[-2:][0]
    is_score = fields[-1].strip() and not _LINE.fullmatch(fields[-1])
    return before_score if is_score and _LINE.fullmatch(before_score) else fields[-1]


def parse_links(name: str, lines: Iterable[str], first_line: int = 1) -> Ragged:
    """Packed as `mwegpu_kernels.host.links`, sorted and distinct. A sure link has the forward flag."""
    fields = [_field(line) if "|" in line else line for line in lines]
    for number, line in enumerate(fields, first_line):
        if not _LINE.fullmatch(line):
            bad = next((item for item in line.split() if not _LINE.fullmatch(item)), line)
            raise InputError(
                name, f"{bad[:30]!r} is not a link; write links like `0-0 1-2`, source first, from 0", number
            )
    marked = re.sub(r":\S+", "", " ".join(fields)).translate({ord("-"): " 1 "} | dict.fromkeys(map(ord, "?pP"), " 0 "))
    source, sure, target = np.array(marked.split(), np.int64).reshape(-1, 3).T
    rows = owners(offsets_of(np.array([len(line.split()) for line in fields], np.int64)))
    if len(beyond := np.flatnonzero(np.maximum(source, target) > _LARGEST)):
        raise InputError(
            name,
            f"a position is out of range: the limit is {_LARGEST}; check the file",
            first_line + int(rows[beyond[0]]),
        )
    return merged(rows, pack(source, target, sure), len(fields))


def read_links(path: StrPath) -> Ragged:
    lines, blocks, done = lines_of(path), [parse_links("", [])], 0
    while block := list(islice(lines, 20_000)):
        blocks.append(parse_links(os.fspath(path), block, done + 1))
        done += len(block)
    return concatenate(blocks)


def with_lines(name: str, links: Ragged, expected: int, other: str) -> Ragged:
    """The links, if they have as many lines as `other`; blank lines after those do no harm."""
    if links.rows < expected or links.offsets[expected] < links.offsets[-1]:
        problem = f"it has {links.rows} lines, but {other} has {expected}; it needs one line for each pair"
        raise InputError(name, problem, min(links.rows, expected) + 1)
    return links.slice(0, expected)


def check_positions(name: str, links: Ragged, source_lengths: Array, target_lengths: Array) -> None:
    rows, (source, target) = owners(links.offsets), positions_of(links.values)
    if len(beyond := np.flatnonzero((source >= source_lengths[rows]) | (target >= target_lengths[rows]))):
        at, row = beyond[0], int(rows[beyond[0]])
        raise InputError(
            name,
            f"the link {source[at]}-{target[at]} is out of range: the pair has {source_lengths[row]} source and "
            f"{target_lengths[row]} target tokens. Links go source first, count from 0, and need the same tokenisation",
            row + 1,
        )


def read_links_of(path: StrPath, source: Side, target: Side) -> Ragged:
    """The links of a model's corpus."""
    links = with_lines(os.fspath(path), read_links(path), len(source.offsets) - 1, "the model's corpus")
    check_positions(os.fspath(path), links, source.lengths(), target.lengths())
    return links
