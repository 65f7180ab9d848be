"""The formats that are not read, each with the way to export it."""

from __future__ import annotations

import re

from ....runtime.errors import InputError
from ..opener import Stream

_AS_TABLE = "save its table as .xlsx or CSV"
_BY_START = {
    rb"\xd0\xcf\x11\xe0": "an old or password-protected Office file; save it as plain .docx, .pptx or .xlsx",
    rb"\{\\rtf": "RTF; save it as .docx, or its table as .xlsx or CSV",
    rb"(?s).{257}ustar[\0 ]": "a tar archive; unpack it, and name the folder",
    rb"7z\xbc\xaf|Rar!\x1a": "a 7z or RAR archive; unpack it, and name the folder",
    rb"bplist00": "a compiled Apple property list; export XLIFF from Xcode",
    rb"\x3c\xb8\x64\x18\xca\xef": "a compiled Qt file; name its .ts file, or make one with lconvert",
    rb"\0\x01\0\0Standard (Jet|ACE)": "an Access database, as of Déjà Vu or MultiTerm; export TMX or a table",
}
_BY_TEXT = {
    r"\s*<(srcset|refset|tstset|mteval)\b": "SGML of a test set; take out its segments, one on a line",
    r"\s*<\?php": "PHP; export it as PO, XLIFF or JSON",
    r"\s*\[Script Info\]": "an ASS or SSA subtitle file; save it as SRT",
    r"%\d{8}~\d{6}\t": "a Wordfast memory; export it as TMX",
    r"\s*<(RTF Preamble|TrU)>": "a memory of Trados Workbench; export it as TMX",
}
_BY_ROOT = {
    "plist": "an Apple property list, such as .stringsdict; export XLIFF from Xcode",
    "martif": "a termbase, which goes with --exclude; for a corpus, export TMX",
    "tbx": "a termbase, which goes with --exclude; for a corpus, export TMX",
    "tradostag": "a TTX file; clean it up into a memory in Trados, and export TMX",
    "txml": "Wordfast's TXML; export XLIFF or TMX",
    "tt": "a TTML subtitle file; save it as SRT or WebVTT",
    "workbook": f"an XML spreadsheet; {_AS_TABLE}",
}
_BY_SUFFIX = dict.fromkeys(
    (".ini", ".toml", ".rc", ".dtd", ".lang", ".js", ".tsx"), "a resource file; export it as PO, XLIFF or JSON"
)
_BY_SUFFIX |= dict.fromkeys((".sbv", ".sub", ".smi"), "a subtitle file; save it as SRT")
_BY_SUFFIX |= dict.fromkeys(
    (".pages", ".key", ".odp", ".docm"), "a kind of document that is not read; save it as .docx or .pptx"
)
_BY_SUFFIX |= {".tmw": "a memory of Trados Workbench; export it as TMX", ".mtm": "a memory of memoQ; export it as TMX"}


class Unread(InputError):
    """In a folder, it is passed over."""


class UnreadDocument(Unread):
    """Among documents, it is named with its remedy."""


def refuse_if_known(stream: Stream, text: str) -> None:
    found = [what for pattern, what in _BY_START.items() if re.match(pattern, stream.head[:300])]
    found += [what for pattern, what in _BY_TEXT.items() if re.match(pattern, text[:300])]
    if what := next(iter(found), _BY_SUFFIX.get(stream.suffix)):
        raise (UnreadDocument if ".docx" in what else Unread)(stream.name, f"it is {what}")


def other_xml(stream: Stream, root: str | None) -> InputError:
    what = _BY_ROOT.get(
        root or "", "XML, but neither TMX nor XLIFF nor a kind of resources that is read; export it as one of those"
    )
    return Unread(stream.name, f"it is {what}")
