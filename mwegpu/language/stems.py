"""What the spelling of a word says of its stem and its inflection."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

STEM_LETTERS = 5


def stem(word: str) -> str:
    """The first five letters; of a Chinese word, the first character. Numbers and marks stay whole."""
    if not word[:1].isalpha():
        return word
    return word[0] if "\u3400" <= word[0] <= "\u9fff" else word[:STEM_LETTERS].lower()


def first_of_stems(words: Iterable[str]) -> list[int]:
    """For each word, the number of the first with the same stem."""
    first: dict[str, int] = {}
    return [first.setdefault(stem(word), number) for number, word in enumerate(words)]


def look_inflected(words: Sequence[str], counts: Iterable[int]) -> list[bool]:
    """Whether a word looks like a form of another: that word, of three letters or more, and one or two letters."""
    bases = {word for word, count in zip(words, counts, strict=True) if len(word) > 2 and count > 1}
    return [word[-1:] < "\u3400" and (word[:-1] in bases or word[:-2] in bases) for word in words]


def shared_letters(first: str, second: str) -> int:
    """At the start of both."""
    if first.startswith(second):
        return len(second)
    for at, letter in enumerate(first[: len(second)]):
        if letter != second[at]:
            return at
    return len(first)
