"""How a translation system fares on sentences with listed expressions (Salton, Ross and Kelleher 2014)."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import Any

from ..formats.read.text import Decoding, lines_of
from ..language.phrases import words_of
from ..language.tokenizers import bleu_tokenizer
from ..runtime.errors import InputError, SettingError
from ..runtime.paths import StrPath
from ..words.matching.lines import find_spelled


def _held(sentences: Sequence[str], phrases: Iterable[str]) -> set[tuple[int, str]]:
    """Each line with each phrase that it holds."""
    return {(find.line, find.phrase) for find in find_spelled([*map(words_of, sentences)], list(set(phrases)))}


def score_idioms(
    sources: Sequence[str],
    outputs: Sequence[str],
    references: Sequence[str],
    glossary: Mapping[str, Iterable[str]],
    language: str | None = None,
) -> list[dict[str, Any]]:
    """BLEU with the expressions, without them, and for each; and in what percent of their occurrences the output,
    and the reference, hold one of the glossary's translations. language: the target's, for BLEU's tokeniser."""
    try:
        from sacrebleu.metrics import BLEU
    except ImportError:
        raise SettingError("`evaluate idioms` needs sacreBLEU; run `pip install sacrebleu`") from None
    bleu = BLEU(tokenize=bleu_tokenizer(language))
    lines: dict[str, list[int]] = {}
    for number, expression in sorted(_held(sources, glossary)):
        lines.setdefault(expression, []).append(number)
    held = [_held(text, chain.from_iterable(glossary.values())) for text in (outputs, references)]

    def row(name: str, numbers: Sequence[int], judged: Iterable[str]) -> dict[str, Any]:
        cases = [
            {(number, translation) for translation in glossary[expression]}
            for expression in judged
            if glossary[expression]
            for number in lines[expression]
        ]
        used = [100 * sum(not case.isdisjoint(found) for case in cases) / len(cases) if cases else "" for found in held]
        score = (
            bleu.corpus_score([outputs[k] for k in numbers], [[references[k] for k in numbers]]).score
            if numbers
            else ""
        )
        return {
            "sentences": name,
            "count": len(numbers),
            "bleu": score,
            "glossary_in_output": used[0],
            "glossary_in_reference": used[1],
        }

    marked = {number for numbers in lines.values() for number in numbers}
    rows = [
        row("with expressions", sorted(marked), lines),
        row("without", [k for k in range(len(sources)) if k not in marked], ()),
    ]
    rows += [
        row(f"with: {expression}", lines[expression], [expression])
        for expression in sorted(lines, key=lambda expression: -len(lines[expression]))
    ]
    return [row | {"signature": str(bleu.get_signature()) if sources else ""} for row in rows]


def read_in_step(paths: Sequence[StrPath], decodings: Sequence[Decoding]) -> list[list[str]]:
    """The lines of files that must have one for each sentence, less the blank ones at their ends."""
    texts = [list(lines_of(path, decoding)) for path, decoding in zip(paths, decodings, strict=True)]
    size = max((number for lines in texts for number, line in enumerate(lines, 1) if line.strip()), default=1)
    for path, lines in zip(paths, texts, strict=True):
        if len(lines) < size:
            problem = (
                f"it has {len(lines)} lines, where {size} are due; all three files need one line for each sentence"
            )
            raise InputError(str(path), problem, len(lines) + 1)
    return [lines[:size] for lines in texts]
