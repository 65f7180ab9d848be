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


def eflomal_on_prefixes(bench: Bench, own: Linked) -> float:
    """Under the best of three symmetrisations."""
    stem = bench.scratch / f"{own.name}.prefixes"
    files = [
        write_lines(Path(f"{stem}.{side}"), (" ".join(word[:4] for word in line.split()) for line in lines_of(path)))
        for side, path in enumerate(own.files)
    ]
    measure(*PYTHON, "bench.peers", "eflomal", *files, stem)
    ways = (
        parse_links("eflomal", islice(lines_of(f"{stem}.{way}"), own.reference.rows)) for way in ("forward", "reverse")
    )
    links = both_directions(*ways)
    return min(own.error(links, method) for method in ("intersection", "grow-diag", "grow-diag-final-and"))


def simalign_errors(sets: list[Linked]) -> list[float]:
    """Under the better of its argmax and itermax."""
    from simalign import SentenceAligner

    aligner, errors = SentenceAligner(ENCODER, matching_methods="ai", layer=LAYER), []
    for own in sets:
        found: list[dict[str, list[tuple[int, int]]]] = [
            aligner.get_word_aligns(*pair) if all(pair) else {} for pair in zip(*own.sentences, strict=True)
        ]
        lines = ([" ".join(f"{i}-{j}" for i, j in row.get(name, ())) for row in found] for name in ("inter", "itermax"))
        errors.append(min(own.error(parse_links("simalign", text), "union") for text in lines))
    return errors


def run(bench: Bench) -> None:
    sets = linked_sets(bench)
    small = [own for own in sets if own.name.startswith(("xlwa", "wpt"))]
    columns = {
        "posterior": {own.name: own.error(own.pairs().opinions[0]) for own in sets},
        "fitted": dict(zip((own.name for own in sets), held_out_errors(sets, None), strict=True)),
        "eflomal on prefixes": {own.name: eflomal_on_prefixes(bench, own) for own in small},
        "SimAlign, minilm": dict(zip((own.name for own in small), simalign_errors(small), strict=True)),
    }
    for kind, name in KNOWN.values():
        errors = held_out_errors(sets, Encoder(name, sets[0].model.backend))
        columns[kind] = dict(zip((own.name for own in sets), errors, strict=True))
    rows: list[list[object]] = [[own.name, *(column.get(own.name, "") for column in columns.values())] for own in sets]
    rows.append(
        ["mean of XL-WA", *(mean(own for name, own in column.items() if "xlwa" in name) for column in columns.values())]
    )
    table("Alignment error rate", ["set", *columns], rows)
