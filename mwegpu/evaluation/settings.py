"""The settings of fitting, of the measures, and of `doctor`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ..runtime.flags import Settings, Way, flag, switch
from ..runtime.paths import StrPath


@dataclass(frozen=True, kw_only=True)
class Fitting(Way):
    folds: int = flag(10, "For the cross-validated accuracy that is reported; 0 for none.")


@dataclass(frozen=True, kw_only=True)
class WordMeasures(Way):
    measure: Sequence[str] = flag((), "mi, chi-square, dice, ibm1 or ncf. Default: all.", metavar="NAME", repeated=True)


@dataclass(frozen=True, kw_only=True)
class LinkScoring(Settings):
    head: bool = switch("The reference covers only the first lines of LINKS.")
    one_based: bool = switch("The reference counts positions from 1.")
    corpus: Sequence[StrPath] = flag(
        (), "The one or two files of the tokenised corpus, to check every position.", metavar="FILE", repeated=True
    )


@dataclass(frozen=True, kw_only=True)
class ShortlistUse(Way):
    top: int = flag(100, "Of a table, the entries that the decoder takes for a word.", low=1)
    frequent: int | None = flag(
        None, "Of a table, the commonest target tokens that it always allows. Default: 100 with --model, else 0.", low=0
    )
    spm: StrPath | None = flag(None, "Cut the text with this SentencePiece model.", metavar="FILE")
    tgt_spm: StrPath | None = flag(None, "The same for the target side. Default: that of --spm.", metavar="FILE")


@dataclass(frozen=True, kw_only=True)
class Checking(Settings):
    pairs: int = flag(5000, "The size of the generated corpus that is timed; 0 only checks.", low=0)
    compile: bool = switch("Only compile the kernels of the usual jobs into the install, as for a container's image.")
