"""The updates over all slots at once. The fused back end makes a kernel of each formula."""

from __future__ import annotations

from typing import Any

from ..device.ops import Device
from ..hmm import COUNT
from ..ops import BackendArray


class Estimates:
    """See `cpu.Estimates`."""

    def __init__(self, xp: Device) -> None:
        self._xp = xp

    def variational(
        self, counts: BackendArray, given: BackendArray, size: int, alpha: float, floor: float, out: BackendArray
    ) -> None:
        xp, used, words = self._xp, given >= 0, given.clip(0)
        totals = xp.totals(words, counts * used, size) / COUNT + alpha * xp.totals(words, used, size)
        if alpha:
            probs = ((counts / COUNT + alpha).digamma() - totals.digamma()[words]).exp()
        else:
            probs = counts / COUNT / totals.clip(1e-30)[words]
        out.copy_(xp.where(used, probs, 0).clip(floor))

    def backed_off(
        self,
        counts: BackendArray,
        given: BackendArray,
        generated: BackendArray,
        stems: Any,
        trust: float,
        spare: float,
        floor: float,
        out: BackendArray,
    ) -> None:
        xp, size = self._xp, len(stems.given_stems)
        counts, given, generated, alike, stem_slots = map(
            xp.defer, (counts, given, generated, stems.alike, stems.slots)
        )
        used, words = given >= 0, given.clip(0)
        counts = (counts + xp.cast(alike * COUNT, "int64")) * used
        of_words, of_stem_pairs = xp.totals(words, counts, size), xp.totals(stem_slots, counts, len(counts))
        of_stems = xp.totals(stems.given_stems, of_words, size)[stems.given_stems]
        total, stem_total = of_words[words] / COUNT, of_stems[words] / COUNT
        by_word = counts / COUNT / (total + spare)
        by_stem = of_stem_pairs[stem_slots] / COUNT / (stem_total + spare) * xp.floats(stems.shares[generated])
        out.copy_(xp.where(used, (total * by_word + trust * by_stem) / (total + trust), 0).clip(floor))
