"""The Moses decoder's phrase table and XML input."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import IO

from ...runtime.errors import SettingError
from ...runtime.messages import log
from .entries import Languages, entries_of
from .rows import Rows

SMALLEST = 1e-20  # Moses takes logarithms, so no score may be 0
_ESCAPES = {
    "&": "&amp;",
    "|": "&#124;",
    "<": "&lt;",
    ">": "&gt;",
    "'": "&apos;",
    '"': "&quot;",
    "[": "&#91;",
    "]": "&#93;",
}
_SPECIAL = re.compile(r"""&(?!(?:amp|lt|gt|apos|quot|#124|#91|#93);)|[|<>'"\[\]]""")
SCORES = (
    "p_source_given_target",
    "lex_source_given_target",
    "p_target_given_source",
    "lex_target_given_source",
)


def escape(text: str) -> str:
    """As Moses's tokeniser does. What it has escaped already stays as it is."""
    return _SPECIAL.sub(lambda match: _ESCAPES[match[0]], text)


def table_token(token: str, pretokenized: bool) -> str:
    """The user's own tokens must match their decoder's input, so only the field separator is escaped in them."""
    return token.replace("|", _ESCAPES["|"]) if pretokenized else escape(token)


def write_glossary(file: IO[bytes], _header: Sequence[str], batches: Iterable[Rows], languages: Languages) -> None:
    """Every word is linked to every other, as the simplified lexical weights assume."""
    left = 0
    for entry in entries_of(batches):
        if not entry["rank"] or any("..." in entry[side].split(" ") for side in ("source", "target")):
            left += 1
            continue
        if any(entry.get(name) is None for name in SCORES):
            raise SettingError(
                "a phrase table needs both directions' scores; "
                "choose another format, or translate with a model trained with --direction both"
            )
        tokenizers = languages.tokenizers or (re.compile("[^ ]+").findall,) * 2
        source, target = (
            [table_token(token, languages.tokenizers is None) for token in split(entry[side])]
            for split, side in zip(tokenizers, ("source", "target"), strict=True)
        )
        scores = " ".join(f"{max(entry[name], SMALLEST):g}" for name in SCORES)
        links = " ".join(f"{i}-{j}" for i in range(len(source)) for j in range(len(target)))
        counts = f"{entry['target_count']} {entry['source_count']} {entry['joint_count']}"
        file.write(f"{' '.join(source)} ||| {' '.join(target)} ||| {scores} ||| {links} ||| {counts}\n".encode())
    if left:
        log.warning("%d rows with a gap or without a translation are not in the phrase table", left)


def input_text(text: str, pretokenized: bool) -> str:
    """As `table_token` writes it, so that the decoder finds it in the table; but no XML can hold a bare `<` or `>`."""
    return re.sub("[|<>]", lambda match: _ESCAPES[match[0]], text) if pretokenized else escape(text)


def fits_element(translation: str, pretokenized: bool) -> bool:
    """Moses does not decode an attribute, so a bare quotation mark cannot stand in one."""
    return not (pretokenized and '"' in translation)


def element(source: str, options: Sequence[tuple[str, float]], pretokenized: bool) -> str:
    translations = "||".join(input_text(text, pretokenized) for text, _ in options)
    probs = "||".join(f"{max(p, SMALLEST):.4g}" for _, p in options)
    return f'<np translation="{translations}" prob="{probs}">{input_text(source, pretokenized)}</np>'
