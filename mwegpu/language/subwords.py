"""A decoder's own tokens: the pieces of a SentencePiece model that the user gives."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mwegpu_kernels.lazy import cached_property

from ..runtime.errors import InputError
from ..runtime.paths import StrPath

WORD_START = "▁"

_MOST_BYTES = 2**27  # of a model file


def as_word(piece: str) -> str:
    """For looking it up in a list of words, which a later piece of a word must not be found in."""
    return f"-{piece}" if piece[:1].islower() else piece.removeprefix(WORD_START) or piece


@dataclass(frozen=True)
class Subwords:
    model: bytes

    def __reduce__(self) -> tuple[Any, ...]:
        return Subwords, (self.model,)

    @classmethod
    def read(cls, path: StrPath) -> Subwords:
        name = os.fspath(path)
        try:
            subwords = cls(Path(name).read_bytes() if os.path.getsize(name) <= _MOST_BYTES else b"")
            if subwords.model and subwords.pieces():
                return subwords
        except OSError as error:
            raise InputError(name, f"it cannot be read ({error.strerror}); check the path") from None
        except RuntimeError:
            pass
        raise InputError(
            name, "it is no SentencePiece model; name the decoder's .model or .spm file, not its vocabulary"
        )

    @cached_property
    def _processor(self) -> Any:
        import sentencepiece

        return sentencepiece.SentencePieceProcessor(model_proto=self.model)

    def pieces(self) -> list[str]:
        """All that text can be cut into."""
        processor = self._processor
        return [
            processor.id_to_piece(at)
            for at in range(len(processor))
            if not (processor.is_control(at) or processor.is_unknown(at))
        ]

    def split_lines(self, lines: list[str]) -> list[str]:
        """With a space between two pieces. A line that starts with WORD_START is in pieces already."""
        encode = self._processor.encode
        return [line if line.startswith(WORD_START) else " ".join(encode(line, out_type=str)) for line in lines]
