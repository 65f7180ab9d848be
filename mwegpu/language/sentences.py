"""Where sentences end: at Unicode's boundaries (UAX 29), but not after an abbreviation.

Most abbreviations are learnt from the text: a short word that always has a full stop, and that a small letter or a
number somewhere follows, is one. ICU's own lists are not used, since they also match the ends of other words.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

import regex

from ..formats.read.languages import primary

_WITH_STOP = regex.compile(r"(?<![\w.])(\p{L}{1,6})\.(?=\s*([\p{Ll}\d,;)])?)")
_SHORT_WORD = regex.compile(r"\b\p{L}{1,6}\b")
_LAST_WORD = regex.compile(r"(?r)([\p{L}\p{M}\d.]+)\.\s*\Z")
_MAY_END = regex.compile(r"[\p{STerm}.…;\p{Thai}\p{Lao}].")
_INITIALS = regex.compile(r"(\p{L}{1,2}\.)+\p{L}|[\p{Lu}\p{Ll}]")
_NUMBERING = regex.compile(r"\W*(\d{1,3}(\.\d{1,3})*|[IVX]{1,5})\.\s*")
_CLOSING = regex.compile(r"[»”)]+(\s+|$)")  # French sets a space before it
_THAI_SPACE = regex.compile(r"(?<=[\p{Thai}\p{Lao}]{20}) (?=[\p{Thai}\p{Lao}]{15})")
_ORDINAL_STOPS = "bs cs da de et fi hr hu is lv nb nn no pl sk sl sr tr".split()  # noqa: SIM905
# Those that stand before a name or a number, and so never show themselves by a small letter. Model-written.
_BEFORE_NAMES = (
    "mr mrs ms dr prof st sr sra srta mme mlle dhr mevr ing dott sig fig abb nr bzw vgl ca vs cf mt mgr ул тов"
)
_LOOKED_AT = 1_000_000  # characters, to learn abbreviations
_ALWAYS = 0.8  # of a word's occurrences


def learn_abbreviations(paragraphs: Iterable[str]) -> set[str]:
    """In lower case."""
    text = "\n".join(paragraphs)[:_LOOKED_AT]
    stopped = _WITH_STOP.findall(text)
    suspects = {word.lower() for word, following in stopped if following}
    if not suspects:
        return set()
    with_stop, counts = Counter(word.lower() for word, _ in stopped), Counter(_SHORT_WORD.findall(text.lower()))
    return {
        word for word in suspects if with_stop[word] >= _ALWAYS * counts[word] and (len(word) < 5 or counts[word] > 2)
    }


class SentenceSplitter:
    def __init__(self, language: str | None = None, abbreviations: Iterable[str] = ()) -> None:
        self._language, self._abbreviations = primary(language or "en"), {*abbreviations, *_BEFORE_NAMES.split()}

    def _runs_on(self, before: str, after: str) -> bool:
        if after[0].islower() or _NUMBERING.fullmatch(before):
            return True
        if not (last := _LAST_WORD.match(before)):
            return False
        is_ordinal = last[1].isdigit() and len(last[1]) <= 2 and self._language in _ORDINAL_STOPS
        return is_ordinal or last[1].lower() in self._abbreviations or bool(_INITIALS.fullmatch(last[1]))

    def split(self, paragraph: str) -> list[str]:
        """paragraph: on one line."""
        if not _MAY_END.search(paragraph):
            return [paragraph]
        from icu4py.breakers import SentenceBreaker

        sentences: list[str] = []
        for piece in SentenceBreaker(paragraph, self._language):
            if sentences and (closing := _CLOSING.match(piece)):
                sentences[-1], piece = sentences[-1] + closing[0], piece[closing.end() :]
            if sentences and (not piece or self._runs_on(sentences[-1][-80:], piece)):
                sentences[-1] += piece
            else:
                sentences.append(piece)
        return [
            part.strip()
            for sentence in sentences
            for part in ([sentence] if sentence.isascii() else _THAI_SPACE.split(sentence))
        ]


def split_sentences(document: str, language: str | None = None) -> list[str]:
    """With single spaces. A line's end ends one too. Some may be empty."""
    splitter = SentenceSplitter(language)
    return [sentence for line in document.split("\n") for sentence in splitter.split(" ".join(line.split()))]
