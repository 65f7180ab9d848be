"""The settings of phrase tables, grouping, markup and the stand-in for fast_align."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ..alignment.settings import SYMMETRIZE, Linking
from ..expressions.settings import Scoring
from ..runtime.errors import check_choice
from ..runtime.flags import Settings, flag, switch, with_default
from ..runtime.paths import StrPath

CLASSES = ("verb", "noun", "misc")


@dataclass(frozen=True, kw_only=True)
class Phrasing(Settings):
    max_length: int = flag(7, "The most words on either side.", low=1, high=30)
    min_count: int = flag(1, "Leave out rarer pairs; the scores of the others stay.")
    symmetrize: str | None = flag(None, f"{SYMMETRIZE} Default: grow-diag-final-and.", metavar="METHOD")
    links: StrPath | None = flag(None, "Links for the model's corpus, instead of its own.", metavar="FILE")


@dataclass(frozen=True, kw_only=True)
class Grouping(Settings):
    classes: str | Sequence[str] = flag(",".join(CLASSES), "Which of verb, noun and misc to group.", metavar="NAMES")
    match: str = flag("forms", "backoff tries forms, then lemmas.", choices=("forms", "backoff", "lemmas"))
    max_length: int = flag(4, "The most words on either side.", low=2, high=8)
    entries: int = flag(30_000, "The size of the dictionary.", low=1)
    min_count: int = flag(3, "Least occurrences of an entry.")
    min_prob: float = flag(0.1, "Least phrase probability, in both directions.", low=0, high=1)
    weight: float = flag(0.5, "The exponent of the count in an entry's score.")
    symmetrize: str | None = with_default(Linking, "symmetrize", None)
    reference: StrPath | None = flag(None, "Links for the first pairs, to report the error rate.", metavar="FILE")

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in self.wanted_classes:
            check_choice("--classes", name, CLASSES)

    @property
    def wanted_classes(self) -> list[str]:
        return [name.strip() for name in (self.classes.split(",") if isinstance(self.classes, str) else self.classes)]


@dataclass(frozen=True, kw_only=True)
class Marking(Scoring):
    top: int = with_default(Scoring, "top", 5)
    min_score: float = with_default(Scoring, "min_score", 0.2)
    format: str = flag("moses", "XML input, or each line with its terms.", choices=("moses", "jsonl"))


@dataclass(frozen=True, kw_only=True)
class Sifting(Settings):
    """A pair that the corpus cannot judge always stays."""

    min_score: float = flag(0.0, "Leave out the pairs that score less.", low=0, high=1)
    significant: bool = switch("Leave out the pairs that could be chance (Johnson et al. 2007).")
    append: bool = switch("Add the score to each line of a phrase table, as one more feature.")


@dataclass(frozen=True, kw_only=True)
class FastAlign(Settings):
    favor_diagonal: bool = switch("Favour links near the diagonal.", "-d", "--favor_diagonal")
    optimize_tension: bool = switch("Fit the tension.", "-o", "--optimize_tension")
    variational_bayes: bool = switch("Use a Dirichlet prior.", "-v", "--variational_bayes")
    reverse: bool = switch("Generate the source from the target.", "-r", "--reverse")
    iterations: int = flag(5, "Passes; the last only aligns.", "-I", "--iterations", low=1)
    conditional_probabilities: StrPath | None = flag(
        None, "Write the table.", "-p", "--conditional_probabilities", metavar="FILE"
    )
    force_align: StrPath | None = flag(
        None, "Align with this table, without training.", "-f", "--force_align", metavar="FILE"
    )
    print_scores: bool = switch("Add ||| and the pair's log-probability.", "-s")
    no_null_word: bool = switch("Without NULL.", "-N", "--no_null_word")
    diagonal_tension: float | None = flag(
        None, "The first tension; implies -d. Default: 4.", "-T", "--diagonal_tension", low=0, high=40
    )
    mean_srclen_multiplier: float = flag(
        1.0, "Target words per source word, for -f.", "-m", "--mean_srclen_multiplier", low=0
    )
    alpha: float = flag(0.01, "Of the Dirichlet prior.", "-a", "--alpha", low=1e-9)
    p0: float = flag(0.08, "The probability of NULL.", "-q", "--p0", low=0, high=0.999)
    beam_threshold: float = flag(-4.0, "-p keeps log p >= -t * log of the row's best.", "-t", "--beam_threshold")

    full_table: bool = switch("-p keeps every entry, so that -f gives the training links.", "--full_table")

    @property
    def diagonal(self) -> bool:
        return self.favor_diagonal or self.diagonal_tension is not None
