"""The sample that `auto` times: `python -m mwegpu.evaluation.trial BACKEND DEVICE THREADS PAIRS` prints it as JSON."""

from __future__ import annotations

import json
import logging
import sys
import time
from typing import Any

import numpy as np

from ..expressions.settings import Scoring
from ..formats.read.units import Reading
from ..model import ModelCore
from ..runtime.choice import TRAIN, TRANSLATE
from ..runtime.devices import Runtime
from ..runtime.messages import hushed
from ..training.settings import Training

Pairs = list[tuple[str, str]]

_WARM_UP, _COMPARED = 100, 2000  # pairs; expressions


def generated_pairs(count: int, longest: int, words: int, seed: int = 0) -> Pairs:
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


def trained(runtime: Runtime, name: str, corpus: Pairs) -> ModelCore:
    model = ModelCore.trained(corpus, None, Reading.of(), Training(pretokenized=True, model=name), runtime)
    assert model is not None
    return model


def expressions_of(model: ModelCore, count: int) -> list[str]:
    """Two words of each of the first pairs."""
    return [" ".join(model.source.tokens(pair)[pair % 3 : pair % 3 + 2]) for pair in range(count)]


def _timed(runtime: Runtime, corpus: Pairs) -> dict[str, Any]:
    began = time.perf_counter()
    model = trained(runtime, "hmm", corpus)
    seconds = {TRAIN: time.perf_counter() - began}
    expressions = list(dict.fromkeys(expressions_of(model, len(corpus))))
    translator, began = model.translator(Scoring(top=1)), time.perf_counter()
    for _ in translator.results(expressions):
        pass
    seconds[TRANSLATE] = time.perf_counter() - began
    answers = translator.translations(expressions[:_COMPARED])
    return {"seconds": seconds, "rows": [(found[0].target, found[0].score) if found else ("", 0) for found in answers]}


def sample(runtime: Runtime, pairs: int) -> dict[str, Any]:
    """The seconds of each job, without compiling, and the first answers with their scores."""
    corpus = generated_pairs(pairs, 40, 20_000)
    with hushed(logging.ERROR):
        _timed(runtime, corpus[:_WARM_UP])
        return _timed(runtime, corpus)


if __name__ == "__main__":
    backend, device, threads, size = sys.argv[1:]
    print(json.dumps(sample(Runtime(backend, device, int(threads)), int(size))))
