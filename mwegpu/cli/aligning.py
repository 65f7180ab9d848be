"""Word links and word tables."""

from typing import Annotated

from typer import Argument, Option

import mwegpu

from ..alignment.settings import LinkFields, Linking, WhichTable
from ..formats.read.settings import Input
from ..formats.write.settings import Pruning
from ..mt.settings import FastAlign
from ..runtime.flags import Flags
from ..runtime.paths import as_corpus
from . import options as o
from .command import Keywords, command
from .console import console

_ATOOLS = "intersect, union, grow-diag, grow-diag-final, grow-diag-final-and, fmeasure; invert, convert, display."


@command("fr-en -o links.txt")
def align(
    model: o.ModelPath,
    corpus: Annotated[
        list[str] | None, Argument(metavar="[CORPUS]...", help="As for train. Default: the training corpus.")
    ] = None,
    output: o.Output = None,
    *,
    options: Annotated[
        Keywords, Flags(Linking), Flags(LinkFields), Flags(Input, o.READING, without=("src_lang", "tgt_lang"))
    ],
    languages: o.Languages,
    runtime: o.Running,
) -> None:
    """Write i-j word links, source first, a line per pair."""
    source, target = as_corpus(corpus) if corpus else (None, None)
    o.load(model, runtime, languages).align_lines(source, target, **options).save(output)


@command("fr-en --format marian -o lex.s2t")
def table(
    model: o.ModelPath,
    output: o.Output = None,
    output_format: Annotated[
        str | None,
        Option(
            "--format",
            metavar="NAME",
            help="tsv, csv, xlsx, jsonl, table, fast_align or moses; or a shortlist: marian, ctranslate2 or sockeye. "
            "Default: tsv; on a terminal, table.",
        ),
    ] = None,
    *,
    which: Annotated[Keywords, Flags(WhichTable)],
    pruning: Annotated[Keywords, Flags(Pruning)],
    runtime: o.OnHost,
) -> None:
    """Write the word translation table, or a decoder's shortlist."""
    words = o.load_on_host(model, runtime).table(**which)
    words.save(output, console.format_for(output, output_format, "tsv"), **pruning)


@command("-i sample.fr-en -d -o -v", stand_in=True)
def fast_align(
    corpus: Annotated[str, Option("-i", "--input", metavar="FILE", help="`source ||| target` lines.")],
    flags: Annotated[Keywords, Flags(FastAlign)],
    runtime: o.Running,
    buffer: Annotated[
        int | None, Option("-b", "--thread_buffer_size", metavar="N", help="Accepted, and of no effect.")
    ] = None,
) -> None:
    """fast_align, with its flags and formats."""
    mwegpu.fast_align(corpus, **flags, **runtime).save()


@command("-i links.txt -c invert")
def atools(
    first: Annotated[str, Option("-i", "--input_1", metavar="FILE", help="Forward links.")],
    name: Annotated[str, Option("-c", "--command", metavar="NAME", help=_ATOOLS)],
    second: Annotated[
        str | None, Option("-j", "--input_2", metavar="FILE", help="Reverse links, or the reference.")
    ] = None,
    output: o.Output = None,
) -> None:
    """atools, with its flags and formats."""
    mwegpu.atools(name, first, second).save(output)


COMMANDS = (align, table, fast_align, atools)
