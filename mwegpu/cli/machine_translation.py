"""What a decoder takes."""

import os
from typing import Annotated

from typer import Argument, Option

import mwegpu

from ..language.settings import Tagging
from ..mt.settings import Grouping, Marking, Phrasing
from ..runtime.errors import SettingError
from ..runtime.flags import Flags
from ..runtime.messages import log
from . import options as o
from .command import Keywords, command
from .console import console


@command("fr-en --max-length 4 -o phrase-table.gz")
def phrases(
    model: o.ModelPath, output: o.Output = None, *, options: Annotated[Keywords, Flags(Phrasing)], runtime: o.Running
) -> None:
    """Write a Moses phrase table."""
    o.load(model, runtime).phrases(**options).save(output)


@command("fr-en -o groups.tsv --links regrouped.txt")
def group(
    model: o.ModelPath,
    output: Annotated[
        str | None, Option("--output", "-o", metavar="FILE", help="The dictionary. Default: standard output.")
    ] = None,
    links: Annotated[
        str | None, Option(metavar="FILE", help="The new links. Default: the name of -o with .links added.")
    ] = None,
    tuples: Annotated[
        str | None, Option(metavar="FILE", help="Each pair's tuples, from the union of the new links.")
    ] = None,
    *,
    options: Annotated[Keywords, Flags(Grouping), Flags(Tagging, o.READING)],
    runtime: o.Running,
) -> None:
    """Group bilingual expressions and align again (Lambert and Banchs 2006)."""
    o.check_output(output, glossary=False)
    groups = o.load(model, runtime).group(**options)
    if links := links or (f"{output}.links" if output not in (None, "-") else None):
        groups.links().save(links)
    else:
        log.warning("the new links are not written; name a file with --links")
    if tuples is not None:
        groups.tuples().save(tuples)
    console.deliver(groups.dictionary, output)


@command("fr-en sample.fr -o marked.xml")
def markup(
    model: Annotated[
        str, Argument(metavar="MODEL|GLOSSARY", help="A folder made by train; for jsonl, a glossary too.")
    ],
    file: Annotated[str, Argument(metavar="FILE", help="Source text, a sentence per line. - is standard input.")],
    source: Annotated[
        str | None,
        Option("--from", metavar="FILE", help="The expressions to mark. Default: those that `discover` finds."),
    ] = None,
    output: o.Output = None,
    *,
    scoring: Annotated[
        Keywords, Flags(Marking, o.RANKING, only=("reverse", "exact", "top", "method", "min_score", "weights"))
    ],
    output_format: Annotated[
        str | None,
        Option(
            "--format", metavar="NAME", help="moses, or jsonl for a prompt. Default: by the name of -o, else moses."
        ),
    ] = None,
    languages: o.Languages,
    encoding: o.Encoding,
    runtime: o.Running,
) -> None:
    """Mark expressions in new text with their translations, for Moses or for a prompt."""
    from ..formats.read.tables.lists import read_expressions
    from ..formats.read.text import Decoding, lines_of
    from ..formats.write.writers import named_format
    from ..model import core_of

    as_json = named_format(output) == "jsonl" or os.path.isfile(model)
    output_format = Marking(format=output_format or ("jsonl" if as_json else "moses")).format
    if os.path.isfile(model):
        if output_format != "jsonl" or source is not None or scoring["reverse"]:
            raise SettingError("a glossary gives --format jsonl only, without --from or --reverse; or name a model")
        lines = lines_of(file, Decoding(encoding.get("encoding"), (languages.get("src_lang"),)))
        chosen = {name: scoring[name] for name in ("top", "min_score", "exact")}
        mwegpu.markup(lines, model, **chosen, **languages, **encoding).save(output)
        return
    loaded = o.load(model, runtime, languages)
    decoding = Decoding(encoding.get("encoding"), (core_of(loaded).texts(scoring["reverse"])[0].language,))
    expressions = None if source is None else read_expressions(source, decoding)
    loaded.markup(lines_of(file, decoding), expressions, format=output_format, **scoring).save(output)


COMMANDS = (phrases, group, markup)
