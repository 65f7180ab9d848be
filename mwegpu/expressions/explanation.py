"""Each stage of one expression's translation, as text."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mwegpu_kernels.arrays import NULL, Array, Candidates, Ragged
from mwegpu_kernels.host import text
from mwegpu_kernels.scoring import Sequences

from ..language.function_words import PUNCTUATION
from . import examples, ncf
from .focus import FocusedCorpora
from .ranking import Ranked
from .results import spelled
from .translator import Translator

_SHOWN = 12  # subsequences


def _spelled(focused: FocusedCorpora, words: Array) -> list[str]:
    return text.decode(focused.direction.target.spell(Candidates(np.zeros(1), words).patterns()))


def _candidate_words(focused: FocusedCorpora, words: Array, values: Array, chosen: Array) -> Iterator[str]:
    target, tokens = focused.direction.target, focused.occurrences.target.tokens
    yield f"{'ncf':>10}{'count':>8}  word"
    for word, value, kept in list(zip(words[words > NULL], values, chosen, strict=False))[
        : max(_SHOWN, len(chosen) - int(chosen[::-1].argmax())) if chosen.any() else _SHOWN
    ]:
        note = "" if kept else "   (punctuation)" if target.classes[word] == PUNCTUATION else "   (too low)"
        yield f"{value:10.2f}{np.count_nonzero(tokens == word):8}  {target.vocabulary[word]}{note}"
    marked = np.isin(tokens, words[chosen]).astype(np.int8)
    beside = (
        (np.roll(marked, 1) + np.roll(marked, -1) >= focused.loaded.target.neighbours_needed[tokens])
        & (marked == 0)
        & (tokens != NULL)
    )
    found, counts = np.unique(tokens[beside], return_counts=True)
    listed = ", ".join(f"{target.vocabulary[found[k]]} ({counts[k]})" for k in np.argsort(-counts, kind="stable")[:8])
    yield f"  function words recovered beside them: {listed or 'none'}"


def _subsequences(focused: FocusedCorpora, found: Sequences) -> Iterator[str]:
    rivals, names = ncf.common_subsequences(focused.loaded.backend, found), _spelled(focused, found.candidates.words)
    yield f"{'wf':>10}{'marked':>8}  sequence"
    for at in np.lexsort((-found.support, -found.wf))[:_SHOWN]:
        note = f'   filtered: a common subsequence of "{names[rivals[at]]}"' if rivals[at] >= 0 else ""
        yield f"{found.wf[at]:10.2f}{found.support[at]:8}  {names[at]}{note}"
    yield f"  {len(rivals):,} in all, {(rivals >= 0).sum():,} filtered because a longer one has a higher wf"


def _ranking(focused: FocusedCorpora, ranked: Ranked, name: str) -> Iterator[str]:
    yield f"{name:>10}{'joint':>8}{'target':>8}  translation"
    for row in zip(
        ranked.score,
        ranked.hits,
        ranked.target_counts,
        spelled(focused, ranked.candidates),
        strict=True,
    ):
        yield "{:10.3f}{:8}{:8}  {}".format(*row)


def _examples(column: Ragged) -> Iterator[str]:
    for number, line in enumerate(text.decode(column)[0].split("\t")):
        line = re.sub(f"{examples.OPEN}( ?)", r"\1[", line.replace(examples.CLOSE + examples.OPEN, ""))
        yield "  " + line.replace(examples.CLOSE, "]") + "\n" * (number % 2)


def explain(translator: Translator, expression: str, shown: int) -> Iterator[str]:
    """translator: one for the fitted ranker. shown: example pairs."""
    translator = translator.on_host
    source, settings = translator.direction.source, translator.settings
    focused = translator.focus(next(translator.parts([expression])))
    yield f"Expression: {expression}"
    if not focused.counts[0]:
        unknown = [
            key
            for chunk in expression.replace("...", " ").split()
            for key in source.keys(chunk)
            if key not in source.ids
        ]
        yield "It does not occur in the corpus" + (f", which has no word {', '.join(unknown[:5])}." if unknown else ".")
        return
    sampled = f"; the stages see a sample of {focused.sizes[0]:,}" if focused.sizes[0] < focused.counts[0] else ""
    sampled += " in this spelling" * bool(focused.found.sizes[0] < focused.counts[0])
    yield f"Focused corpus: {focused.counts[0]:,} occurrences in {len(np.unique(focused.whole.pairs)):,} pairs{sampled}"
    yield "\nCandidate words, by normalized correlation frequency (ncf)"
    yield from _candidate_words(focused, *(rows[0] for rows in ncf.candidate_words(focused, settings)))
    yield "\nSubsequences of the marked words, by weighted frequency (wf)"
    yield from _subsequences(focused, ncf.sequences(focused, settings))
    yield "\nWhat is left, by Dice coefficient (--method ncf)"
    yield from _ranking(focused, translator.with_settings(replace(settings, method="ncf")).best(focused), "Dice")
    best = translator.best(focused)
    yield "\nThe default ranker (--method fitted)"
    yield from _ranking(focused, best, "score")
    if shown and len(best.score):
        yield "\nExamples"
        yield from _examples(examples.examples(focused, best.top(1).candidates, shown))
