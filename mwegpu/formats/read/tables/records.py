"""JSON Lines and Parquet: flat records, or Hugging Face's `translation` field."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

from ....runtime import limits
from ....runtime.errors import InputError
from ..languages import Tags
from ..opener import Stream, check_unpacked
from ..text import Decoding, read_lines
from ..units import UNTRANSLATED, NoPairs, Reading, Unit
from .columns import find_columns, state_of

Record = tuple[int, dict[str, Any]]


def is_json_lines(stream: Stream, text: str) -> bool:
    return bool(re.match(r'\s*\{\s*"[^\n]*:', text)) and stream.suffix not in (".csv", ".tsv")


def is_parquet(stream: Stream, _text: str) -> bool:
    return stream.head.startswith(b"PAR1\x15")


def read_json_lines(stream: Stream, reading: Reading) -> Iterator[Unit]:
    return read_records(stream.name, json_records(stream, reading.decoding()), reading)


def read_parquet(stream: Stream, reading: Reading) -> Iterator[Unit]:
    return read_records(stream.name, parquet_records(stream), reading)


def json_records(stream: Stream, decoding: Decoding) -> Iterator[Record]:
    """A blank line gives an empty record."""
    for number, line in enumerate(read_lines(stream, decoding), 1):
        try:
            record = json.loads(line, strict=False) if line.strip() else {}
        except (ValueError, RecursionError) as error:
            record = getattr(error, "msg", "it is nested too deeply")
        if not isinstance(record, dict):
            cause = f" ({record})" if isinstance(record, str) else ""
            raise InputError(stream.name, f"it is not a JSON object{cause}; write one {{...}} on each line", number)
        yield number, record


def parquet_records(stream: Stream) -> Iterator[Record]:
    """A record's number stands for its line."""
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError:
        raise InputError(stream.name, "reading Parquet needs pyarrow; run `pip install pyarrow`") from None
    with stream.seekable() as file:
        size, number, unpacked = file.seek(0, 2), 0, 0
        try:
            table = pyarrow.parquet.ParquetFile(file)
            groups = map(table.metadata.row_group, range(table.num_row_groups))
            check_unpacked(stream.name, size, sum(group.total_byte_size for group in groups))
            for batch in table.iter_batches(256):
                unpacked += batch.nbytes
                check_unpacked(stream.name, size, unpacked)
                for record in batch.to_pylist():
                    number += 1
                    yield number, record
        except (pyarrow.ArrowException, OSError, UnicodeError) as error:
            raise InputError(stream.name, f"the Parquet file is damaged ({error}); copy it again") from None


def flat(record: dict[str, Any], reading: Reading) -> dict[str, Any]:
    """With the languages of a `translation` field as fields."""
    inner = record.get("translation")
    if isinstance(inner, list) and all(isinstance(item, tuple) for item in inner):  # a Parquet map
        inner = dict(inner)
    if not isinstance(inner, dict):
        return record
    if all(
        hasattr(inner.get(key), "__len__") and not isinstance(inner[key], str) for key in ("language", "translation")
    ):
        inner = dict(zip(inner["language"], inner["translation"], strict=False))
    return record | inner if reading.columns else inner


def read_records(name: str, records: Iterable[Record], reading: Reading) -> Iterator[Unit]:
    layouts: dict[tuple[str, ...], tuple[list[int], Tags | None] | None] = {}
    for line, record in records:
        fields = flat(record, reading)
        keys = tuple(map(str, fields))
        if keys not in layouts:
            layouts[keys] = find_columns(keys, reading)
        layout = layouts[keys]
        if layout is None:
            yield Unit(name, line, skipped=UNTRANSLATED if keys else None)
            continue
        if reason := state_of(record.items()):
            yield Unit(name, line, skipped=reason)
            continue
        values = list(fields.values())
        texts = [field_text(name, line, keys[column], values[column]) for column in layout[0]]
        yield (reading.unit(name, line, layout[1], texts) if layout[1] else Unit(name, line, texts[0], texts[1]))
    if any(layouts) and not any(layouts.values()):
        widest = max(layouts, key=len)
        shown = ", ".join(widest)
        asked = f"the fields {' and '.join(reading.columns)} are not" if reading.columns else "no two languages are"
        raise NoPairs(name, f"{asked} among {shown}; name two with --columns SOURCE,TARGET")


def field_text(name: str, line: int, key: str, value: object) -> str:
    if isinstance(value, bytes):
        value = value.decode("utf-8", "replace")
    if not isinstance(value, str | int | float | None):
        raise InputError(name, f"the field {key} is not text; name two text fields with --columns", line)
    text = "" if value is None or value != value else str(value)
    if len(text) > limits.LINE_BYTES:
        raise InputError(
            name, f"the field {key} is longer than the limit of {limits.LINE_BYTES >> 20} MiB; split it", line
        )
    return text
