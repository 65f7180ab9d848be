"""A glossary that is a table: with named columns, with a column for each language, or as DeepL or OmegaT has it."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

from ....runtime.messages import counted, log
from ..languages import as_code, identify, primary
from ..tables.delimited import Row
from .records import Record, Termbase, sides_among
from .statuses import FORBIDDEN, is_status, lists_forbidden, status_of

_REMARK = re.compile(
    r"((name|do not translate|check the form|short for .*|translated inconsistently.*)(; |$))+"
)  # ours, for OmegaT
_LANGUAGE_COLUMNS = re.compile(r"(source|target|src|tgt) lang(uage)?( code)?")
_LOOKED_AT = 20  # rows


def _with_statuses(record: Record, remarks: Iterable[tuple[str, str]]) -> Iterator[Record]:
    """remarks: the headings and the cells that are about its target."""
    remarks = [remark for remark in remarks if is_status(remark[0])]
    status = max((status_of(*remark) for remark in remarks), key=len, default="")
    yield record | {"decision": status} if status else record
    yield from (record | {"target": remark[1], "decision": FORBIDDEN} for remark in remarks if lists_forbidden(*remark))


def _of_named_columns(header: list[str], rows: Iterable[Row], row_by_row: bool) -> Iterator[Record]:
    names, has_status = [title.replace(" ", "_") for title in header], any(map(is_status, header)) and not row_by_row
    blank = dict.fromkeys(names, "")
    for _, cells in rows:
        record = blank | {"source": cells[0]} | dict(zip(names, cells, strict=False))
        yield from _with_statuses(record, zip(header, cells, strict=False)) if has_status else [record]


def _of_language_columns(header: list[str], rows: Iterable[Row], languages: Sequence[str | None]) -> Iterator[Record]:
    """A status that stands once is the row's. One that stands several times is that of the term to its left."""
    tags = [identify(title) for title in header]
    sources, targets = ([at for at, tag in enumerate(tags) if tag == language] for language in languages)
    owners = {
        at: max((left for left in range(at) if tags[left]), default=None)
        for at, title in enumerate(header)
        if is_status(title)
    }
    remarks = {
        target: [at for at, owner in owners.items() if owner == target or header.count(header[at]) == 1]
        for target in targets
    }
    for _, cells in rows:
        cells = cells + [""] * (len(header) - len(cells))
        for source in [cells[at] for at in sources if cells[at]] or [""]:
            for at in [at for at in targets if cells[at]] or targets[:1]:
                yield from _with_statuses(
                    {"source": source, "target": cells[at]}, ((header[column], cells[column]) for column in remarks[at])
                )


def _of_language_pairs(name: str, rows: list[Row], wanted: Sequence[str | None]) -> Termbase:
    """DeepL's: each row names its two languages, and holds only in that direction, unless no row has the other."""
    directions = [tuple(as_code(cell) for cell in cells[2:4]) for _, cells in rows]

    def fits(direction: Sequence[str | None]) -> bool:
        return all(
            not asked or primary(asked) == primary(code or "") for asked, code in zip(wanted, direction, strict=False)
        )

    ranked = [codes for codes, _ in Counter(directions).most_common() if len(codes) == 2 and all(codes)]
    step = 1 if any(map(fits, ranked)) else -1
    chosen = next((codes for codes in ranked if fits(codes[::step])), None)
    if chosen is None:
        return Termbase(name, [], sides_among(name, [code for codes in ranked for code in codes], wanted))
    kept = [cells[:2][::step] for (_, cells), direction in zip(rows, directions, strict=True) if direction == chosen]
    if left := len(rows) - len(kept):
        log.warning("%s: left out %s in other languages than %s to %s", name, counted(left, "row"), *chosen)
    return Termbase(
        name, [{"source": source, "target": target} for source, target in kept], (chosen[::step][0], chosen[::step][1])
    )


def _of_omegat(rows: Iterable[Row]) -> Iterator[Record]:
    for cells in (cells + ["", ""] for _, cells in rows if not "".join(cells).startswith("#")):  # noqa: RUF005
        yield {"source": cells[0], "target": cells[1], "comment": cells[2]}


def _of_plain_rows(header: list[str], rows: Iterable[Row]) -> Iterator[Record]:
    """A term and its translations."""
    has_more = not (header[2:] and not re.match("translation|reference", header[2]))
    for _, cells in rows:
        more = (cell for cell in cells[2:] * has_more if not _REMARK.fullmatch(cell) and any(map(str.isalpha, cell)))
        for target in [cell for cell in (*cells[1:2], *more) if cell] or [""]:
            yield from _with_statuses({"source": cells[0], "target": target}, zip(header[2:], cells[2:], strict=False))


def of_table(
    name: str, header: list[str], rows: Iterator[Row], wanted: Sequence[str | None], row_by_row: bool, is_omegat: bool
) -> Termbase:
    """row_by_row: see `stream_termbase`."""
    top = list(islice(rows, _LOOKED_AT))
    rows, entries = chain(top, rows), [cells for _, cells in top if any(cells[1:])]
    has_codes = 2 * sum(len(cells) > 3 and all(map(as_code, cells[2:4])) for cells in entries) > len(entries)
    if has_codes and (not header or all(map(_LANGUAGE_COLUMNS.fullmatch, header[2:4]))) and not row_by_row:
        return _of_language_pairs(name, list(rows), wanted)
    if "target" in header:
        return Termbase(name, _of_named_columns(header, rows, row_by_row))
    tags = [code for code in map(identify, header) if code]
    if len(set(tags)) > 1:
        languages = sides_among(name, tags, wanted)
        return Termbase(name, _of_language_columns(header, rows, languages), languages)
    if is_omegat and not header:
        return Termbase(name, _of_omegat(rows))
    if row_by_row:
        return Termbase(name, ({"source": "".join(cells[:1]), "target": "".join(cells[1:2])} for _, cells in rows))
    return Termbase(name, _of_plain_rows(header, rows))
