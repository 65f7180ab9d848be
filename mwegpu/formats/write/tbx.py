"""TBX-Basic, in the form of ISO 30042:2008, which CAT tools import most widely."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from html import escape
from typing import IO, Any

from ...runtime.errors import SettingError
from ...runtime.messages import log
from ...runtime.tags import bcp47
from .entries import NOT_IN_XML, Languages, remark, terms_of
from .rows import Rows

_HEAD = """<?xml version="1.0" encoding="UTF-8"?>
<martif type="TBX-Basic" xml:lang="{language}">
<martifHeader><fileDesc><sourceDesc><p>Extracted from a corpus by mwegpu</p></sourceDesc></fileDesc>
<encodingDesc><p type="XCSURI">TBXBasicXCSV02.xcs</p></encodingDesc></martifHeader>
<text><body>
"""
_TAIL = "</body></text>\n</martif>\n"

Entry = dict[str, Any]


def _element(name: str, text: str, kind: str = "") -> str:
    """Nothing, if there is no text."""
    attribute = f' type="{kind}"' if kind else ""
    return f"<{name}{attribute}>{escape(NOT_IN_XML.sub(' ', text), quote=False)}</{name}>" if text else ""


def _term(text: str, preferred: bool, kind: str = "", context: str = "", note: str = "") -> str:
    status = _element("termNote", f"{'preferred' if preferred else 'admitted'}Term-admn-sts", "administrativeStatus")
    details = _element("termNote", kind, "termType") + status + _element("descrip", context, "context")
    return f"<tig>{_element('term', text)}{details}{_element('note', note)}</tig>"


def _source_terms(concept: list[list[Entry]]) -> Iterator[str]:
    first, written = concept[0][0], set[str]()
    for at, (first_row, *_) in enumerate(concept):
        kind = "acronym" if first_row.get("kind") == "acronym" else "fullForm" * (len(concept) > 1)
        written.add(first_row["source"])
        yield _term(first_row["source"], not at, kind, first_row.get("source_example", ""))
    if first.get("long_form") and first["long_form"] not in written:
        yield _term(first["long_form"], preferred=False, kind="fullForm")
    for variant in filter(None, first.get("variants", "").split(" | ")):
        if _joints(variant) != _joints(first["source"]) and variant not in written:  # and is not a mere inflection
            yield _term(variant, preferred=False, kind="variant")


def _joints(term: str) -> list[str]:
    return [letter for letter in term if letter in " -"]


def _target_terms(concept: list[list[Entry]]) -> Iterator[str]:
    distinct = {row["target"]: row for rows in reversed(concept) for row in reversed(rows)}
    for at, target in enumerate(dict.fromkeys(row["target"] for rows in concept for row in rows)):
        target_row = distinct[target]
        share = (
            f", in {target_row['share']:.0%} of the uses of {target_row['source']}"
            if target_row.get("share") is not None
            else ""
        )
        yield _term(target, not at, "", target_row.get("target_example", ""), f"score {target_row['score']:.3g}{share}")


def _concepts(terms: Iterable[list[Entry]]) -> Iterator[list[list[Entry]]]:
    """An acronym joins its long form. Rows that know nothing of acronyms are not held back."""
    held: dict[str, list[list[Entry]]] = {}
    for rows in terms:
        if "long_form" in rows[0]:
            held.setdefault(rows[0]["long_form"] or rows[0]["source"], []).append(rows)
        else:
            yield [rows]
    yield from (sorted(concept, key=lambda rows: bool(rows[0]["long_form"])) for concept in held.values())


def _entry(number: str, note: str, codes: Sequence[str], *sides: Iterable[str]) -> str:
    sets = "".join(
        f'<langSet xml:lang="{code}">{"".join(terms)}</langSet>' for code, terms in zip(codes, sides, strict=True)
    )
    return f'<termEntry id="c{number}">{_element("note", note)}{sets}</termEntry>\n'


def templates(languages: Languages) -> dict[str, Any]:
    """The pieces from which the review page writes the same, with `{name}` where something goes."""
    codes = [escape(bcp47(code)) for code in languages.codes]
    entries = [_entry("{number}", note, codes, ["{source}"], ["{targets}"]) for note in ("", "{note}")]
    terms = [_term("{term}", preferred) for preferred in (True, False)]
    return {
        "head": _HEAD.format(language=codes[0]),
        "entries": entries,
        "terms": terms,
        "tail": _TAIL,
        "blanked": NOT_IN_XML.pattern,
    }


def write(file: IO[bytes], _header: Sequence[str], batches: Iterable[Rows], languages: Languages) -> None:
    """An entry for each concept. In each language the preferred term comes first, for tools that read only one."""
    if not all(languages.codes):
        log.warning("a language is unknown, so the TBX says `und`; CAT tools need --src-lang and --tgt-lang")
    codes, written, left = [escape(bcp47(code)) for code in languages.codes], 0, 0
    for concept in _concepts(terms_of(batches)):
        if not concept[0][0]["rank"]:
            left += 1
            continue
        file.write(b"" if written else _HEAD.format(language=codes[0]).encode())
        written += 1
        file.write(
            _entry(str(written), remark(concept[0][0]), codes, _source_terms(concept), _target_terms(concept)).encode()
        )
    if not written:
        raise SettingError("no term has a translation, and a TBX file needs one; choose another format")
    file.write(_TAIL.encode())
    if left:
        log.warning("%d expressions without a translation are not in the TBX", left)
