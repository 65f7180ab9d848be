"""The flags that say how input is read."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ...runtime.flags import Settings, flag
from .units import Reading


@dataclass(frozen=True, kw_only=True)
class Input(Settings):
    src_lang: str | None = flag(None, "The source language, such as fr.", metavar="L")
    tgt_lang: str | None = flag(None, "The target language, such as en.", metavar="L")
    encoding: str | None = flag(None, "Of files that are not Unicode, such as cp1252.", metavar="NAME")
    columns: str | Sequence[str] | None = flag(
        None, "A table's columns, by header or by number from 1.", metavar="SOURCE,TARGET"
    )
    sheet: str | Iterable[str] = flag((), "A workbook's sheet. Default: all that fit.", metavar="NAME", repeated=True)
    clean: bool = flag(True, "Take out hotkey marks, tags and escapes, and mark placeholders.")
    unaligned: bool = flag(False, "Plain text is a document, whose sentences are to be aligned.")
    presplit: bool = flag(False, "Like --unaligned, but each line is one sentence.")

    def reading(self) -> Reading:
        languages, tables = (self.src_lang, self.tgt_lang), (self.columns, self.sheet)
        return Reading.of(*languages, self.encoding, *tables, self.clean, self.unaligned, self.presplit)
