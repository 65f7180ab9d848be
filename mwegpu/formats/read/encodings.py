"""Telling a file's encoding. A guess is made only where it is safe; otherwise the user is asked."""

from __future__ import annotations

import codecs
import re
from contextlib import suppress

from ...runtime.errors import InputError, SettingError
from ...runtime.messages import log
from .languages import primary
from .opener import Stream

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (b"\x84\x31\x95\x33", "gb18030"),
]
# Text that is labelled with the left one often uses characters that only the right one has.
_SUPERSETS = {"gb2312": "gb18030", "gbk": "gb18030", "big5": "cp950", "shift_jis": "cp932", "euc_kr": "cp949"}
_SUPERSETS |= {"iso8859-1": "cp1252", "ascii": "cp1252"}
_WESTERN = {
    "af",
    "ca",
    "da",
    "de",
    "en",
    "es",
    "eu",
    "fi",
    "fr",
    "ga",
    "gl",
    "is",
    "it",
    "nb",
    "nl",
    "no",
    "pt",
    "sv",
}
# Per double-byte encoding: its language, and the codes of its punctuation and everyday characters.
_EVERYDAY = {
    "gb18030": ("zh", rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]"),
    "cp950": ("zh", rb"[\xa1\xa4-\xc5][\x40-\xfe]|\xc6[\x40-\x7e]"),
    "cp932": ("ja", rb"[\x81-\x83\x88-\x98][\x40-\xfc]"),
    "euc_jp": ("ja", rb"[\xa1\xa3-\xa5\xb0-\xcf][\xa1-\xfe]"),
    "cp949": ("ko", rb"[\xa1\xb0-\xc8][\xa1-\xfe]"),
}


def codec(name: str) -> str:
    try:
        found = codecs.lookup(name).name
        b"".decode(found), "a".encode(found)
    except LookupError:
        raise SettingError(f"--encoding {name} is not known; write a name like cp1252, gb18030 or shift_jis") from None
    return _SUPERSETS.get(found, found)


def marked(head: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the zero bytes of UTF-16 without one."""
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    even, odd = head[:4096:2].count(0), head[1:4096:2].count(0)
    for name, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high > low and (high * 8 > len(head[:4096]) or _has_lines_of(head, name)):
            text = _try(head[:4096], name)
            if text and not re.search(r"[\x00-\x08]", text):
                return name
    return None


def _has_lines_of(head: bytes, encoding: str) -> bool:
    """A stray zero byte at the end of one line of UTF-8 is not enough."""
    ends = head.count("\n".encode(encoding))
    return ends > 0 and (2 * ends > head.count(b"\n") or _try(head[:4096], "utf-8") is None)


def _try(data: bytes, encoding: str, final: bool = False) -> str | None:
    try:
        return codecs.getincrementaldecoder(encoding)().decode(data, final)
    except UnicodeError:
        return None


def choose(stream: Stream, given: str | None, declared: str | None, languages: tuple[str | None, ...]) -> str:
    """given: --encoding, which yields to a mark and to valid UTF-8, so that it can serve a mixed set of files."""
    head, given = stream.head, given and codec(given)
    if found := marked(head):
        return found
    if given and (given.startswith(("utf", "iso2022")) or head.isascii()):
        return given
    if not head.isascii() and _try(head, "utf-8", stream.whole) is not None:
        return "utf-8"
    if given:
        return given
    # Mostly UTF-8 is UTF-8 with a fault, which the decoder reports with its line.
    text = head.decode("utf-8", "replace")
    faults, wide = text.count("\ufffd", 0, 200_000), len(re.findall(r"[^\x00-\x7f]", text[:200_000]))
    mostly_utf8 = 5 * faults <= wide
    with suppress(SettingError):
        if declared and not codec(declared).startswith("utf") and not (mostly_utf8 and wide):
            return codec(declared)
    if mostly_utf8:
        return "utf-8"
    found = _guess(head[:200_000], {primary(language) for language in languages if language})
    if found == "cp1252" and 20 * (wide - faults) > wide:  # some lines are UTF-8, and would turn into mojibake
        return "utf-8"
    if found is None:
        from charset_normalizer import from_bytes

        best = from_bytes(head[:200_000], cp_isolation=[*_EVERYDAY, *(f"cp{n}" for n in range(1250, 1259))]).best()
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        hint = "cp1252" if best is None or _is_western(head[:200_000]) else best.encoding
        raise InputError(
            stream.name,
            f"it is not UTF-8, and its encoding cannot be told safely; name it with --encoding (perhaps {hint})",
            line,
        )
    log.info("%s is not UTF-8; reading it as %s (--encoding overrides this)", stream.name, found)
    return found


def _is_western(sample: bytes) -> bool:
    """Accents stand alone among ASCII letters; in other scripts the high bytes come in runs."""
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{4,}", sample)))
    return _try(sample, "cp1252") is not None and in_runs * 20 <= len(re.findall(rb"[\x80-\xff]", sample))


def _guess(sample: bytes, languages: set[str]) -> str | None:
    if languages and languages <= _WESTERN:
        return "cp1252" if _is_western(sample) else None
    fits = []
    for encoding, (language, everyday) in _EVERYDAY.items():
        text = _try(sample, encoding) or ""
        wide = "".join(re.findall(r"[^\x00-\x7f]{2,}", text))[:5000]
        expected = language in languages
        if len(wide) < (4 if expected else 50) or (languages - _WESTERN and not expected):
            continue
        usual = sum(bool(re.fullmatch(everyday, character.encode(encoding, "replace"))) for character in wide)
        kana = len(re.findall("[\u3041-\u30ff]", wide))
        if usual >= 0.9 * len(wide) and (kana > 0.1 * len(wide)) == (language == "ja"):
            fits.append(encoding)
    if len(fits) == 1 and not languages - _WESTERN:  # no language vouches for it, so ask a second opinion
        from charset_normalizer import from_bytes

        best = from_bytes(sample[: sample.rfind(b"\n") + 1 or None]).best()
        return fits[0] if best and _try(sample[:2000], best.encoding) == _try(sample[:2000], fits[0]) else None
    return fits[0] if len(fits) == 1 else None
