"""The decoder of the benchmarks, t5-small, and the measures of its output."""

from __future__ import annotations

import random
from collections.abc import Sequence
from typing import Any

import numpy as np

NAME = "google-t5/t5-small"
PROMPTS = {"fr": "translate English to French: ", "de": "translate English to German: "}

Pairs = list[tuple[str, str]]


def pieces_file() -> str:
    from huggingface_hub import hf_hub_download

    return str(hf_hub_download(NAME, "spiece.model"))


def held_out(pairs: Pairs, count: int, words: tuple[int, int] = (4, 40)) -> tuple[Pairs, Pairs]:
    """So many pairs whose source has such a length, and the rest, in which none of those sources stands."""
    fitting = {source: target for source, target in pairs if words[0] <= len(source.split()) <= words[1]}
    chosen = dict(random.Random(0).sample(sorted(fitting.items()), count))
    return list(chosen.items()), [pair for pair in pairs if pair[0] not in chosen]


def bleu(outputs: Sequence[str], pairs: Pairs) -> float:
    import sacrebleu

    return float(sacrebleu.corpus_bleu(outputs, [[target for _, target in pairs]]).score)


def paired_bootstrap(baseline: Sequence[str], system: Sequence[str], pairs: Pairs) -> float:
    """The p-value of the difference in BLEU (Koehn 2004), by sacreBLEU, from 1,000 samples."""
    from sacrebleu.metrics import BLEU
    from sacrebleu.significance import PairedTest

    systems, references = [("baseline", baseline), ("system", system)], [[target for _, target in pairs]]
    results: Any = PairedTest(systems, {"BLEU": BLEU()}, references, "bs", 1000)()[1]
    return float(np.float64(results["BLEU"][1].p_value))
