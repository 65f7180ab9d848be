"""The commands that belong to no one model."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any, Unpack

from ..evaluation.settings import Checking, Fitting
from ..formats.read.corpora.pairs import estimated_tokens
from ..formats.read.text import Decoding
from ..formats.write.results import Layout, Lines, Listed, Report
from ..model import BaseModel, ModelCore, core_of
from ..mt.settings import FastAlign
from ..runtime import keyword_types, store
from ..runtime.choice import TRAIN
from ..runtime.devices import Runtime
from ..runtime.errors import SettingError
from ..runtime.keywords import public
from ..runtime.paths import StrPath

if TYPE_CHECKING:
    from ..evaluation.doctor import Row


@public(FastAlign, Runtime)
def fast_align(corpus: StrPath, **options: Unpack[keyword_types.FastAlign]) -> Lines:
    """What fast_align prints for a file of `source ||| target` lines. The keywords are its long flags."""
    from ..mt.fast_align import run

    flags, runtime = FastAlign.of(options), Runtime.of(options)
    return Lines(run(corpus, flags, runtime.for_job(TRAIN, estimated_tokens(corpus), runtime.open())))


@public()
def atools(command: str, first: StrPath, second: StrPath | None = None) -> Lines:
    """What atools prints for one or two files of links."""
    from ..mt.atools import run

    return Lines(run(command, os.fspath(first), None if second is None else os.fspath(second)))


@public(Runtime)
def fit(
    *inputs: BaseModel | StrPath,
    folds: int = Fitting.folds,
    reverse: bool = Fitting.reverse,
    encoding: str | None = None,
    **options: Unpack[keyword_types.Running],
) -> Report:
    """The ranker's weights, as the file that `weights=` reads. inputs: a model, then its reference files, and so on."""
    from ..evaluation import fitting
    from ..evaluation.references import read_references

    sets, model = [], None
    for given in inputs:
        if isinstance(given, BaseModel):
            model = core_of(given)
        elif model is None or os.path.isdir(given):
            model = ModelCore.open(given, Runtime.of(options))
        else:
            references = read_references(given, Decoding(encoding))
            sets += fitting.label_both_ways(os.path.basename(given), model, references, reverse)
    if not sets:
        raise SettingError("there is nothing to fit; name a reference file after the model")
    return Report(fitting.weights_file(sets, folds))


@public()
def info(path: StrPath) -> dict[str, Any]:
    """Checks a model folder of any kind, and tells what it holds."""
    return store.describe(path)


@public(Runtime)
def doctor(
    pairs: int = Checking.pairs, *, compile: bool = Checking.compile, **options: Unpack[keyword_types.Running]
) -> Listed[Row]:
    """Checks and times every back end. A row's `passed` is its verdict. compile: only compile kernels; no rows."""
    from ..evaluation.doctor import Row, checks
    from .compiling import compile_kernels

    runtime, settings = Runtime.of(options), Checking(pairs=pairs, compile=compile)
    if settings.compile:
        compile_kernels(**options)
    return Listed(iter(()) if settings.compile else checks(runtime, settings.pairs), Layout(Row._fields))
