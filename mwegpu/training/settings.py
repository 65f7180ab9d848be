"""The settings that decide what a model holds."""

from __future__ import annotations

import os
from dataclasses import asdict, dataclass
from typing import Any

from ..language.settings import Matching, Tokenizing
from ..runtime.flags import Settings, flag, switch
from ..runtime.paths import StrPath

MODELS = ("ibm1", "diagonal", "hmm")
DIRECTIONS = ("forward", "reverse", "both")


@dataclass(frozen=True, kw_only=True)
class Training(Matching, Tokenizing):
    model: str = flag("hmm", "The word alignment model.", choices=MODELS)
    direction: str = flag("both", "Forward is p(target word | source word).", choices=DIRECTIONS)
    iterations: int = flag(5, "Updates of Model 1.", low=1)
    align_iterations: int | None = flag(None, "Updates of the diagonal model or the HMM. Default: 4 or 5.", low=1)
    tables_only: bool = switch("Leave the corpus out of the model, which then serves only align, table and --prior.")

    def stored(self) -> dict[str, Any]:
        """A SentencePiece model is stored whole, so the name of its file is enough."""
        return asdict(self) | {
            name: path and os.path.basename(path) for name, path in (("spm", self.spm), ("tgt_spm", self.tgt_spm))
        }

    @property
    def directions(self) -> tuple[str, ...]:
        return DIRECTIONS[:2] if self.direction == "both" else (self.direction,)

    @property
    def flags(self) -> tuple[bool, bool]:
        """Whether the forward and the reverse direction are trained."""
        return self.direction != "reverse", self.direction != "forward"


@dataclass(frozen=True, kw_only=True)
class Knowledge(Settings):
    """It goes into the pairs and the tables, so the model needs none of it afterwards."""

    dictionary: StrPath | None = flag(None, "A termbase or word list to start from.", metavar="FILE")
    prior: StrPath | None = flag(None, "The model of a large corpus to start from.", metavar="MODEL")
    encoder: str | None = flag(
        None, "A multilingual sentence encoder, by hub name or folder, that helps to align documents.", metavar="NAME"
    )
