"""The options that mean the same in every command."""

from __future__ import annotations

import logging
import sys
from typing import Annotated

import typer
from typer import Argument, Option

from ..errors import SettingError
from ..messages import log
from .config import apply_config


class _Handler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        text = ("warning: " if record.levelno >= logging.WARNING else "") + record.getMessage()
        if "tqdm" in sys.modules:  # a bar may be on the screen
            sys.modules["tqdm"].tqdm.write(text, sys.stderr)
        else:
            print(text, file=sys.stderr)


def _set_quiet(quiet: bool) -> bool:
    log.handlers[:] = [_Handler()]
    log.propagate = False
    log.setLevel(logging.WARNING if quiet else logging.INFO)
    return quiet


def _config(context: typer.Context, value: str | None) -> str | None:
    if value and not context.resilient_parsing:
        apply_config(context, value)
    return value


def typed(argument: str) -> str:
    """Text from the command line. What the locale could not decode is read as UTF-8."""
    return argument.encode("utf-8", "surrogateescape").decode("utf-8", "replace")


def split_corpus(files: list[str]) -> tuple[str, str | None]:
    if len(files) > 2:
        raise SettingError(f"a corpus is one or two files, not {len(files)}; put several in a folder and name that")
    return files[0], files[1] if len(files) == 2 else None


_RUN, _INPUT, _TRAIN, _RANK = "Running", "Reading", "Training", "Ranking"

Config = Annotated[
    str | None,
    Option(
        metavar="FILE",
        help="A TOML file or a preset's name; flags beat it.",
        callback=_config,
        is_eager=True,
        rich_help_panel=_RUN,
    ),
]
Quiet = Annotated[
    bool,
    Option("--quiet", "-q", help="Show warnings and errors only.", callback=_set_quiet, rich_help_panel=_RUN),
]
LongQuiet = Annotated[
    bool, Option("--quiet", help="Show warnings and errors only.", callback=_set_quiet, rich_help_panel=_RUN)
]
Backend = Annotated[
    str, Option(help="auto, cpu, torch or triton. auto: torch with CUDA, else cpu.", rich_help_panel=_RUN)
]
Device = Annotated[str | None, Option(help="cpu, cuda or cuda:N.", rich_help_panel=_RUN)]
Threads = Annotated[int | None, Option(help="Default: all cores.", rich_help_panel=_RUN)]
Memory = Annotated[str | None, Option(metavar="SIZE", help="A budget such as 500M or 6G.", rich_help_panel=_RUN)]

ModelPath = Annotated[str, Argument(metavar="MODEL", help="A folder made by train.")]
Corpus = Annotated[
    list[str],
    Argument(
        metavar="CORPUS...",
        help="Two line-aligned files, source first; or one file, zip or folder with both sides. - is standard input.",
    ),
]
Output = Annotated[str | None, Option("--output", "-o", metavar="FILE", help="Default: standard output.")]
Format = Annotated[
    str | None,
    Option("--format", help="tsv, csv, xlsx, jsonl, tbx, moses or html. Default: by the name of -o, else tsv."),
]
Reverse = Annotated[bool, Option("--reverse/--no-reverse", help="From the target language to the source language.")]
From = Annotated[str | None, Option("--from", metavar="FILE", help="A list, one per line. - is standard input.")]

SrcLang = Annotated[str | None, Option(metavar="L", help="The source language, such as fr.", rich_help_panel=_INPUT)]
TgtLang = Annotated[str | None, Option(metavar="L", help="The target language, such as en.", rich_help_panel=_INPUT)]
Encoding = Annotated[
    str | None,
    Option(metavar="NAME", help="Of files that are not Unicode, such as cp1252.", rich_help_panel=_INPUT),
]
Columns = Annotated[
    str | None,
    Option(
        metavar="SOURCE,TARGET",
        help="A table's columns, by header or by number from 1.",
        rich_help_panel=_INPUT,
    ),
]
Pretokenized = Annotated[
    bool,
    Option(
        "--pretokenized/--no-pretokenized",
        help="Split at spaces and tabs, and change nothing.",
        rich_help_panel=_INPUT,
    ),
]
Tokenizer = Annotated[
    str | None,
    Option(
        help="words or sentencepiece. Default: words, but sentencepiece for Japanese or Thai.",
        rich_help_panel=_INPUT,
    ),
]
Conllu = Annotated[
    list[str] | None,
    Option(
        metavar="FILE",
        help="CoNLL-U in that language, for tags and lemmas; may be repeated.",
        rich_help_panel=_INPUT,
    ),
]

Aligner = Annotated[str, Option("--model", help="ibm1, diagonal or hmm.", rich_help_panel=_TRAIN)]
Iterations = Annotated[int, Option(help="Updates of Model 1.", rich_help_panel=_TRAIN)]
AlignIterations = Annotated[
    int | None, Option(help="Updates of the diagonal model or the HMM.", rich_help_panel=_TRAIN)
]
Resume = Annotated[
    bool,
    Option(
        "--resume/--no-resume",
        help="Go on from the last finished iteration, if there is one.",
        rich_help_panel=_TRAIN,
    ),
]

Top = Annotated[int, Option(help="Translations per expression.", rich_help_panel=_RANK)]
Method = Annotated[
    str, Option(help="fitted, ncf, ncf-unfiltered, links-forward or links-symmetric.", rich_help_panel=_RANK)
]
MinScore = Annotated[float, Option(help="Leave out translations that score less.", rich_help_panel=_RANK)]
MaxGap = Annotated[int, Option(help="Words that ... may stand for.", rich_help_panel=_RANK)]
MaxOccurrences = Annotated[
    int, Option(help="A more frequent expression is ranked on a sample of this size.", rich_help_panel=_RANK)
]
Seed = Annotated[int, Option(help="Of that sample.", rich_help_panel=_RANK)]
Weights = Annotated[str | None, Option(metavar="FILE", help="Ranker weights from `mwegpu fit`.", rich_help_panel=_RANK)]
CandidateWords = Annotated[int, Option(help="ncf: how many candidate words.", rich_help_panel=_RANK)]
MinNcf = Annotated[
    float,
    Option(help="ncf: a candidate word's least ncf, as a share of the focused corpus.", rich_help_panel=_RANK),
]
MarkedWords = Annotated[int, Option(help="ncf: the most words marked in a sentence.", rich_help_panel=_RANK)]
