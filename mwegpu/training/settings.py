"""The settings that decide what a model holds."""

from __future__ import annotations

from dataclasses import dataclass

from ..corpus import tokenizers
from ..errors import SettingError, check_choice, check_range

MODELS = ("ibm1", "diagonal", "hmm")
DIRECTIONS = ("forward", "reverse", "both")


@dataclass(frozen=True)
class Training:
    pretokenized: bool = False
    tokenizer: str | None = None  # None: `words`, but sentencepiece for Japanese, Thai and their like
    model: str = "hmm"
    direction: str = "both"
    iterations: int = 5  # of Model 1
    align_iterations: int | None = None  # of the diagonal model or the HMM; None: that model's own schedule

    def __post_init__(self) -> None:
        check_choice("--model", self.model, MODELS)
        check_choice("--direction", self.direction, DIRECTIONS)
        check_range("--iterations", self.iterations, 1)
        if self.align_iterations is not None:
            check_range("--align-iterations", self.align_iterations, 1)
        if self.tokenizer is not None:
            check_choice("--tokenizer", self.tokenizer, tokenizers.NAMES)
            if self.pretokenized:
                raise SettingError("--pretokenized and --tokenizer exclude each other; leave one out")

    @property
    def directions(self) -> tuple[str, ...]:
        return DIRECTIONS[:2] if self.direction == "both" else (self.direction,)

    @property
    def flags(self) -> tuple[bool, bool]:
        """Whether the forward and the reverse direction are trained."""
        return self.direction != "reverse", self.direction != "forward"
