"""Tokenisers. They see one chunk, the text between two ASCII spaces, and each distinct chunk only once."""

from __future__ import annotations

import io
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from typing import Any

import regex

from mwegpu_kernels.lazy import cached_property

from ..formats.read.languages import primary
from . import segmenters
from .folding import clean

# The scripts that are written without spaces, with the Japanese length mark.
_UNSPACED = r"[[\p{Han}\p{Hiragana}\p{Katakana}\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}\p{Tibetan}ーｰ]&&[\p{L}\p{M}\p{Nl}]]"
_LETTER = rf"[[\p{{L}}\p{{M}}\p{{N}}_\u200c\u200d]--{_UNSPACED}]"
# French, Italian and Catalan words that lose a vowel keep their apostrophe. That of `'s` and the like
# stands alone, so that `minute's` and `minute' s` give the same tokens.
_ELIDED = r"(?i:[cdjlmnst]|\p{Latin}*qu|aujourd|un|(?:d?a|[dn]e|su|co|que)ll|quest|anch|com|dov|senz)'"
_HEBREW_QUOTE = r"""(?<=\p{Hebrew})["״'׳](?=\p{Hebrew})"""  # of an abbreviation
_SEGMENTED = rf"[{_UNSPACED}[\p{{Hangul}}&&\p{{L}}]ﾞﾟ]"

# Which marks stand inside a word. A model keeps the rules that it was trained with.
HYPHENS = "hyphens"  # hyphens, and the marks inside a number
WHOLE_WORDS = "whole words"  # Unicode's word boundaries (UAX 29), and the signs of names such as `I/O` and `C++`
APOSTROPHE_SUFFIXES = "whole words, but for suffixes after an apostrophe"  # as Turkish writes them after a name

_CLITIC = r"(?i:s|t|d|m|ll|re|ve)\b"
_INNER_MARKS = [
    r"[·‧](?=\p{L})|(?<=\d)[:/](?=\d)",
    r"[:*](?=\p{Ll})",  # EU:n, Kund:innen
    r"(?<=\p{L})\.(?!\p{Lu}\p{Ll})(?=[\p{Ll}\p{Lu}])",  # but not a full stop whose space is lost
    r"(?<=\b\p{Lu}{1,4})[/&](?=\p{Lu}{1,4}\b)|(?<=\b\p{L}{1,2})/(?=[\p{Ll}\p{Lu}]\b)",  # TCP/IP, R&D, km/h
    r"(?:\+\+|(?<=\b\p{Lu})#)-?",
]
_APOSTROPHE = rf"(?<=\p{{L}}\p{{M}}*)(?<!\b{_ELIDED[:-1]})'(?!{_CLITIC})(?=\p{{L}})"
_SIGNS = r"(?:(?<=\b\p{L}{1,12})\+\+|(?<=\b\p{Lu})#)?"
_URL_END = r"[[!-~]--[<>\"'`]]*[[\w/=#]&&\p{ASCII}]"
_CODE = rf"""(?x:
    (?:[A-Za-z][A-Za-z0-9+]{{1,15}}://|www\.|mailto:){_URL_END}
  | (?a:[\w.+-]{{1,64}}@[\w-]+(?:\.[\w-]+)+)
  | (?<![\w/.])(?:(?:~|\.\.?)/|/(?a:[\w.-]+)/|[A-Za-z]:\\|\\\\)(?a:[\w.\\/-]*[\w/\\])  # a path
  | (?a:[\w.-]{{1,64}}(?:[/\\][\w.-]{{1,64}}){{1,16}}\.[a-z][a-z0-9]{{0,4}}\b)
  | (?a:[\w-]{{1,64}}(?:\.[\w-]{{1,64}}){{0,8}}\.(?:com|org|net|gov|edu|int|io)\b)(?:/{_URL_END})?
  | (?a:[A-Za-z_]\w{{0,64}}(?:(?:\.|::|->)\w{{1,64}}){{0,8}}\(\))  # a call
  | (?a:[A-Za-z_]\w{{0,64}}(?:::\w+)+)
  | (?<![\w-])--(?a:[a-z][\w-]*\w)  # an option
)"""
_WHOLE_CODE = regex.compile(f"(?V1){_CODE}")
_SUFFIXED = regex.compile(rf"\b(\w)\w+'(?!{_CLITIC})\p{{Ll}}")


def is_code(token: str) -> bool:
    """Whether it is a URL, an e-mail address, a path or a piece of code."""
    return not token.isalnum() and _WHOLE_CODE.fullmatch(token) is not None


def choose_rules(sample: list[str]) -> str:
    """Where an apostrophe mostly follows a name or a number, it parts that from its ending."""
    firsts = _SUFFIXED.findall(
        "\n".join(line for line in sample[:20_000] if "'" in line or "’" in line).replace("’", "'")
    )
    return APOSTROPHE_SUFFIXES if sum(not word.islower() for word in firsts) > 0.7 * len(firsts) else WHOLE_WORDS


