"""Glossaries as translation services and CAT tools take them. docs/glossaries.md has each tool's rules.

These files cannot mark a cell as text without changing the term, so what a tool would misread is left out and counted.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import IO, Any

from ...runtime.errors import SettingError
from ...runtime.messages import log
from ...runtime.tags import bcp47
from . import xlsx
from .entries import FORMULA, Languages, remark, terms_of
from .rows import Rows, from_python

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]")
_NEVER = "(?!)"
_MIB = 2**20
_AMAZON_VARIANTS = ("es-MX", "fa-AF", "fr-CA", "pt-PT", "zh-TW")
_WITH_REMARK = ("source", "target", "remark")
_MEMOQ_TERMS = 3  # translations in an entry
_MEMOQ_CHINESE = {"HK": "Hong Kong", "MO": "Macao", "SG": "Singapore", "TW": "Taiwan", "Hant": "Taiwan"}
_OMEGAT_LINE = "# Glossary in tab-separated format -*- coding: utf-8 -*-"

Entry = dict[str, Any]


def _amazon_header(codes: Sequence[str]) -> list[str]:
    tags = [bcp47(re.sub("zh-(hant.*|hk)", "zh-tw", code)) for code in codes]
    return [tag if tag in _AMAZON_VARIANTS else re.sub("^nb$", "no", tag.split("-")[0]) for tag in tags]


def _memoq_name(code: str) -> str:
    """`German`, `Portuguese_Brazil`, `Chinese_PRC`."""
    from babel import Locale

    english, (language, *subtags) = Locale("en"), bcp47(code).split("-")
    details = [english.scripts.get(subtag) or english.territories.get(subtag, subtag) for subtag in subtags]
    if language == "zh":
        details = [next((name for subtag, name in _MEMOQ_CHINESE.items() if subtag in subtags), "PRC")]
    return "_".join([english.languages.get(language, language), *details]).replace(" ", "_")


def _memoq_header(codes: Sequence[str]) -> list[str]:
    source, target = map(_memoq_name, codes)
    return ["Entry_Note", source, *[target] * _MEMOQ_TERMS]


@dataclass(frozen=True)
class Vendor:
    title: str
    suffixes: tuple[str, ...]  # that it reads; the first is the default. `.csv` and `.xlsx` are that, the others TSV
    header: Callable[[Sequence[str]], list[str]] | Sequence[str] = ()  # a function is given the two languages
    cells: tuple[str, ...] = ("source", "target")  # of a row; `targets` is all, in one row
    translations: int | None = 1  # of a source
    term_bytes: int | None = None
    file_bytes: int | None = None
    special: str = _NEVER  # pattern: what the tool reads as more than text
    marked: bool = False  # with a byte-order mark
    of_comments: Sequence[str] = ()  # the first line where a reviewer may have commented: it tells the format

    def _faults(self, suffix: str) -> dict[str, str]:
        """Patterns that Python and JavaScript read alike, by the reason for which a term is left out."""
        return {
            "with a gap": r"(^| )\.\.\.( |$)",
            "with a control character": _CONTROL.pattern,
            "that a spreadsheet would take for a formula": _NEVER if suffix == ".xlsx" else f"^{FORMULA.pattern}",
            "with a character that the tool reads as a mark": self.special,
            "with a quotation mark, which TSV cannot hold safely": _NEVER if suffix in (".csv", ".xlsx") else '"',
        }

    def _fault(self, term: str, suffix: str) -> str | None:
        too_long = f"over {self.term_bytes} bytes" if self.term_bytes and len(term.encode()) > self.term_bytes else None
        return next((reason for reason, pattern in self._faults(suffix).items() if re.search(pattern, term)), too_long)

    def _cells(self, rows: list[Entry]) -> Iterator[list[str]]:
        targets = [row["target"] for row in rows] + [""] * ((self.translations or 0) - len(rows))
        for candidate in rows[:1] if "targets" in self.cells else rows:
            values = {
                "source": [candidate["source"]],
                "target": [candidate["target"]],
                "targets": targets,
                "remark": [remark(candidate)],
            }
            yield [cell for name in self.cells for cell in values[name]]

    def rules(self, languages: Languages) -> dict[str, Any] | None:
        """All that the review page needs to write the default file; None if that is no text, or lacks its languages."""
        suffix = self.suffixes[0]
        if suffix == ".xlsx" or not self._tells_apart(languages):
            return None
        plain = {
            name: getattr(self, name)
            for name in ("title", "cells", "translations", "term_bytes", "file_bytes", "marked")
        }
        return plain | {
            "suffix": suffix,
            "header": self._header(languages) or self.of_comments,
            "faults": self._faults(suffix),
            "blanked": _CONTROL.pattern,
        }

    def _rows(self, batches: Iterable[Rows], suffix: str, left: Counter[str]) -> Iterator[list[str]]:
        """Where only one translation is allowed and the best cannot be written, no worse one takes its place."""
        seen = set[str]()
        for rows in terms_of(batches):
            rows = [row | {side: row[side].strip() for side in ("source", "target")} for row in rows]
            if not rows[0]["rank"] or rows[0]["source"] in seen:
                left["of a source that is listed already" if rows[0]["rank"] else "without a translation"] += len(rows)
                continue
            seen.add(rows[0]["source"])
            allowed = rows[: self.translations]
            left[f"past the {self.translations} that a source may have"] += len(rows) - len(allowed)
            faults = [self._fault(row["source"], suffix) or self._fault(row["target"], suffix) for row in allowed]
            left.update(filter(None, faults))
            if kept := [row for row, fault in zip(allowed, faults, strict=True) if not fault]:
                yield from self._cells(kept)

    def _header(self, languages: Languages) -> list[str]:
        if not callable(self.header):
            return list(self.header)
        if not all(languages.codes):
            raise SettingError(f"a glossary for {self.title} names its languages; give --src-lang and --tgt-lang")
        header = self.header([code or "" for code in languages.codes])
        if not self._tells_apart(languages):
            both = " from ".join(map(bcp47, languages.codes))
            raise SettingError(f"{self.title} does not tell {both}; choose another format, or check the languages")
        return header

    def _tells_apart(self, languages: Languages) -> bool:
        if not callable(self.header):
            return True
        return (
            all(languages.codes)
            and len(set(self.header([code or "" for code in languages.codes])[-_MEMOQ_TERMS - 1 :])) > 1
        )

    def write(
        self, suffix: str, file: IO[bytes], columns: Sequence[str], batches: Iterable[Rows], languages: Languages
    ) -> None:
        """suffix: of the file's name, if it has one."""
        if suffix and suffix not in self.suffixes:
            log.warning("%s wants a name that ends in %s; rename the file", self.title, " or ".join(self.suffixes))
        suffix, left = suffix if suffix in self.suffixes else self.suffixes[0], Counter[str]()
        header = self._header(languages) or list(self.of_comments) * ("comment" in columns)
        rows = self._rows(batches, suffix, left)
        if suffix == ".xlsx":
            xlsx.write(file, header, [from_python(("source", "target"), rows)], languages)
        else:
            size = file.write("\ufeff".encode() * self.marked + (_line(header, suffix) if header else b""))
            for line in (_line(row, suffix) for row in rows):
                size += len(line)
                if self.file_bytes and size > self.file_bytes:
                    left[f"past the {self.file_bytes:,} bytes that a file may have"] += 1
                else:
                    file.write(line)
        if left := +left:
            reasons = "; ".join(f"{count:,} {reason}" for reason, count in left.items())
            log.warning("the rules of %s leave out %s of the rows: %s", self.title, f"{left.total():,}", reasons)


