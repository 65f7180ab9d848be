"""Columns of text as UTF-8 bytes with offsets, so that millions of rows are written without Python."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..arrays import Array, Ragged, offsets_of
from ..jit import copy_bytes, inner, leaf, prefetch, signed, unsigned

_POWERS = 10.0 ** np.arange(-300, 309)


def encode(strings: Sequence[str]) -> Ragged:
    encoded = [string.encode("utf-8", "replace") for string in strings]
    lengths = np.fromiter(map(len, encoded), np.int64, len(encoded))
    return Ragged(np.frombuffer(bytearray().join(encoded), np.uint8), offsets_of(lengths))


def decode(text: Ragged) -> list[str]:
    """The rows as strings. No row may hold a line feed."""
    return paste([text], ["\n"]).values.tobytes().decode().split("\n")[:-1]


def take(rows: Ragged, chosen: Array) -> Ragged:
    """`Ragged.take` without its index per value."""
    starts = rows.offsets[chosen]
    return spans(rows.values, starts, rows.offsets[chosen + 1] - starts)


def spans(values: Array, starts: Array, lengths: Array) -> Ragged:
    offsets = offsets_of(lengths)
    out = np.empty(offsets[-1], values.dtype)
    # As bytes, so that one compiled kernel serves every type.
    _gather(
        np.ascontiguousarray(values).view(np.uint8),
        starts.astype(np.int64, copy=False),
        offsets,
        values.itemsize,
        out.view(np.uint8),
    )
    return Ragged(out, offsets)


def join(pieces: Ragged, groups: Array, separator: str = "") -> Ragged:
    """Each group of consecutive rows as one row."""
    if not separator:
        return Ragged(pieces.values, pieces.offsets[groups])
    joined = join(paste([pieces], [separator]), groups)
    filled = joined.lengths() > 0
    return spans(joined.values, joined.offsets[:-1], joined.lengths() - filled * len(separator.encode()))


def paste(columns: Sequence[Ragged], after: Sequence[str]) -> Ragged:
    """Row by row: the first column, `after[0]`, the second column, `after[1]`, and so on."""
    suffixes = [np.frombuffer(bytearray(text.encode()), np.uint8) for text in after]
    offsets = np.arange(columns[0].rows + 1) * sum(map(len, suffixes))
    for column in columns:
        offsets += column.offsets
    values = np.empty(offsets[-1], np.uint8)
    cursor = offsets[:-1].copy()
    for column, suffix in zip(columns, suffixes, strict=True):
        _append(np.ascontiguousarray(column.values), column.offsets, suffix, cursor, values)
    return Ragged(values, offsets)


def numbers(values: Array) -> Ragged:
    """Integers in full, floats as `%.6g` does; NaN is empty."""
    text = np.empty(20 * len(values), np.uint8)
    offsets = np.zeros(len(values) + 1, np.int64)
    if values.dtype.kind == "f":
        _write_floats(values.astype(np.float64), _POWERS, text, offsets)
    else:
        _write_integers(values.astype(np.int64), text, offsets)
    return Ragged(text[: offsets[-1]], offsets)


@leaf
def _gather(values: Array, starts: Array, offsets: Array, size: int, out: Array) -> None:
    for row in range(len(starts)):
        ahead = starts[min(row + 8, len(starts) - 1)] * size
        prefetch(values, ahead)
        prefetch(values, ahead + 64)
        copy_bytes(out, offsets[row] * size, values, starts[row] * size, (offsets[row + 1] - offsets[row]) * size)


@leaf
def _append(values: Array, offsets: Array, suffix: Array, cursor: Array, out: Array) -> None:
    for row in range(len(cursor)):
        at = cursor[row]
        copy_bytes(out, at, values, offsets[row], offsets[row + 1] - offsets[row])
        at += offsets[row + 1] - offsets[row]
        for k in range(len(suffix)):
            out[unsigned(at)] = suffix[k]
            at += 1
        cursor[row] = at


@inner
def _digits(value: int, least: int, out: Array, at: int) -> int:
    """Write `value` with at least `least` digits; the position after them."""
    width, rest, ten = 1, unsigned(value), unsigned(10)
    while rest >= ten or width < least:
        width, rest = width + 1, rest // ten
    rest = unsigned(value)
    for k in range(width):
        out[unsigned(at + width - 1 - k)] = unsigned(48) + rest % ten
        rest //= ten
    return at + width


@leaf
def _write_integers(values: Array, out: Array, offsets: Array) -> None:
    at = offsets[0]
    for row in range(len(values)):
        if values[row] < 0:
            out[at] = 45
            at += 1
        at = _digits(abs(values[row]), signed(1), out, at)
        offsets[row + 1] = at


@leaf
def _write_floats(values: Array, powers: Array, out: Array, offsets: Array) -> None:
    at = offsets[0]
    for row in range(len(values)):
        value = abs(values[row])
        if values[row] < 0:
            out[at] = 45
            at += 1
        if value < 1e-300:
            out[at] = 48
            at += 1
        elif value == math.inf:
            out[at], out[at + 1], out[at + 2] = 105, 110, 102
            at += 3
        elif not math.isnan(value):
            exponent = math.floor(math.log10(value))
            digits = int(np.rint(value / powers[300 + exponent] * 1e5))
            if digits >= 1_000_000:
                digits, exponent = digits // 10, exponent + 1
            scientific = exponent < -4 or exponent >= 6
            decimals = 5 if scientific else 5 - exponent
            while decimals and digits % 10 == 0:
                digits, decimals = digits // 10, decimals - 1
            at = _digits(digits, decimals + 1, out, at)
            if decimals:
                for k in range(decimals):
                    out[at - k] = out[at - k - 1]
                out[at - decimals] = 46
                at += 1
            if scientific:
                out[at], out[at + 1] = 101, 45 if exponent < 0 else 43
                at = _digits(abs(exponent), signed(2), out, at + 2)
        offsets[row + 1] = at
