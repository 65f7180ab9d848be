"""Checking this machine: every back end that it can run, against the plain loops, with times."""

from __future__ import annotations

import importlib.metadata
import importlib.util
import logging
import math
import platform
import time
from collections.abc import Callable, Iterator
from dataclasses import astuple
from itertools import chain
from typing import NamedTuple

from mwegpu_kernels.checks import Errors, citing, error, scoring, training
from mwegpu_kernels.hmm import DIAGONAL, HMM

from ..expressions.settings import Scoring
from ..model import ModelCore
from ..runtime import choice
from ..runtime.devices import Runtime
from ..runtime.errors import SettingError
from ..runtime.messages import hushed
from . import rank_check
from .trial import expressions_of, generated_pairs, trained

TOLERANCE = 1e-3
_SCORE_TOLERANCE = 0.02


class Row(NamedTuple):
    backend: str
    device: str
    job: str
    error: float  # the largest of its kernels; see `mwegpu_kernels.checks`
    seconds: float  # NaN if it was not timed
    fault: str = ""

    @property
    def passed(self) -> bool:
        return self.error <= TOLERANCE


def versions() -> Iterator[tuple[str, str]]:
    import torch

    yield "system", f"{platform.platform()}, Python {platform.python_version()}, {Runtime().cores()} cores"
    names = [name for name in ("mwegpu", "torch", "numba", "numpy", "numba_cuda") if importlib.util.find_spec(name)]
    yield "packages", ", ".join(f"{name} {importlib.metadata.version(name)}" for name in names)
    yield (
        "ROCm" if torch.version.hip else "CUDA",
        f"{torch.version.cuda or torch.version.hip}, NCCL {'yes' if torch.distributed.is_nccl_available() else 'no'}"
        if torch.version.cuda or torch.version.hip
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
    compiled = cards if importlib.util.find_spec("numba_cuda") and not torch.version.hip else []
    return [
        ("cpu", "cpu"),
        *(("torch", device) for device in ("cpu", *cards)),
        *(("fused", device) for device in ("cpu", *compiled)),
    ]


def _rows_agree(runtime: Runtime, method: str) -> Errors:
    """The steps between the kernels: every row against the `cpu` back end's, on one model."""
    model = trained(Runtime("cpu"), "hmm", generated_pairs(150, 30, 60))
    expressions, settings = (
        [*expressions_of(model, 60), "s1 ... s2", "s0"],
        Scoring(method=method, top=1, max_occurrences=20),
    )
    ours, theirs = (
        version.translator(settings).translations(expressions)
        for version in (ModelCore(model.meta, model.arrays, runtime), model)
    )
    for found, expected in zip(ours, theirs, strict=True):
        # Two that nearly tie may change places, and evidence is rounded to a byte, which moves a score a little.
        yield (
            "the scores",
            error([answer.score for answer in found], [answer.score for answer in expected])
            * TOLERANCE
            / _SCORE_TOLERANCE,
        )
        if found and expected and found[0].target == expected[0].target:
            yield "the rows' counts", error(astuple(found[0])[4:-1], astuple(expected[0])[4:-1])


def _ranks_agree(device: str, ranks: int) -> Errors:
    rank_check.check(device, ranks)
    yield "the sum over ranks", 0.0


def _jobs(runtime: Runtime) -> Iterator[tuple[str, Callable[[], Errors]]]:
    import torch

    opened = runtime.open()
    yield "train ibm1", lambda: chain(training.model1(opened, 0), training.index(opened, 0))
    yield "train diagonal", lambda: chain(training.aligner(opened, 0, DIAGONAL), training.estimates(opened, 0))
    yield "train hmm", lambda: chain(training.aligner(opened, 0, HMM), training.estimates(opened, 1))
    for_all = (scoring.search, scoring.wcc, scoring.ranker, citing.product, citing.inclusions, citing.forms)
    yield (
        "translate",
        lambda: chain(*(check(opened, seed) for check in for_all for seed in range(3)), _rows_agree(runtime, "fitted")),
    )
    yield "translate ncf", lambda: chain(*(scoring.ncf(opened, seed) for seed in range(3)), _rows_agree(runtime, "ncf"))
    if opened.name != "cpu":
        yield "triples train", lambda: training.triples(opened, 0)
    if opened.name == "torch" and opened.device == "cuda:0":
        yield "NCCL", lambda: _ranks_agree("cuda", torch.cuda.device_count())


def _failed(runtime: Runtime, job: str, fault: Exception) -> Row:
    said = f"{type(fault).__name__}: {' '.join(str(fault).split())[:200]}"
    return Row(runtime.backend, str(runtime.device), job, math.inf, math.nan, said)


def examine(backend: str, device: str, pairs: int, threads: int | None) -> Iterator[Row]:
    """pairs: the size of the corpus that is timed; 0 for none."""
    runtime, corpus, model = Runtime(backend, device, threads), generated_pairs(pairs, 40, 20_000), None
    try:
        jobs = list(_jobs(runtime))
    except Exception as fault:  # reporting whatever goes wrong is this command's job
        yield _failed(runtime, "start", fault)
        return
    for job, check in jobs:
        try:
            kernel, worst = max(check(), key=lambda found: math.inf if math.isnan(found[1]) else found[1])
            began, (command, _, name) = time.perf_counter(), job.partition(" ")
            if pairs and command == "train":
                model = trained(runtime, name, corpus)
            elif model and command == "translate":
                list(model.translator(Scoring.of({"method": name or None})).results(expressions_of(model, pairs // 10)))
            seconds = time.perf_counter() - began if model and command in ("train", "translate") else math.nan
            yield Row(backend, device, job, worst, seconds, "" if worst <= TOLERANCE else f"in {kernel}")
        except Exception as fault:
            yield _failed(runtime, job, fault)


def _chosen(runtime: Runtime) -> list[choice.Place]:
    """Every back end and device that `runtime` leaves open."""
    backend, device = "fused" if runtime.is_fused else runtime.backend, runtime.device
    chosen = [
        choice.Place(*place)
        for place in places()
        if backend in ("auto", place[0]) and (device is None or place[1] in (device, f"{device}:0"))
    ]
    if not chosen:
        raise SettingError(
            f"this machine cannot run --backend {backend} on --device {device or 'any'}; "
            "run `mwegpu doctor` alone to see what it has"
        )
    return chosen


def checks(runtime: Runtime, pairs: int) -> Iterator[Row]:
    chosen = _chosen(runtime)

    def rows() -> Iterator[Row]:
        with hushed(logging.ERROR):
            yield from (row for place in chosen for row in examine(*place, pairs, runtime.threads))

    return rows()


class Comparison(NamedTuple):
    pairs: int  # of the sample
    trials: list[choice.Trial]
    taken: dict[str, choice.Place]  # by `auto`, for a large job of each kind


def compare(runtime: Runtime, pairs: int) -> Comparison:
    """Where `auto` has a choice, it measures afresh and remembers that. Elsewhere the sample has so many pairs."""
    if contenders := runtime.contenders():
        pairs, trials = (
            choice.SAMPLE_PAIRS,
            choice.remembered(contenders, runtime.cores(), runtime.card_name(), afresh=True),
        )
    else:
        contenders, trials = [choice.HOST], choice.measure(_chosen(runtime), runtime.cores(), pairs)
    return Comparison(pairs, trials, {job: choice.fastest(trials, job, contenders) for job in choice.LARGE})
