"""Getting a model or a glossary."""

from __future__ import annotations

import os
from dataclasses import replace
from typing import TYPE_CHECKING, Unpack

from ..formats.read.corpora.pairs import Corpus
from ..formats.read.glossaries.decisions import read_decisions
from ..formats.read.languages import from_flag
from ..formats.read.settings import Input
from ..formats.write.results import Listed
from ..model import ModelCore
from ..runtime import keyword_types, store
from ..runtime.cluster import current
from ..runtime.devices import Runtime
from ..runtime.errors import SettingError
from ..runtime.flags import Flags, Resuming, Way
from ..runtime.keywords import public
from ..runtime.paths import StrPath
from ..terminology.settings import (
    Choosing,
    Discovery,
    Extraction,
    Grouped,
    Listing,
    Prose,
    Termhood,
)
from ..training.settings import Knowledge, Training
from .model import Model

if TYPE_CHECKING:
    from ..documents.preview import Pairs
    from ..terminology.entries import Glossary
    from ..terminology.terms import Term


@public(Runtime)
def load(path: StrPath, *, verify: bool = True, **options: Unpack[keyword_types.Running]) -> Model:
    """Open a model folder. verify: check every array against its checksum, unless it was and has not changed."""
    return Model._of(ModelCore.open(path, Runtime.of(options), verify))


@public(Input, Training, Knowledge, Runtime)
def train(
    source: Corpus,
    target: Corpus | None = None,
    *,
    direction: str = Training.direction,
    output: StrPath | None = None,
    resume: bool = Resuming.resume,
    **options: Unpack[keyword_types.Train],
) -> Model:
    """Train on two files of one language each, or on a file, a folder, a list of those, a DataFrame or an iterable.

    output: a folder to save the model to. With it, the run keeps checkpoints, and `resume` goes on from one.
    """
    settings, runtime, cluster = Training.of(options, direction=direction), Runtime.of(options), current.get()
    if cluster.size > 1 and output is None:
        raise SettingError("several ranks get their model from its folder; pass output=")
    trained = ModelCore.trained(
        source, target, Input.of(options).reading(), settings, runtime, output, resume, cluster, Knowledge.of(options)
    )
    return Model._of(trained or ModelCore.open(output or "", runtime))


@public(
    Input, Flags(Training, without=("direction", "tables_only")), Knowledge, Runtime, Discovery, Termhood, Extraction
)
def extract(
    source: Corpus,
    target: Corpus | None = None,
    *,
    expressions: int | None = Extraction.expressions,
    save_model: StrPath | None = None,
    **options: Unpack[keyword_types.Extract],
) -> Glossary:
    """A ranked glossary from a corpus as `train` takes it: train, find the terms and translate them, in one go."""
    from ..terminology.glossary import glossary

    choosing, ranking = Choosing.of(options), replace(Extraction.of(options), expressions=expressions)
    choosing.termhood.check_files()
    if ranking.decisions is not None:
        read_decisions(ranking.decisions)  # a damaged file is refused before the long work
    reading, runtime = Input.of(options).reading(), Runtime.of(options)
    model = ModelCore.trained(
        source, target, reading, Training.of(options), runtime, save_model, knowledge=Knowledge.of(options)
    )
    assert model is not None
    return glossary(model.translator(ranking), choosing, ranking, (reading.encoding or "").split(",")[0] or None)


@public(Termhood, Grouped, Runtime)
def terms(
    text: Prose,
    top: int | None = Listing.top,
    *,
    src_lang: str | None = None,
    encoding: str | None = None,
    reverse: bool = Way.reverse,
    clean: bool = Input.clean,
    **options: Unpack[keyword_types.Terms],
) -> Listed[Term]:
    """The terms of one language, best first. text: a file, a folder of text files, lines, or a model's folder."""
    from ..terminology.terms import find_terms, listed, pooled, read_text

    settings, listing, runtime = Termhood.of(options), Listing(top=top), Runtime.of(options).on_host
    settings.check_files()
    resources = runtime.open().resources
    if isinstance(text, str | os.PathLike) and store.is_model(text):
        model = ModelCore.open(text, runtime)
        model.name_languages(*([None, src_lang] if reverse else [src_lang, None]))
        corpus = pooled(model.texts(reverse)[0], resources)
    elif reverse:
        raise SettingError("--reverse takes a model's target side; name a model, or leave it out")
    else:
        corpus = read_text(text, from_flag("--src-lang", src_lang), encoding, resources, clean)
    return listed(find_terms(corpus, settings, resources, encoding), listing.top, Grouped.of(options).group)


@public(Input, Knowledge, Runtime)
def pairs(
    source: Corpus, target: Corpus | None = None, *, pretokenized: bool = False, **options: Unpack[keyword_types.Pairs]
) -> Pairs:
    """A corpus as `train` reads it: a stream of its clean pairs, with a `summary()` of what was read and skipped.

    Of documents, `beads()` tells which sentences were put together.
    """
    from ..documents.corpus import Aligning
    from ..documents.preview import Pairs
    from ..training.priors import Outside

    reading, knowledge = Input.of(options).reading(), Knowledge.of(options)
    outside = Outside(knowledge, reading.decoding(0).encoding)
    aligning = Aligning(Runtime.of(options), outside.phrases, knowledge.encoder, keeps_beads=True)
    return Pairs(source, target, reading, pretokenized, aligning)
