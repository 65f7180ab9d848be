"""Phrases as words, and as keys that are the same whatever their case and their segmentation."""

from __future__ import annotations

from .folding import fold
from .tokenizers import Tokenizer, is_unspaced

WORDS = Tokenizer()


def _token_key(token: str) -> str:
    """Keys are concatenated, so one of a script with spaces brings its own."""
    return fold(token) if is_unspaced(token) else f" {fold(token)} "


def phrase_key(phrase: str) -> str:
    return "".join(_token_key(token) for token, _ in WORDS.split(phrase, list))


def words_of(line: str) -> list[str]:
    return [token for chunk in line.split() for token, _ in WORDS.split(chunk)]
