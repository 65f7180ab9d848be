"""Compiling kernels ahead of their use, by doing the usual jobs on the sample."""

from __future__ import annotations

import logging
import os
import tempfile
from pathlib import Path
from typing import Unpack

from mwegpu_kernels.caching import is_install_read_only

from ..formats.write.sample import copy_sample
from ..runtime import keyword_types
from ..runtime.errors import MwegpuError
from ..runtime.messages import hushed, log
from ..training.settings import MODELS
from .model import Model
from .training import load, train

_EXPRESSIONS = ["droits de l'homme", "rapport", "parle ... droits"]


def _use(model: Model, output: Path) -> None:
    model.translate_many(_EXPRESSIONS).save(output)
    model.translate_many(_EXPRESSIONS, method="ncf", reverse=True).save(output)
    model.score(_EXPRESSIONS[0], "human rights")
    model.concordance(_EXPRESSIONS[0])
    model.align_lines().save(output)
    model.table().save(output)
    model.glossary().save(output)


def compile_kernels(**running: Unpack[keyword_types.Running]) -> None:
    if is_install_read_only() and "NUMBA_CACHE_DIR" not in os.environ:
        raise MwegpuError(
            "this install is read-only, so it cannot take compiled kernels; run this as the user who installed it, "
            "or name a folder for them with NUMBA_CACHE_DIR"
        )
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name, hushed(logging.ERROR):
        copy_sample(folder := Path(name))
        for kind, pretokenized in (*((kind, False) for kind in MODELS), ("hmm", True)):
            saved, corpus = folder / f"{kind}-{pretokenized}", (folder / "sample.fr", folder / "sample.en")
            train(*corpus, model=kind, pretokenized=pretokenized, output=saved, **running)
            _use(load(saved, **running), folder / "output.tsv")
    log.info("the kernels are compiled")
