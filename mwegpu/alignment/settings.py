"""The settings that choose and show links."""

from __future__ import annotations

from dataclasses import dataclass

from ..runtime.flags import Settings, Way, flag, switch

METHODS = (
    "forward",
    "reverse",
    "intersection",
    "union",
    "grow-diag",
    "grow-diag-final",
    "grow-diag-final-and",
    "posterior",
)
FITTED = "fitted"  # the link model
SYMMETRIZE = f"{', '.join(METHODS[:-1])} or {METHODS[-1]}."


@dataclass(frozen=True, kw_only=True)
class Linking(Settings):
    symmetrize: str | None = flag(None, f"{FITTED}, {SYMMETRIZE} Default: the model's best.", metavar="METHOD")
    threshold: float = flag(0.5, "fitted, posterior: the probability that a link must exceed.", low=0.02, high=1)
    encoder: str | None = flag(
        None, "A multilingual encoder to consult: its Hugging Face name, or a folder.", metavar="NAME"
    )


@dataclass(frozen=True, kw_only=True)
class LinkFields(Settings):
    posteriors: bool = switch("Write links as i-j:posterior.")
    scores: bool = switch("Add ||| and the pair's log-likelihood per word.")
    tokens: bool = switch("Start with the tokens that links count: source ||| target |||.")


@dataclass(frozen=True, kw_only=True)
class WhichTable(Way):
    aligner: bool = switch("The table of the diagonal model or the HMM, not that of Model 1.")
