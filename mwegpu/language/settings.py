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

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.pretokenized and self.tokenizer is not None:
            raise SettingError("--pretokenized and --tokenizer exclude each other; leave one out")


@dataclass(frozen=True, kw_only=True)
class Matching(Settings):
    exact: bool = flag(False, "Go by spellings only: no lemmas, variants or moved words.")


@dataclass(frozen=True, kw_only=True)
class Tagging(Settings):
    src_conllu: Iterable[StrPath] = flag(
        (), "Source-language CoNLL-U, for tags and lemmas.", metavar="FILE", repeated=True
    )
    tgt_conllu: Iterable[StrPath] = flag((), "The same in the target language.", metavar="FILE", repeated=True)
