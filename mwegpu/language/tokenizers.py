"""Tokenisers. They see one chunk, the text between two ASCII spaces, and each distinct chunk only once."""

from __future__ import annotations

import io
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any

import regex

from ..formats.read.languages import primary
from .folding import clean

# The scripts that are written without spaces, with the Japanese length mark.
_UNSPACED = r"[[\p{Han}\p{Hiragana}\p{Katakana}\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}\p{Tibetan}ーｰ]&&[\p{L}\p{M}\p{Nl}]]"
_LETTER = rf"[[\p{{L}}\p{{M}}\p{{N}}_\u200c\u200d]--{_UNSPACED}]"
# French, Italian and Catalan words that lose a vowel keep their apostrophe. Any other apostrophe stands
# alone, so that `minute's` and `minute' s` give the same tokens.
_ELIDED = r"(?i:[cdjlmnst]|\p{Latin}*qu|aujourd|un|(?:d?a|[dn]e|su|co|que)ll|quest|anch|com|dov|senz)'"
_TOKEN = regex.compile(
    rf"(?V1)(\s*)(?:({_UNSPACED}+)|((?<!\w'){_ELIDED}|{_LETTER}+(?:(?:-(?!{_ELIDED})|(?<=\d)[.,](?=\d)){_LETTER}+)*|\X))"
)
_RUN = regex.compile(rf"(?V1){_UNSPACED}+")
_SCRIPT_RUN = regex.compile(r"(\p{Han}+)|[\p{Katakana}ーｰ]+|[\p{Hiragana}ー]+|\X")


def is_unspaced(word: str) -> bool:
    return not word.isascii() and _RUN.fullmatch(word) is not None


class Tokenizer:
    """Words in any script. A run of a script without spaces goes to rjieba, or to a sentencepiece model."""

    def __init__(self, pieces: bytes | None = None) -> None:
        self.pieces = pieces

    @cached_property
    def _processor(self) -> Any:
        import sentencepiece

        return sentencepiece.SentencePieceProcessor(model_proto=self.pieces)

    def _segment(self, run: str) -> list[str]:
        if self.pieces:
            return list(self._processor.encode(run, out_type=str))
        import rjieba

        return [word for part in _SCRIPT_RUN.finditer(run) for word in (rjieba.cut(part[1]) if part[1] else [part[0]])]

    def split(self, chunk: str, segment: Callable[[str], Iterable[str]] | None = None) -> list[tuple[str, bool]]:
        """Each token, and whether a space stands before it. segment: another way to cut unspaced runs."""
        if chunk.isascii() and chunk.isalpha():
            return [(chunk, True)]
        tokens: list[tuple[str, bool]] = []
        for space, run, word in _TOKEN.findall(clean(chunk).rstrip()):
            spaced = bool(space) or not tokens
            for token in (segment or self._segment)(run) if run else [word]:
                tokens.append((token, spaced))
                spaced = False
        return tokens


def needs_pieces(sample: list[str]) -> bool:
    """Whether the text is largely in a script without spaces that rjieba does not know."""
    text = "".join(sample[:2000])
    unspaced = "".join(_RUN.findall(text)) if not text.isascii() else ""
    return len(regex.sub(r"\p{Han}+", "", unspaced)) > 0.1 * len(text)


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
