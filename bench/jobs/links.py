"""The link model on small corpora, with and without an encoder, beside eflomal on prefixes and SimAlign."""

from __future__ import annotations

from itertools import islice
from pathlib import Path
from statistics import mean

from mwegpu.alignment.encoders import KNOWN, LAYER, Encoder
from mwegpu.formats.read.links import parse_links
from mwegpu.formats.read.text import lines_of
from mwegpu.mt.atools import both_directions

from ..harness import PYTHON, Bench, measure, table, write_lines
from ..links import Linked, held_out_errors, linked_sets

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


def simalign_errors(sets: list[Linked]) -> list[float]:
    """Under the better of its argmax and itermax."""
    from simalign import SentenceAligner

    aligner, errors = SentenceAligner(ENCODER, matching_methods="ai", layer=LAYER), []
    for link_set in sets:
        found: list[dict[str, list[tuple[int, int]]]] = [
            aligner.get_word_aligns(*pair) if all(pair) else {} for pair in zip(*link_set.sentences, strict=True)
        ]
        lines = ([" ".join(f"{i}-{j}" for i, j in row.get(name, ())) for row in found] for name in ("inter", "itermax"))
        errors.append(min(link_set.error(parse_links("simalign", text), "union") for text in lines))
    return errors


def run(bench: Bench) -> None:
    sets = linked_sets(bench)
    small = [link_set for link_set in sets if link_set.name.startswith(("xlwa", "wpt"))]
    columns = {
        "posterior": {link_set.name: link_set.error(link_set.pairs().opinions[0]) for link_set in sets},
        "fitted": dict(zip((link_set.name for link_set in sets), held_out_errors(sets, None), strict=True)),
        "eflomal on prefixes": {link_set.name: eflomal_on_prefixes(bench, link_set) for link_set in small},
        "SimAlign, minilm": dict(zip((link_set.name for link_set in small), simalign_errors(small), strict=True)),
    }
    for kind, name in KNOWN.values():
        errors = held_out_errors(sets, Encoder(name, sets[0].model.backend))
        columns[kind] = dict(zip((link_set.name for link_set in sets), errors, strict=True))
    rows: list[list[object]] = [
        [link_set.name, *(column.get(link_set.name, "") for column in columns.values())] for link_set in sets
    ]
    rows.append(
        [
            "mean of XL-WA",
            *(mean(error for name, error in column.items() if "xlwa" in name) for column in columns.values()),
        ]
    )
    table("Alignment error rate", ["set", *columns], rows)
