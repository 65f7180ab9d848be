"""The flags that say how text is split, matched and tagged."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from ..runtime.errors import SettingError
from ..runtime.flags import Settings, flag
from ..runtime.paths import StrPath

TOKENIZERS = ("words", "sentencepiece")


@dataclass(frozen=True, kw_only=True)
class Tokenizing(Settings):
    pretokenized: bool = flag(False, "Split at spaces and tabs, and change nothing.")
    tokenizer: str | None = flag(None, "Default: words, but sentencepiece for Tibetan.", choices=TOKENIZERS)
    spm: StrPath | None = flag(None, "Take the pieces of this SentencePiece model as the tokens.", metavar="FILE")
    tgt_spm: StrPath | None = flag(None, "The same for the target side. Default: that of --spm.", metavar="FILE")

    def __post_init__(self) -> None:
        super().__post_init__()
        given = {"--pretokenized": self.pretokenized, "--tokenizer": self.tokenizer, "--spm": self.spm}
        if len(names := [name for name, value in given.items() if value]) > 1:
            raise SettingError(f"{names[0]} and {names[1]} exclude each other; leave one out")
        if self.tgt_spm and not self.spm:
            raise SettingError("--tgt-spm needs --spm, for the source side; add it")

    @property
    def takes_tokens_as_given(self) -> bool:
        return self.pretokenized or self.spm is not None


@dataclass(frozen=True, kw_only=True)
class Matching(Settings):
    exact: bool = flag(False, "Go by spellings only: no lemmas, variants or moved words.")


@dataclass(frozen=True, kw_only=True)
class Tagging(Settings):
    src_conllu: Iterable[StrPath] = flag(
        (), "Source-language CoNLL-U, for tags and lemmas.", metavar="FILE", repeated=True
    )
    tgt_conllu: Iterable[StrPath] = flag((), "The same in the target language.", metavar="FILE", repeated=True)
