"""Each stage of one expression's translation, as text."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from mwegpu_kernels.arrays import GAP, NULL, Array, Candidates, Ragged
from mwegpu_kernels.host import text
from mwegpu_kernels.scoring import Sequences

from ..corpus.function_words import FUNCTION
from . import examples, ncf
from .focus import Focused
from .ranking import Ranked
from .translator import Translator

_SHOWN = 12  # subsequences


def _holds(longer: Sequence[int], shorter: Sequence[int]) -> bool:
    rest = iter(longer)
    return len(longer) > len(shorter) and all(word in rest for word in shorter)


def _spelled(focused: Focused, words: Array) -> list[str]:
    return text.decode(focused.direction.target.spell(Candidates(np.zeros(1), words).patterns()))


def _candidate_words(focused: Focused, words: Array, values: Array, top: Array) -> Iterator[str]:
    target, tokens = focused.direction.target, focused.occurrences.target.tokens
    yield f"{'ncf':>10}{'count':>8}  word"
    for word, value in zip(top[top > NULL], values, strict=False):
        note = "" if word in words else "   (below the threshold)"
        yield f"{value:10.2f}{np.count_nonzero(tokens == word):8}  {target.vocabulary[word]}{note}"
    chosen = np.isin(tokens, words[words > NULL])
    beside = (np.roll(chosen, 1) | np.roll(chosen, -1)) & ~chosen & (target.classes[tokens] == FUNCTION)
    found, counts = np.unique(tokens[beside], return_counts=True)
    listed = ", ".join(f"{target.vocabulary[found[k]]} ({counts[k]})" for k in np.argsort(-counts, kind="stable")[:8])
    yield f"  function words recovered beside them: {listed or 'none'}"


def _subsequences(focused: Focused, found: Sequences) -> Iterator[str]:
    rows, weak = found.candidates.words, ncf.weak_gaps(focused, found)
    common = ncf.common_subsequences(found.wf, found.rival)
    order = np.lexsort((-found.support, -found.wf))
    order = order[(found.support[order] > 0) & ~weak[order]][:_SHOWN]
    yield f"{'wf':>10}{'marked':>8}  sequence"
    for at, spelled in zip(order, _spelled(focused, rows[order]), strict=True):
        note = ""
        if common[at]:
            own = rows[at][rows[at] > NULL].tolist()
            rival = next(k for k in np.flatnonzero(found.wf == found.rival[at]) if _holds(rows[k][rows[k] > NULL].tolist(), own))
            longer = " ".join(focused.direction.target.vocabulary[word] for word in rows[rival] if word not in (NULL, GAP))
            note = f'   filtered: a common subsequence of "{longer}", whose wf is {found.rival[at]:.2f}'
        yield f"{found.wf[at]:10.2f}{found.support[at]:8}  {spelled}{note}"
    yield f"  {len(rows):,} in all: {common.sum():,} filtered as common subsequences, {(weak & ~common).sum():,} as rare or weak gapped forms"


def _ranking(focused: Focused, ranked: Ranked, name: str) -> Iterator[str]:
    yield f"{name:>10}{'joint':>8}{'target':>8}  translation"
    for row in zip(ranked.score, ranked.hits, ranked.target_counts, _spelled(focused, ranked.candidates.words), strict=True):
        yield "{:10.3f}{:8}{:8}  {}".format(*row)


def _examples(column: Ragged) -> Iterator[str]:
    for number, line in enumerate(text.decode(column)[0].split("\t")):
        line = re.sub(f"{examples.OPEN}( ?)", r"\1[", line.replace(examples.CLOSE + examples.OPEN, ""))
        yield "  " + line.replace(examples.CLOSE, "]") + "\n" * (number % 2)


def explain(translator: Translator, expression: str, shown: int) -> Iterator[str]:
    """translator: one for the fitted ranker. shown: example pairs."""
    source, settings = translator.direction.source, translator.settings
    focused = translator.focus(next(translator.parts([expression])))
    yield f"Expression: {expression}"
    if not focused.counts[0]:
        unknown = [key for chunk in expression.replace("...", " ").split() for key in source.keys(chunk) if key not in source.ids]
        yield "It does not occur in the corpus" + (f", which has no word {', '.join(unknown[:5])}." if unknown else ".")
        return
    sampled = f"; the stages see a sample of {focused.sizes[0]:,}" if focused.sizes[0] < focused.counts[0] else ""
    yield f"Focused corpus: {focused.counts[0]:,} occurrences in {len(np.unique(focused.whole.pairs)):,} pairs{sampled}"
    words, values = ncf.candidate_words(focused, settings)
    yield "\nCandidate words, by normalized correlation frequency (ncf)"
    yield from _candidate_words(focused, words[0], values[0], focused.batch.ncf(settings.candidate_words)[0][0])
    yield "\nSubsequences of the marked words, by weighted frequency (wf)"
    yield from _subsequences(focused, ncf.sequences(focused, words, settings, every=True))
    yield "\nWhat is left, by Dice coefficient (--method ncf)"
    yield from _ranking(focused, translator.with_settings(replace(settings, method="ncf")).best(focused), "Dice")
    best = translator.best(focused)
    yield "\nThe default ranker (--method fitted)"
    yield from _ranking(focused, best, "score")
    if shown and len(best.score):
        yield "\nExamples"
        yield from _examples(examples.examples(focused, best.top(1).candidates, shown))
