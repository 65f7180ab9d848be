"""A word table on the device, as it is stored. See `ops.WordTable`."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import torch
from torch import Tensor

from ..arrays import NULL, WIDTH
from ..device.launch import Reads, Writes, fused
from ..jit import inner, signed, unsigned
from .cpu import find


class _Multiplying(NamedTuple):
    table_rows: Reads
    table_words: Reads
    table_probs: Reads
    expression_words: Reads
    expression_offsets: Reads
    expressions: Reads  # of each candidate
    candidates: Reads  # [candidates, WIDTH]
    backwards: int
    weights: Writes  # only doubles hold a product


@inner
def probability(table: Any, given: int, word: int) -> Any:
    rows, words, probs = table
    entry = find(words, rows[unsigned(given)], rows[unsigned(given + 1)], word)
    return probs[unsigned(entry)] if entry >= 0 else np.float32(0)


@inner
def _lexical_weight(table: Any, given: Any, generated: Any) -> Any:
    """Of two rows of words. Gaps and padding do not count."""
    product: Any = 1.0
    for word in generated:
        total, count = np.float32(0), 0
        for other in given:
            if word > NULL and other > NULL:
                total, count = total + probability(table, signed(other), signed(word)), count + 1
        product *= total / np.float32(max(count, 1)) if word > NULL else np.float32(1)
    return product


@fused(_Multiplying)
def _table_lexical_weights(item: int, asked: _Multiplying) -> None:
    table, row = (asked.table_rows, asked.table_words, asked.table_probs), asked.expressions[item]
    expression = asked.expression_words[asked.expression_offsets[row] : asked.expression_offsets[row + 1]]
    candidate = asked.candidates[item * WIDTH : (item + 1) * WIDTH]
    given, generated = (candidate, expression) if asked.backwards else (expression, candidate)
    asked.weights[item] = _lexical_weight(table, given, generated)


class FusedTable(NamedTuple):
    offsets: Tensor
    words: Tensor
    probs: Tensor

    def lexical_weights(self, expressions: Any, rows: Tensor, words: Tensor, backwards: bool, room: int) -> Tensor:
        weights = torch.empty_like(rows, dtype=torch.float64)
        asked = _Multiplying._make((*self, *expressions, rows, words.reshape(-1), backwards, weights))
        _table_lexical_weights(len(rows), asked)
        return weights
