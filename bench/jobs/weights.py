"""Fits all the weights that are shipped, and writes them to `mwegpu/data`. Each step needs those before it."""

from __future__ import annotations

from pathlib import Path

import mwegpu
from mwegpu.alignment.encoders import KNOWN, Encoder
from mwegpu.alignment.network import shipped
from mwegpu.evaluation.fitting import weights_file
from mwegpu.evaluation.link_fitting import fit_links
from mwegpu.training.settings import MODELS
from mwegpu.words.citing import network as form_network

from ..glossaries import unblended
from ..harness import Bench
from ..links import Linked, linked_sets
from ..term_weights import RARE, FormSet, fitted_sets, forms_of, labelled, labelled_forms, ranker_of
from ..termhood import all_sets, fitted
from . import rare

FOLDER = Path(mwegpu.__file__).parent / "data"

_KINDS = (*((kind, unblended) for kind in MODELS), ("hmm", lambda model: model))  # of evidence that a ranker may have


def write_links(sets: list[Linked], encoder: Encoder | None) -> None:
    for stage, network in enumerate(fit_links([link_set.labelled(encoder) for link_set in sets]), 1):
        (FOLDER / "links" / f"{encoder.kind if encoder else 'plain'}-{stage}.json").write_text(network.text())
    shipped.cache_clear()


def write_ranker_of_spellings(bench: Bench) -> None:
    names = (*rare.COMMON, *RARE)
    spellings = [part for kind in _KINDS for name in names for part in rare.labelled(bench, name, *kind)]
    (FOLDER / "ranker.json").write_text(weights_file(spellings, 1))


def write_forms_and_their_ranker(bench: Bench) -> None:
    sets = [FormSet(glossary, glossary.core(bench)) for glossary in fitted_sets(bench)]
    (FOLDER / "forms.json").write_text((forms := forms_of(labelled_forms(bench, sets).values())).text())
    form_network.shipped.cache_clear()
    parts = []
    for form_set in sets:
        glossary, default = form_set.glossary, form_set.weighed_by(forms)
        for kind, prepare in _KINDS:
            parts += labelled(glossary, prepare(default if kind == "hmm" else glossary.core(bench, kind)))
    (FOLDER / "ranker-lemmas.json").write_text(ranker_of(parts))


def run(bench: Bench) -> None:
    sets = linked_sets(bench)
    write_links(sets, None)
    for _, name in KNOWN.values():
        write_links(sets, Encoder(name, sets[0].model.backend))
    write_ranker_of_spellings(bench)
    write_forms_and_their_ranker(bench)
    (FOLDER / "termhood.json").write_text(fitted(all_sets(bench)).text())
    print(f"wrote the weights to {FOLDER}")
