"""The link model on small corpora, with and without an encoder, beside eflomal on prefixes and SimAlign."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any

from mwegpu.alignment.encoders import KNOWN, LAYER, Encoder
from mwegpu.formats.read.links import parse_links
from mwegpu.formats.read.text import lines_of
from mwegpu.mt.atools import both_directions

from ..harness import PYTHON, Bench, measure, write_lines
from ..links import Linked, held_out_errors, linked_sets
from ..results import Filled, Table

ERRORS = Table("errors", f"set posterior fitted eflomal simalign {' '.join(kind for kind, _ in KNOWN.values())}")

ENCODER = next(iter(KNOWN.values()))[1]


def eflomal_on_prefixes(bench: Bench, link_set: Linked) -> float:
    """Under the best of three symmetrisations."""
    stem = bench.scratch / f"{link_set.name}.prefixes"
    files = [
        write_lines(Path(f"{stem}.{side}"), (" ".join(word[:4] for word in line.split()) for line in lines_of(path)))
        for side, path in enumerate(link_set.files)
    ]
    measure(*PYTHON, "bench.peers", "eflomal", *files, stem)
    ways = (
        parse_links("eflomal", islice(lines_of(f"{stem}.{way}"), link_set.reference.rows))
        for way in ("forward", "reverse")
    )
    links = both_directions(*ways)
    return min(link_set.error(links, method) for method in ("intersection", "grow-diag", "grow-diag-final-and"))


@cache
def _simalign() -> Any:
    from simalign import SentenceAligner

    return SentenceAligner(ENCODER, matching_methods="ai", layer=LAYER)


def simalign_error(link_set: Linked) -> float:
    """Under the better of its argmax and itermax."""
    found: list[dict[str, list[tuple[int, int]]]] = [
        _simalign().get_word_aligns(*pair) if all(pair) else {} for pair in zip(*link_set.sentences, strict=True)
    ]
    lines = ([" ".join(f"{i}-{j}" for i, j in row.get(name, ())) for row in found] for name in ("inter", "itermax"))
    return min(link_set.error(parse_links("simalign", text), "union") for text in lines)


def _peers(bench: Bench, link_set: Linked) -> list[float | None]:
    name = link_set.name
    if not name.startswith(("xlwa", "wpt")):
        return [None, None]
    files = sorted(bench.data.glob(f"align/{name}.*"))
    return [
        bench.peers.figure("eflomal's links on prefixes", name, files, lambda: eflomal_on_prefixes(bench, link_set)),
        bench.peers.figure("SimAlign's links", name, files, lambda: simalign_error(link_set)),
    ]


def run(bench: Bench) -> Iterator[Filled]:
    sets = linked_sets(bench)
    fitted = held_out_errors(sets, None)
    with_encoders = [held_out_errors(sets, Encoder(name, sets[0].model.backend)) for _, name in KNOWN.values()]
    yield ERRORS.of(
        [link_set.name, link_set.error(link_set.pairs().opinions[0]), error, *_peers(bench, link_set), *encoded]
        for link_set, error, *encoded in zip(sets, fitted, *with_encoders, strict=True)
    )
