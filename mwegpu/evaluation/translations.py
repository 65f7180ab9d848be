"""The measures of Bai et al. 2009, section 3: top-n accuracy, WER, PER, and the coverage of candidate words."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Hashable, Sequence

Phrase = Sequence[str]


def edit_distance(first: Phrase, second: Phrase) -> int:
    row = list(range(len(second) + 1))
    for i, word in enumerate(first, 1):
        diagonal, row[0] = row[0], i
        for j, other in enumerate(second, 1):
            diagonal, row[j] = row[j], min(row[j] + 1, row[j - 1] + 1, diagonal + (word != other))
    return row[-1]


def unordered_distance(first: Phrase, second: Phrase) -> int:
    return max(len(first), len(second)) - (Counter(first) & Counter(second)).total()


def error_rate(
    answers: Sequence[Sequence[Phrase]],
    references: Sequence[Sequence[Phrase]],
    distance: Callable[[Phrase, Phrase], int],
) -> float:
    """Edits from each first answer to its nearest reference, in percent of those references' words."""
    edits = words = 0
    for found, wanted in zip(answers, references, strict=True):
        nearest, length = min((distance(found[0] if found else (), target), -len(target)) for target in wanted)
        edits, words = edits + nearest, words - length
    return 100 * edits / max(words, 1)


def accuracy(answers: Sequence[Sequence[Hashable]], references: Sequence[Collection[Hashable]], top: int) -> float:
    """Percent of expressions with a reference among their first `top` answers."""
    right = sum(
        any(answer in wanted for answer in found[:top]) for found, wanted in zip(answers, references, strict=True)
    )
    return 100 * right / max(len(references), 1)


def score(
    answers: Sequence[Sequence[Phrase]], references: Sequence[Sequence[Phrase]], top: int = 3
) -> dict[str, float]:
    """An expression without an answer counts as wrong."""
    scores: dict[str, float] = {"expressions": len(references), "answered": sum(map(bool, answers))}
    scores |= {f"top{n}": accuracy(answers, references, n) for n in range(1, top + 1)}
    return scores | {
        "wer": error_rate(answers, references, edit_distance),
        "per": error_rate(answers, references, unordered_distance),
    }


def coverage(words: Sequence[Sequence[str]], references: Sequence[Sequence[Phrase]], top: int) -> float:
    """The mean share of an expression's reference words that are among its `top` candidate words."""
    wanted = [{word for target in targets for word in target} for targets in references]
    shares = [
        len(reference.intersection(found[:top])) / max(len(reference), 1)
        for found, reference in zip(words, wanted, strict=True)
    ]
    return sum(shares) / max(len(shares), 1)
