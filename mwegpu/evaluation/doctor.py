"""Checking this machine: every back end that it can run, against the plain loops, with times."""

from __future__ import annotations

import importlib.metadata
import importlib.util
import logging
import math
import os
import platform
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from mwegpu_kernels import plain
from mwegpu_kernels.aligning import DIAGONAL, HMM
from mwegpu_kernels.arrays import owners
from mwegpu_kernels.host.links import unpack

from ..expressions.settings import Scoring
from ..expressions.translator import Translator
from ..formats.read.units import Reading
from ..model import BaseModel
from ..runtime.devices import Runtime
from ..runtime.errors import SettingError
from ..runtime.messages import hushed
from ..training.settings import Training

TOLERANCE = 1e-3


class Row(NamedTuple):
    backend: str
    device: str
    job: str
    error: float  # the largest absolute difference from the reference
    seconds: float  # NaN if it was not timed
    fault: str = ""

    @property
    def passed(self) -> bool:
        return self.error <= TOLERANCE


def generated_pairs(count: int, longest: int, words: int, seed: int = 0) -> list[tuple[str, str]]:
    """Zipf-distributed words, translated one for one, with some lost, replaced or swapped."""
    rng, pairs = np.random.default_rng(seed), []
    for length in rng.integers(2, longest + 1, count):
        source = (words ** rng.random(length)).astype(int)
        target = np.where(rng.random(length) < 0.9, source, rng.integers(1, words, length))[
            np.argsort(np.arange(length) + 1.5 * rng.random(length))
        ]
        pairs.append(
            (
                " ".join(f"s{word}" for word in source),
                " ".join(f"t{word}" for word in target[: length - (rng.random() < 0.3)]),
            )
        )
    return pairs


def versions() -> Iterator[tuple[str, str]]:
    import torch

    yield "system", f"{platform.platform()}, Python {platform.python_version()}, {Runtime().cores()} cores"
    names = [name for name in ("mwegpu", "torch", "numba", "numpy", "triton") if importlib.util.find_spec(name)]
    yield "packages", ", ".join(f"{name} {importlib.metadata.version(name)}" for name in names)
    yield (
        "CUDA",
        f"{torch.version.cuda}, NCCL {'yes' if torch.distributed.is_nccl_available() else 'no'}"
        if torch.version.cuda
        else "not in this build of torch",
    )
    for index in range(torch.cuda.device_count()):
        card = torch.cuda.get_device_properties(index)
        yield (
            f"cuda:{index}",
            f"{card.name}, sm_{card.major}{card.minor}, {card.total_memory / 2**30:.0f} GiB",
        )


def places() -> list[tuple[str, str]]:
    import torch

    cards = [f"cuda:{index}" for index in range(torch.cuda.device_count())]
    triton = (cards[:1] or ["cpu"]) if importlib.util.find_spec("triton") else []
    return [
        ("cpu", "cpu"),
        *(("torch", device) for device in ("cpu", *cards)),
        *(("triton", device) for device in triton),
    ]


def _pairs(model: BaseModel) -> list[tuple[list[int], list[int]]]:
    return [
        (model.source.side.sentence(k).tolist(), model.target.side.sentence(k).tolist())
        for k in range(model.meta["corpus"]["pairs"])
    ]


def _table(model: BaseModel) -> plain.Probabilities:
    table = model.word_table()
    return dict(
        zip(
            zip(owners(table.offsets).tolist(), table.words.tolist(), strict=True),
            table.probs.tolist(),
            strict=True,
        )
    )


def _model1_error(model: BaseModel) -> float:
    table = _table(model)
    return max(
        abs(table.get(pair, 0) - p) for pair, p in plain.model1(_pairs(model), model.settings.iterations)[0].items()
    )


def _links_error(model: BaseModel) -> float:
    (support, parameters), pairs, worst = model.decoder.parameters, _pairs(model), 0.0
    slots = {pair: slot for slot, pair in enumerate(zip(*(words.tolist() for words in support.words), strict=True))}
    for number, (source, target) in enumerate(pairs[:20]):
        emissions = [[float(parameters.probs[slots.get((f, e), -1), 0]) for f in (0, *source)] for e in target]
        kind = HMM if model.settings.model == "hmm" else DIAGONAL
        expected = plain.enumerate_alignments(
            kind,
            float(parameters.null[0]),
            float(parameters.tension[0]),
            parameters.jumps[0].tolist(),
            emissions,
        )[1]
        cells = unpack(model.decoder.cells(number, number + 1)[0].values)
        found = {(i + 1, j + 1): p for i, j, p in zip(cells.source, cells.target, cells.forward, strict=True)}
        worst = max(
            worst,
            *(abs(found.get(cell, 0) - p) for cell, p in expected.items() if cell in found or (cell[0] and p > 0.03)),
            0,
        )
    return worst


