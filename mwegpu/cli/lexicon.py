"""`mwegpu lexicon`."""

from typing import Annotated

from typer import Argument, Option

import mwegpu

from ..formats.read.settings import Input
from ..language.settings import Tagging
from ..lexicon.settings import Comparing, Covering, Filtering, Merging, Pairing, Units, Voting
from ..runtime.devices import Runtime
from ..runtime.errors import SettingError
from ..runtime.flags import Flags
from ..runtime.messages import log
from ..runtime.paths import one_or_two
from . import options as o
from .command import RUNNING, Keywords, command
from .console import console

_READING = Flags(Input, o.READING, without=("unaligned", "presplit"))
Documents = Annotated[
    list[str],
    Argument(
        metavar="FILE...",
        help="A table of paired documents (--columns title+text joins fields), or two folders with matching names.",
    ),
]


@command("fr-en --reverse")
def units(
    model: o.ModelPath,
    output: o.Output = None,
    output_format: o.Format = None,
    *,
    options: Annotated[Keywords, Flags(Units)],
    encoding: o.Encoding,
    runtime: o.OnHost,
) -> None:
    """Multiword translations of every single word, by Local Bests (Chen and Du 2003)."""
    from ..lexicon.multiword_units import unit_stream
    from ..model import core_of

    loaded = o.load_on_host(model, runtime)
    console.deliver(unit_stream(core_of(loaded), Units.of(options), **encoding), output, output_format)


@command("documents.jsonl --columns fr,en --top 1")
def comparable(
    files: Documents,
    source: Annotated[
        str | None, Option("--from", metavar="FILE", help="The terms to translate. Default: the keyterms.")
    ] = None,
    output: o.Output = None,
    output_format: o.Format = None,
    *,
    options: Annotated[Keywords, Flags(Comparing, o.RANKING), _READING, Flags(Tagging, o.READING)],
    runtime: o.Running,
) -> None:
    """Term translations from documents that are paired, but are not translations."""
    from ..formats.read.tables.lists import read_expressions
    from ..formats.read.text import Decoding

    o.check_output(output, output_format)
    language = options.get("tgt_lang" if options["reverse"] else "src_lang")
    first, second = one_or_two(files)
    terms = None if source is None else read_expressions(source, Decoding(options.get("encoding"), (language,)))
    console.deliver(mwegpu.lexicon.comparable(first, second, terms=terms, **options, **runtime), output, output_format)


@command("documents.jsonl --columns fr,en -o mined.txt")
def fragments(
    files: Documents,
    model: Annotated[
        str | None, Option("--model", metavar="MODEL", help="A model for the same languages, whose tables then help.")
    ] = None,
    output: Annotated[
        str | None,
        Option(
            "--output",
            "-o",
            metavar="FILE",
            help="`source ||| target` lines; with scores if it is .tsv, .csv, .xlsx or .jsonl.",
        ),
    ] = None,
    *,
    options: Annotated[Keywords, Flags(Pairing), _READING, Flags(Runtime, RUNNING)],
) -> None:
    """Parallel sentences and fragments in such documents, as a corpus that train reads."""
    o.check_output(output, "tsv")
    tables = None if model is None else o.load_on_host(model, {})
    console.deliver(mwegpu.lexicon.fragments(*one_or_two(files), model=tables, **options), output)


@command("fr-en references.tsv --labels labels.tsv")
def filter_(
    model: o.ModelPath,
    glossary: Annotated[str, Argument(metavar="GLOSSARY", help="What translate or extract wrote, or any word list.")],
    labels: Annotated[
        str, Option(metavar="FILE", help="source, target, and accepted or rejected, as the review page exports them.")
    ],
    output: o.Output = None,
    output_format: o.Format = None,
    *,
    options: Annotated[Keywords, Flags(Filtering), Flags(Tagging, o.READING)],
    encoding: o.Encoding,
    runtime: o.Running,
) -> None:
    """Remove noisy entries, with a random forest that learns from your labels."""
    o.check_output(output, output_format)
    kept = mwegpu.lexicon.filter_entries(o.load(model, runtime), glossary, labels, **options, **encoding)
    console.deliver(kept, output, output_format)


@command("dictionary.tsv references.tsv --priority")
def merge(
    files: Annotated[list[str], Argument(metavar="LEXICON...", help="The most trusted first.")],
    output: o.Output = None,
    output_format: o.Format = None,
    conflicts: Annotated[
        str | None, Option(metavar="FILE", help="List the terms on which two lexicons have nothing in common.")
    ] = None,
    *,
    options: Annotated[Keywords, Flags(Merging), Flags(Input, o.READING, only=("src_lang", "tgt_lang", "encoding"))],
) -> None:
    """Merge lexicons, with each entry's provenance."""
    o.check_output(output, output_format)
    merged, disputed = mwegpu.lexicon.merge(files, **options)
    terms, listed = list(dict.fromkeys(conflict.source for conflict in disputed)), ""
    if conflicts is not None:
        disputed.save(conflicts)
    elif terms:
        listed = f": {', '.join(terms[:10])}{', ...' * (len(terms) > 10)}; --conflicts FILE lists them"
    log.info("%s entries; %s terms in conflict%s", f"{len(merged):,}", f"{len(terms):,}", listed)
    console.deliver(merged, output, output_format)


@command("dictionary.tsv sample.fr --top 5")
def coverage(
    lexicon: Annotated[str, Argument(metavar="LEXICON", help="What translate or extract wrote, or any word list.")],
    text: Annotated[str, Argument(metavar="TEXT", help="Plain text, or CoNLL-U to match lemmas too.")],
    output: o.Output = None,
    *,
    options: Annotated[Keywords, Flags(Covering)],
    languages: o.Languages,
    encoding: o.Encoding,
) -> None:
    """The share of a text's tokens and types that a lexicon covers, and the most frequent gaps."""
    language = languages.get("tgt_lang" if Covering.of(options).reverse else "src_lang")
    console.deliver(mwegpu.lexicon.coverage(lexicon, text, language=language, **options, **encoding), output)


@command("sample.fr --language fr --min-count 3")
def gender(
    files: Annotated[list[str], Argument(metavar="TEXT...", help="CoNLL-U, or plain text.")],
    output: o.Output = None,
    *,
    options: Annotated[Keywords, Flags(Voting)],
    encoding: o.Encoding,
) -> None:
    """Each noun's class, by the votes of the determiners seen with it."""
    from ..formats.read.languages import from_flag
    from ..lexicon.noun_classes import parse_classes

    options["language"] = from_flag("--src-lang", options.get("language"))
    options["classes"] = parse_classes(options["classes"]) if options.get("classes") else None
    found = mwegpu.lexicon.gender(files, **options, **encoding)
    if not found:
        raise SettingError("no noun was seen after one of the determiners; check --src-lang, or name them with --class")
    console.deliver(found, output)


COMMANDS = (units, comparable, fragments, filter_, merge, coverage, gender)
