"""Sentence pairs as a TMX 1.4 translation memory."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from html import escape

from ...runtime.errors import SettingError
from ...runtime.tags import bcp47
from ...runtime.version import __version__
from .entries import NOT_IN_XML


def _text(value: object) -> str:
    return escape(NOT_IN_XML.sub(" ", str(value)), quote=False)


def tmx_lines(pairs: Iterable[Mapping[str, object]], languages: Sequence[str | None]) -> Iterator[str]:
    """pairs: each with `source` and `target`. Its other fields become properties."""
    if not all(languages):
        raise SettingError("TMX names its languages, and one is unknown; give --src-lang and --tgt-lang")
    codes = [escape(bcp47(language)) for language in languages]
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield (
        f'<tmx version="1.4"><header creationtool="mwegpu" creationtoolversion="{__version__}" segtype="sentence" '
        f'o-tmf="mwegpu" adminlang="en" srclang="{codes[0]}" datatype="plaintext"/><body>'
    )
    for pair in pairs:
        sides = zip(codes, (pair["source"], pair["target"]), strict=True)
        details = [
            f'<prop type="x-{name}">{_text(value)}</prop>'
            for name, value in pair.items()
            if name not in ("source", "target")
        ]
        yield "".join(
            [
                "<tu>",
                *details,
                *(f'<tuv xml:lang="{code}"><seg>{_text(text)}</seg></tuv>' for code, text in sides),
                "</tu>",
            ]
        )
    yield "</body></tmx>"
