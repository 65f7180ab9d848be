"""Working with a glossary and a model: looking up, checking, converting and serving."""

import os
import sys
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

import mwegpu

from ..expressions.settings import Scoring
from ..formats.read.settings import Input
from ..runtime.flags import Flags
from ..runtime.messages import counted, log
from ..runtime.paths import as_corpus
from ..server.settings import Serving
from . import options as o
from .command import Keywords, command
from .console import console, typed

if TYPE_CHECKING:
    from ..expressions.concordance import Line


def _for_reading(lines: Sequence["Line"]) -> Iterator[str]:
    from ..expressions.concordance import CLOSE, OPEN
    from ..formats.write.display import printable

    marks = str.maketrans({} if os.environ.get("NO_COLOR") else {OPEN: "\x1b[1;7m", CLOSE: "\x1b[0m"})
    for translation, group in groupby(lines, lambda line: line.translation):
        of_translation = list(group)
        yield f"{printable(translation) or 'no translation found'} ({counted(len(of_translation), 'pair')})"
        for line in of_translation:
            source, target = (printable(side).translate(marks) for side in (line.source, line.target))
            yield f"{line.pair:>8}  {source}\n{'':10}{target}"
        yield ""


@command('fr-en "carte de crédit"')
def concordance(
    model: o.ModelPath,
    expression: Annotated[str, Argument(metavar="EXPRESSION", help="... between words stands for a gap.")],
    output: o.Output = None,
    output_format: o.TableFormat = None,
    *,
    options: Annotated[Keywords, Flags(Scoring, only=("reverse", "exact", "max_gap"))],
    runtime: o.OnHost,
) -> None:
    """Show every pair that holds an expression, grouped by translation."""
    o.check_output(output, output_format, glossary=False)
    lines = o.load_on_host(model, runtime).concordance(typed(expression), **options)
    if not lines:
        log.warning(
            "no pair holds %r; check its spelling, or add --reverse if it is in the target language", expression
        )
    if output is None and output_format is None and sys.stdout.isatty():
        sys.stdout.writelines(f"{line}\n" for line in _for_reading(lines))
    else:
        lines.save(output, output_format)


@command("sample.fr sample.en --glossary references.tsv")
def check(
    corpus: o.Corpus,
    glossary: Annotated[str, Option(metavar="FILE", help="As extract writes it, or term<TAB>translation... lines.")],
    output: o.Output = None,
    output_format: o.TableFormat = None,
    *,
    reading: o.Reading,
    runtime: o.Running,
) -> None:
    """List the pairs that do not follow a glossary. Exits with 1 if there are any."""
    o.check_output(output, output_format, glossary=False)
    source, target = as_corpus(corpus)
    findings = mwegpu.check(source, target, glossary=glossary, **reading, **runtime)
    console.deliver(findings, output, output_format)
    if findings:
        console.finish()
        raise Exit(1)


@command("references.tsv --src-lang fr --tgt-lang en -o references.tbx")
def convert(
    glossary: Annotated[
        str, Argument(metavar="GLOSSARY", help="As extract writes it; or a termbase, a list, or decisions.")
    ],
    output: o.Output = None,
    output_format: o.Format = None,
    decisions: Annotated[str | None, Option(metavar="FILE", help="From the review page, or from serve.")] = None,
    accepted: Annotated[bool, Option("--accepted", help="Leave out what is not yet reviewed.")] = False,
    *,
    options: Annotated[Keywords, Flags(Input, o.READING, only=("src_lang", "tgt_lang", "encoding"))],
) -> None:
    """Write a glossary in another format, with or without decisions."""
    o.check_output(output, output_format, kept=decisions)
    console.deliver(mwegpu.convert(glossary, decisions, accepted=accepted, **options), output, output_format)


@command("fr-en --port 0")
def serve(
    model: o.ModelPath, options: Annotated[Keywords, Flags(Serving)], languages: o.Languages, runtime: o.Running
) -> None:
    """Serve the review page with live look-up, and a JSON API."""
    options.setdefault("decisions", f"{os.path.abspath(model)}.decisions.json")
    mwegpu.serve(o.load(model, runtime, languages), **options)


COMMANDS = (concordance, check, convert, serve)