def _expressions(model: BaseModel, count: int) -> list[str]:
    return [" ".join(model.source.tokens(pair)[:2]) for pair in range(count)]


def _scoring_error(model: BaseModel) -> float:
    """wcc against the plain loops, and the scores of both rankers against the `cpu` back end's on the same model."""
    translator: Translator = model.translator(Scoring())
    expressions, table, pairs = _expressions(model, 20), _table(model), _pairs(model)
    focused = translator.focus(next(translator.parts(expressions)))
    expected = [
        x
        for k, pair in enumerate(focused.seen.pairs)
        for x in (0, *plain.wcc(table, pairs[pair][0], pairs[pair][1], focused.occurrences.words.row(k).tolist()))
    ]
    worst, other = (
        float(np.abs(focused.batch.wcc()[:-1] - expected).max()),
        BaseModel(model.meta, model.arrays, Runtime("cpu")),
    )
    for method in ("ncf", "fitted"):
        ours, theirs = (
            [
                found[0].score if found else 0
                for found in own.translator(Scoring(top=1, method=method)).translations(expressions)
            ]
            for own in (model, other)
        )
        worst = max(worst, float(np.median(np.abs(np.subtract(ours, theirs)))))
    return worst


def examine(backend: str, device: str, pairs: int, threads: int | None) -> Iterator[Row]:
    """pairs: the size of the corpus that is timed; 0 for none. Triton's interpreter is never timed."""
    if backend == "triton" and device == "cpu":
        os.environ["TRITON_INTERPRET"], pairs = "1", 0
    small, large, models = generated_pairs(40, 4, 12), generated_pairs(pairs, 40, 20_000), {}

    def trained(name: str, corpus: list[tuple[str, str]]) -> BaseModel:
        settings = Training(pretokenized=True, model=name)
        model = BaseModel.trained(corpus, None, Reading.of(), settings, Runtime(backend, device, threads))
        assert model is not None
        models[len(corpus)] = model
        return model

    jobs: list[tuple[str, Callable[[], float], Callable[[], object]]] = [
        ("train ibm1", lambda: _model1_error(trained("ibm1", small)), lambda: trained("ibm1", large)),
        (
            "train diagonal",
            lambda: _links_error(trained("diagonal", small)),
            lambda: trained("diagonal", large),
        ),
        ("train hmm", lambda: _links_error(trained("hmm", small)), lambda: trained("hmm", large)),
        (
            "translate",
            lambda: _scoring_error(models[len(small)]),
            lambda: list(models[pairs].translator(Scoring()).translations(_expressions(models[pairs], pairs // 10))),
        ),
    ]
    for job, check, work in jobs:
        try:
            error, began = check(), time.perf_counter()
            if pairs:
                work()
            yield Row(backend, device, job, error, time.perf_counter() - began if pairs else math.nan)
        except Exception as fault:  # reporting whatever goes wrong is this command's job
            yield Row(
                backend,
                device,
                job,
                math.inf,
                math.nan,
                f"{type(fault).__name__}: {' '.join(str(fault).split())[:200]}",
            )


def checks(runtime: Runtime, pairs: int) -> Iterator[Row]:
    """Of every back end and device that `runtime` leaves open."""
    backend, device = runtime.backend, runtime.device
    chosen = [
        place
        for place in places()
        if backend in ("auto", place[0]) and (device is None or place[1] in (device, f"{device}:0"))
    ]
    if not chosen:
        raise SettingError(
            f"this machine cannot run --backend {backend} on --device {device or 'any'}; "
            "run `mwegpu doctor` alone to see what it has"
        )

    def rows() -> Iterator[Row]:
        with hushed(logging.ERROR):
            yield from (row for place in chosen for row in examine(*place, pairs, runtime.threads))

    return rows()
