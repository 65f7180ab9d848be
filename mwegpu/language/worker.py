"""Tokenising many chunks at once, here or in a process of its own: `python -m mwegpu.language.worker`.

The tokenisers are Python, which runs on one core in a process. A worker reads pickled jobs from its parent on standard
input, and answers each on standard output.
"""

from __future__ import annotations

import pickle
import signal
import sys
from array import array
from functools import lru_cache
from typing import NamedTuple

from .tokenizers import Tokenizer


@lru_cache(2)
def _first(tokenizer: Tokenizer) -> Tokenizer:
    """Of equal ones; it has its sentencepiece model loaded."""
    return tokenizer


class Split(NamedTuple):
    forms: list[str]  # distinct, in order of first appearance
    codes: array[int]  # per token: 2 * its form's number, plus 1 after a space
    lengths: array[int]  # per chunk


def split_all(tokenizer: Tokenizer, chunks: list[str]) -> Split:
    tokenizer, forms, codes, lengths = _first(tokenizer), dict[str, int](), array("i"), array("i")
    for chunk in chunks:
        tokens = tokenizer.split(chunk)
        codes.extend([2 * forms.setdefault(token, len(forms)) + spaced for token, spaced in tokens])
        lengths.append(len(tokens))
    return Split(list(forms), codes, lengths)


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent stops it, by closing the pipe
    while sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
        pickle.dump(tuple(split_all(*pickle.load(sys.stdin.buffer))), sys.stdout.buffer)
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    _serve()
