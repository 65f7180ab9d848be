"""Precision, recall and alignment error rate (Och and Ney 2003), for links A, sure links S and possible links P.

precision = |A & P| / |A|     recall = |A & S| / |S|     AER = 1 - (|A & S| + |A & P|) / (|A| + |S|)
"""

from __future__ import annotations

import numpy as np

from mwegpu_kernels.arrays import Ragged, owners
from mwegpu_kernels.groups import paired
from mwegpu_kernels.host.chunks import split_chunks
from mwegpu_kernels.host.links import flags_of, pack, positions_of

from ..formats.read.corpora.pairs import read_units
from ..formats.read.links import check_positions, read_links, with_lines
from ..formats.read.units import Reading, sides
from ..runtime.errors import InputError
from ..runtime.messages import log
from ..runtime.paths import StrPath, one_or_two
from .settings import LinkScoring


def score_links(found: Ragged, reference: Ragged) -> dict[str, float]:
    """In percent. The reference is as `read_links` gives it; every sure link is possible too."""
    links, possible = (paired(owners(links.offsets), links.values >> 32) for links in (found, reference))
    sure = possible[flags_of(reference.values)[0]]
    in_sure, in_possible = (int(np.isin(links, wanted).sum()) for wanted in (sure, possible))
    precision, recall = 100 * in_possible / max(len(links), 1), 100 * in_sure / max(len(sure), 1)
    return {
        "pairs": reference.rows,
        "links": len(links),
        "precision": precision,
        "recall": recall,
        "f1": 2 * precision * recall / (precision + recall or 1),
        "aer": 100 - 100 * (in_sure + in_possible) / (len(links) + len(sure)) if len(links) + len(sure) else 0.0,
    }


def _from_zero(name: str, links: Ragged, one_based: bool) -> Ragged:
    source, target = positions_of(links.values)
    zeros = np.flatnonzero((source == 0) | (target == 0))
    if one_based and len(zeros):
        raise InputError(name, "it has a position 0; leave out --one-based", int(owners(links.offsets)[zeros[0]]) + 1)
    if not (one_based or len(zeros)) and np.count_nonzero(links.lengths()) > 1:
        log.warning("%s never has position 0, so it seems to count from 1; if it does, add --one-based", name)
    return (
        Ragged(links.values - pack(np.ones(1, np.int64), np.ones(1, np.int64), np.zeros(1, np.int64)), links.offsets)
        if one_based
        else links
    )


def score_link_files(links: StrPath, reference: StrPath, settings: LinkScoring) -> dict[str, float]:
    found, wanted = read_links(links), _from_zero(str(reference), read_links(reference), settings.one_based)
    if wanted.rows > found.rows and wanted.offsets[found.rows] == wanted.offsets[-1]:  # blank lines at its end
        wanted = wanted.slice(0, found.rows)
    if settings.head:
        found = found.slice(0, min(wanted.rows, found.rows))
    found = with_lines(str(links), found, wanted.rows, f"{reference} (see --head)")
    if settings.corpus:
        sentences = sides(list(read_units(*one_or_two(settings.corpus), Reading.of())))
        lengths = [
            np.append(split_chunks(sentence)[0].lengths(), np.zeros(wanted.rows, np.int64)) for sentence in sentences
        ]
        check_positions(str(links), found, *lengths)
        check_positions(str(reference), wanted, *lengths)
    return score_links(found, wanted)