@cache
def _token_pattern(segmented: bool, rules: str) -> Any:
    """Its groups: the space before, and then a run for a segmenter or a token."""
    run, joint = _UNSPACED, rf"-(?!{_ELIDED})|(?<=\d)[.,](?=\d)"
    letter = rf"[{_LETTER}--\p{{Hangul}}]" if segmented else _LETTER
    if segmented:
        run, joint = _SEGMENTED, f"{joint}|{_HEBREW_QUOTE}|־"
    first, signs = rf"(?<!\w'){_ELIDED}", ""
    if rules != HYPHENS:
        joint = "|".join([joint, *_INNER_MARKS, *[_APOSTROPHE] * (rules == WHOLE_WORDS)])
        first, signs = rf"{_CODE}|(?<!\w')(?!(?i:aujourd)){_ELIDED}|(?<!\w)\.NET\b", _SIGNS
        joint += "|(?<=(?i:aujourd))'"
    return regex.compile(rf"(?V1)(\s*)(?:({run}+)|({first}|{letter}+(?:(?:{joint}){letter}+)*{signs}|\X))")


_SEGMENTED_RUN = regex.compile(rf"(?V1){_SEGMENTED}+")
_TIBETAN = regex.compile(r"\p{Tibetan}")
_RUN = regex.compile(rf"(?V1){_UNSPACED}+")
_SCRIPT_RUN = regex.compile(r"(\p{Han}+)|[\p{Katakana}ーｰ]+|[\p{Hiragana}ー]+|\X")


def is_unspaced(word: str) -> bool:
    return not word.isascii() and _RUN.fullmatch(word) is not None


@dataclass(frozen=True)
class Tokenizer:
    """Words in any script. A run of a script without spaces goes to a sentencepiece model or to a segmenter.

    Without a segmenter's name, it splits as models of format 1 were: Chinese by rjieba, and Korean not at all.
    """

    pieces: bytes | None = None
    segmenter: str | None = None
    rules: str = HYPHENS

    def __reduce__(self) -> tuple[Any, ...]:
        return Tokenizer, (self.pieces, self.segmenter, self.rules)

    def segments(self, word: str) -> bool:
        """Whether the word is of a script whose runs it cuts."""
        return not word.isascii() and (_SEGMENTED_RUN if self.segmenter else _RUN).fullmatch(word) is not None

    @cached_property
    def _processor(self) -> Any:
        import sentencepiece

        return sentencepiece.SentencePieceProcessor(model_proto=self.pieces)

    def segment(self, run: str) -> list[str]:
        if self.pieces and is_unspaced(run):
            return list(self._processor.encode(run, out_type=str))
        if self.segmenter:
            return segmenters.load(self.segmenter).cut(run)
        import rjieba

        return [word for part in _SCRIPT_RUN.finditer(run) for word in (rjieba.cut(part[1]) if part[1] else [part[0]])]

    def split(self, chunk: str, segment: Callable[[str], Iterable[str]] | None = None) -> list[tuple[str, bool]]:
        """Each token, and whether a space stands before it. segment: another way to cut unspaced runs."""
        if chunk.isascii() and chunk.isalpha():
            return [(chunk, True)]
        tokens: list[tuple[str, bool]] = []
        cleaned = clean(chunk.replace("\u061c", "") if self.segmenter else chunk)
        for space, run, word in _token_pattern(bool(self.segmenter), self.rules).findall(cleaned.rstrip()):
            spaced = bool(space) or not tokens
            for token in (segment or self.segment)(run) if run else [word]:
                tokens.append((token, spaced))
                spaced = False
        return tokens


def needs_pieces(sample: list[str]) -> bool:
    """Whether the text is largely in Tibetan, for which there is no segmenter."""
    text = "".join(sample[:2000])
    return not text.isascii() and len(_TIBETAN.findall(text)) > 0.1 * len(text)


def train_pieces(sample: list[str]) -> bytes | None:
    """A sentencepiece model of the unspaced runs; None if there are none."""
    import sentencepiece

    runs = [run[:1000] for line in sample if not line.isascii() for run in _RUN.findall(clean(line))]
    if not runs:
        return None
    text, model = "".join(runs), io.BytesIO()
    sentencepiece.SentencePieceTrainer.train(
        sentence_iterator=iter(runs),
        model_writer=model,
        vocab_size=len(set(text)) + 10 + min(32_000, len(text) // 60),
        hard_vocab_limit=False,
        character_coverage=1.0,
        max_sentencepiece_length=8,
        add_dummy_prefix=False,
        normalization_rule_name="identity",
        num_threads=1,  # its result depends on the number
        minloglevel=2,
    )
    return model.getvalue()


def bleu_tokenizer(language: str | None) -> str:
    """The name of sacreBLEU's tokeniser for the language."""
    return {"zh": "zh", "ja": "char", "th": "char"}.get(primary(language or ""), "13a")
