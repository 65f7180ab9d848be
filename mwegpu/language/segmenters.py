"""Cutting text without spaces into words, and Korean words from their particles.

A verb keeps its endings, so that each token can be looked up without its context.
"""

from __future__ import annotations

import threading
from functools import cache
from importlib import metadata, util
from itertools import pairwise

import regex

from ..runtime.errors import ModelError
from ..runtime.messages import log

CHINESE, ICU, SUDACHI, KIWI, KOREAN = "rjieba", "icu", "sudachi", "kiwi", "particles"
PACKAGES = {CHINESE: "rjieba", ICU: "icu4py", SUDACHI: "sudachipy", KIWI: "kiwipiepy"}
LEMMATISING = (SUDACHI, KIWI)
EXTRAS_OF = {"ja": "japanese", "ko": "korean"}

_NEEDS = {SUDACHI: ("ja", ("sudachipy", "sudachidict_core")), KIWI: ("ko", ("kiwipiepy", "kiwipiepy_model"))}
_SCRIPTS = regex.compile(r"(\p{Hangul}+)|(\p{Han}+(?!\P{Hangul}))|\P{Hangul}+")
_SOUTH_EAST_ASIAN = regex.compile(r"[\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}\p{Tibetan}]")
_KANA, _HANGUL, _HAN = map(regex.compile, (r"[\p{Hiragana}\p{Katakana}]", r"\p{Hangul}", r"\p{Han}"))
_LONGEST_RUN = 4000  # characters; Sudachi refuses about three times as many
# Those that seldom end a noun, and the verbs that are made from one.
_KOREAN_TAIL = regex.compile(
    r"(?<=..)(들?(에서|에게|으로|부터|까지|보다|처럼|[을를은는의에])+[도만]?|들|(합니|됩니|입니|하[는고여지며면기세십려거]|되[는고어지며면었]|했)\w*)$"
)


class Segmenter:
    """Chinese by rjieba, and other scripts by ICU's dictionaries."""

    def cut(self, run: str) -> list[str]:
        """run: letters of scripts without spaces, and Hangul."""
        words: list[str] = []
        for part in _SCRIPTS.finditer(run):
            words += self.korean(part[0]) if part[1] else self.chinese(part[0]) if part[2] else self.other(part[0])
        return words

    def korean(self, word: str) -> list[str]:
        tail = _KOREAN_TAIL.search(word)
        return [word[: tail.start()], tail[0]] if tail else [word]

    def chinese(self, run: str) -> list[str]:
        import rjieba

        return list(rjieba.cut(run))

    def other(self, run: str) -> list[str]:
        from icu4py.breakers import WordBreaker

        return list(WordBreaker(run, "en"))

    def lemma(self, word: str) -> str | None:
        return None


class _Icu(Segmenter):
    def chinese(self, run: str) -> list[str]:
        return self.other(run)


class _Sudachi(_Icu):
    def __init__(self) -> None:
        import sudachipy

        dictionary = sudachipy.Dictionary()
        self._tokenizer = (getattr(dictionary, "tokenizer", None) or dictionary.create)(sudachipy.SplitMode.A)
        self._lock = threading.Lock()

    def _morphemes(self, run: str) -> list[tuple[str, str, str]]:
        with self._lock:
            return [
                (morpheme.surface(), morpheme.part_of_speech()[0], morpheme.dictionary_form())
                for morpheme in self._tokenizer.tokenize(run)
            ]

    def other(self, run: str) -> list[str]:
        if len(run) > _LONGEST_RUN or _SOUTH_EAST_ASIAN.search(run):
            return super().other(run)
        words, inflecting = list[str](), False
        for surface, tag, _ in self._morphemes(run):
            ending = inflecting and (tag == "助動詞" or surface in ("て", "ば"))
            words.append(words.pop() + surface if ending else surface)
            inflecting = ending or tag in ("動詞", "形容詞")
        return [word for word in words if word]

    def lemma(self, word: str) -> str | None:
        if not _KANA.match(word[-1]) or len(word) > _LONGEST_RUN:
            return None
        _, tag, lemma = self._morphemes(word)[0]
        return lemma if tag in ("動詞", "形容詞") and len(self.other(word)) == 1 else None


class _Kiwi(Segmenter):
    def __init__(self) -> None:
        import kiwipiepy

        self._kiwi = kiwipiepy.Kiwi(num_workers=1, load_multi_dict=False, load_typo_dict=False)

    def korean(self, word: str) -> list[str]:
        """The first part is never cut further: Kiwi takes a word that it does not know for several."""
        morphemes = self._kiwi.tokenize(word)
        for before, morpheme in pairwise(morphemes):
            leans = morpheme.tag.startswith(("J", "XSV", "XSA", "VCP")) or (morpheme.tag, morpheme.form) == (
                "XSN",
                "들",
            )
            if (
                leans
                and morpheme.len
                and before.tag.startswith(("N", "XR", "XSN"))
                and morpheme.start >= before.start + before.len
            ):
                return [word[: morpheme.start], word[morpheme.start :]]
        return [word]

    def lemma(self, word: str) -> str | None:
        morphemes = self._kiwi.tokenize(word) if _HANGUL.match(word) else []
        inflected = len(morphemes) > 1 and morphemes[0].tag.startswith(("VV", "VA")) and morphemes[1].tag[0] == "E"
        return f"{morphemes[0].form}다" if inflected else None


def _installed(name: str) -> bool:
    return name not in _NEEDS or all(util.find_spec(module) for module in _NEEDS[name][1])


def _remedy(name: str) -> str:
    return f"run `pip install 'mwegpu[{EXTRAS_OF[_NEEDS[name][0]]}]'`"


@cache
def load(name: str) -> Segmenter:
    if not _installed(name):
        raise ModelError(f"this model's text was cut into words by {PACKAGES[name]}, which is missing; {_remedy(name)}")
    return {SUDACHI: _Sudachi, KIWI: _Kiwi, ICU: _Icu}.get(name, Segmenter)()


def choose(sample: list[str]) -> str:
    """By the scripts of some sentences."""
    text = "".join(sample[:: 1 + len(sample) // 2000])
    if text.isascii():
        return CHINESE
    kana, hangul, han, others = (len(script.findall(text)) for script in (_KANA, _HANGUL, _HAN, _SOUTH_EAST_ASIAN))
    if max(kana + han, hangul, others) < 0.05 * len(text) or (kana <= 0.05 * han and han >= max(hangul, others)):
        return CHINESE
    if others > max(kana + han, hangul):
        return ICU
    best, stand_in, language = (KIWI, KOREAN, "Korean") if hangul > kana else (SUDACHI, ICU, "Japanese")
    if not _installed(best):
        log.warning("%s is cut into words only roughly, and has no lemmas; %s", language, _remedy(best))
    return best if _installed(best) else stand_in


def version(package: str | None) -> str | None:
    try:
        return package and metadata.version(package)
    except metadata.PackageNotFoundError:
        return None