def _line(cells: Sequence[str], suffix: str) -> bytes:
    cells = [_CONTROL.sub(" ", cell) for cell in cells]
    if suffix != ".csv":
        return ("\t".join(cells).rstrip("\t") + "\n").encode()
    quoted = ('"{}"'.format(cell.replace('"', '""')) if re.search('[",;|]', cell) else cell for cell in cells)
    return (",".join(quoted) + "\n").encode()


VENDORS = {
    "deepl": Vendor("DeepL", (".tsv", ".csv"), term_bytes=1024, file_bytes=10 * _MIB),
    "google": Vendor("Google", (".tsv", ".csv"), term_bytes=1023, file_bytes=10 * _MIB),
    "amazon": Vendor("Amazon Translate", (".csv", ".tsv"), _amazon_header, term_bytes=200, file_bytes=10 * _MIB),
    "azure": Vendor("Azure", (".tsv", ".csv", ".tab"), file_bytes=10_000_000),
    "phrase": Vendor(
        "Phrase", (".xlsx",), lambda codes: [code.replace("-", "_") for code in codes], translations=None, special=r"\|"
    ),
    "memoq": Vendor(
        "memoQ",
        (".csv", ".txt", ".tsv"),
        _memoq_header,
        ("remark", "source", "targets"),
        _MEMOQ_TERMS,
        special=r"[|*]",
        marked=True,
    ),
    "omegat": Vendor("OmegaT", (".txt", ".utf8"), (), _WITH_REMARK, None, special="^#", of_comments=[_OMEGAT_LINE]),
    "weblate": Vendor("Weblate", (".csv",), ("source", "target", "developer_comments"), _WITH_REMARK),
}
