"""Fits all the weights that are shipped, and writes them to `mwegpu/data`. Each step needs those before it."""

from __future__ import annotations

from pathlib import Path

import mwegpu
from mwegpu.alignment.encoders import KNOWN, Encoder
from mwegpu.alignment.network import shipped
from mwegpu.evaluation.fitting import weights_file
from mwegpu.evaluation.link_fitting import fit_links
from mwegpu.training.settings import MODELS

from ..glossaries import unblended
from ..harness import Bench
from ..links import Linked, linked_sets
from ..termhood import all_sets, fitted
from . import rare, terms

FOLDER = Path(mwegpu.__file__).parent / "data"


def write_links(sets: list[Linked], encoder: Encoder | None) -> None:
    for stage, network in enumerate(fit_links([link_set.labelled(encoder) for link_set in sets]), 1):
        (FOLDER / "links" / f"{encoder.kind if encoder else 'plain'}-{stage}.json").write_text(network.text())
    shipped.cache_clear()


def write_rankers(bench: Bench) -> None:
    kinds = [*((kind, unblended) for kind in MODELS), ("hmm", lambda model: model)]
    names = (*rare.COMMON, *terms.RARE)
    spellings = [part for kind in kinds for name in names for part in rare.labelled(bench, name, *kind)]
    (FOLDER / "ranker.json").write_text(weights_file(spellings, 1))
    lemmas = [part for kind in kinds for _, part in terms.labelled(bench, *kind)]
    (FOLDER / "ranker-lemmas.json").write_text(weights_file(lemmas, 1))


def run(bench: Bench) -> None:
    sets = linked_sets(bench)
    write_links(sets, None)
    for _, name in KNOWN.values():
        write_links(sets, Encoder(name, sets[0].model.backend))
    write_rankers(bench)
    (FOLDER / "termhood.json").write_text(fitted(all_sets(bench)).text())
    print(f"wrote the weights to {FOLDER}")
