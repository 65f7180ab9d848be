from __future__ import annotations

from typing import Annotated

from typer import Argument, Option

from ..errors import SettingError
from ..messages import log
from . import options as o

Documents = Annotated[
    list[str],
    Argument(
        metavar="FILE...",
        help="JSON Lines or another table of paired documents; or two folders with matching file names.",
    ),
]
Fields = Annotated[str | None, Option("--columns", metavar="SOURCE,TARGET", help="The fields; title+text joins two.")]


def units(
    model: o.ModelPath,
    level: Annotated[int, Option(help="1 to 4: entries that so many of the four measures chose. 0: all.")] = 0,
    reverse: o.Reverse = False,
    min_count: Annotated[int, Option(help="Least pairs of a source word.")] = 1,
    not_first: Annotated[
        str | None, Option(metavar="FILE", help="Words that start no unit. Default: the function words.")
    ] = None,
    not_last: Annotated[
        str | None, Option(metavar="FILE", help="Words that end no unit. Default: the function words.")
    ] = None,
    output: o.Output = None,
    output_format: o.Format = None,
    encoding: o.Encoding = None,
    threads: o.Threads = None,
    config: o.Config = None,
    quiet: o.Quiet = False,
) -> None:
    """Multiword translations of every single word, by Local Bests (Chen and Du 2003)."""
    from ..expressions.glossary import languages_of
    from ..formats.lists import read_expressions
    from ..formats.text import Decoding
    from ..formats.writers import write_rows
    from ..lexicon.multiword_units import HEADER, unit_rows
    from ..model import load

    loaded = load(model, backend="cpu", threads=threads)
    first, last = (
        None if path is None else list(read_expressions(path, Decoding(encoding))) for path in (not_first, not_last)
    )
    write_rows(
        HEADER,
        unit_rows(loaded, level, reverse, min_count, first, last),
        output,
        output_format,
        languages_of(*loaded.texts(reverse)),
    )


def comparable(
    files: Documents,
    columns: Fields = None,
    source: Annotated[
        str | None, Option("--from", metavar="FILE", help="The terms to translate. Default: the keyterms.")
    ] = None,
    output: o.Output = None,
    output_format: o.Format = None,
    top: o.Top = 3,
    method: Annotated[str, Option(help="combined, wintian or dice.")] = "combined",
    reverse: o.Reverse = False,
    max_length: Annotated[int, Option(help="The most words of a term.")] = 5,
    min_documents: Annotated[int, Option(help="Least documents of a keyterm.")] = 3,
    min_score: o.MinScore = 0.0,
    src_conllu: o.Conllu = None,
    tgt_conllu: o.Conllu = None,
    src_lang: o.SrcLang = None,
    tgt_lang: o.TgtLang = None,
    encoding: o.Encoding = None,
    backend: o.Backend = "auto",
    device: o.Device = None,
    threads: o.Threads = None,
    memory: o.Memory = None,
    config: o.Config = None,
    quiet: o.Quiet = False,
) -> None:
    """Term translations from documents that are paired, but are not translations."""
    from ..expressions.glossary import languages_of
    from ..expressions.results import COLUMNS
    from ..formats.lists import read_expressions
    from ..formats.text import Decoding
    from ..formats.units import Reading
    from ..formats.writers import choose_format, write_rows
    from ..lexicon.term_translation import Comparing, open_comparer
    from ..runtime import Runtime

    settings, name = (
        Comparing(top, method, reverse, max_length, min_documents, min_score),
        choose_format(output, output_format),
    )
    terms = (
        None
        if source is None
        else list(read_expressions(source, Decoding(encoding, (tgt_lang if reverse else src_lang,))))
    )
    reading, runtime = (
        Reading.of(src_lang, tgt_lang, encoding, columns),
        Runtime(backend, device, threads, memory),
    )
    comparer = open_comparer(*o.split_corpus(files), reading, settings, [src_conllu or (), tgt_conllu or ()], runtime)
    write_rows(
        COLUMNS,
        (results.rows for results in comparer.translate(terms)),
        output,
        name,
        languages_of(*comparer.texts),
    )


def fragments(
    files: Documents,
    columns: Fields = None,
    model: Annotated[
        str | None,
        Option("--model", metavar="MODEL", help="A model for the same languages, whose tables then help."),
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
    min_score: Annotated[float, Option(help="The least coverage of two parallel sentences.")] = 0.4,
    src_lang: o.SrcLang = None,
    tgt_lang: o.TgtLang = None,
    encoding: o.Encoding = None,
    backend: o.Backend = "auto",
    device: o.Device = None,
    threads: o.Threads = None,
    memory: o.Memory = None,
    config: o.Config = None,
    quiet: o.Quiet = False,
) -> None:
    """Parallel sentences and fragments in such documents, as a corpus that train reads."""
    from ..formats.opener import plain_name
    from ..formats.output import open_output
    from ..formats.units import Reading
    from ..formats.writers import TABLE_FORMATS, write_tuples
    from ..lexicon.parallel_fragments import Fragment, find_fragments
    from ..model import load
    from ..runtime import Runtime

    tables, reading = (
        None if model is None else load(model, backend="cpu"),
        Reading.of(src_lang, tgt_lang, encoding, columns),
    )
    found = find_fragments(
        *o.split_corpus(files), reading, tables, min_score, Runtime(backend, device, threads, memory)
    )
    if plain_name(output or "").rpartition(".")[2] in TABLE_FORMATS:
        write_tuples(Fragment._fields, found, output)
        return
    with open_output(output) as file:
        file.writelines(
            (" ||| ".join(side.replace("|||", "| | |") for side in fragment[:2]) + "\n").encode() for fragment in found
        )


def filter_(
    model: o.ModelPath,
    glossary: Annotated[str, Argument(metavar="GLOSSARY", help="What translate or extract wrote, or any word list.")],
    labels: Annotated[
        str,
        Option(metavar="FILE", help="source, target, and accepted or rejected, as the review page exports them."),
    ],
    output: o.Output = None,
    output_format: o.Format = None,
    min_score: Annotated[float, Option(help="Keep the entries that are this likely to be accepted.")] = 0.5,
    parse: Annotated[
        str | None,
        Option(metavar="FILE", help="CoNLL-U of the corpus's target side, for the parser feature."),
    ] = None,
    src_conllu: o.Conllu = None,
    tgt_conllu: o.Conllu = None,
    encoding: o.Encoding = None,
    backend: o.Backend = "auto",
    device: o.Device = None,
    threads: o.Threads = None,
    memory: o.Memory = None,
    config: o.Config = None,
    quiet: o.Quiet = False,
) -> None:
    """Remove noisy entries, with a random forest that learns from your labels."""
    from ..expressions.glossary import languages_of
    from ..formats.lexicons import ranked_rows, read_labels, read_lexicon
    from ..formats.text import Decoding
    from ..formats.writers import write_tuples
    from ..lexicon import filter_entries
    from ..model import load

    loaded, entries = (
        load(model, backend=backend, device=device, threads=threads, memory=memory),
        read_lexicon(glossary, Decoding(encoding)),
    )
    scored = filter_entries(
        loaded,
        entries,
        read_labels(labels, Decoding(encoding)),
        parse=parse,
        src_conllu=src_conllu or (),
        tgt_conllu=tgt_conllu or (),
        name=labels,
    )
    kept = [entry for entry in scored if (entry.score or 0) >= min_score]
    log.info("%s of %s entries kept", f"{len(kept):,}", f"{len(scored):,}")
    write_tuples(
        ("source", "rank", "target", "score"),
        ranked_rows(kept),
        output,
        output_format,
        languages_of(*loaded.texts()),
    )


def merge(
    files: Annotated[list[str], Argument(metavar="LEXICON...", help="The most trusted first.")],
    output: o.Output = None,
    output_format: o.Format = None,
    mode: Annotated[str, Option(help="union or intersection.")] = "union",
    priority: Annotated[
        bool,
        Option(
            "--priority/--no-priority",
            help="A term keeps only the translations of the first lexicon that has it.",
        ),
    ] = False,
    conflicts: Annotated[
        str | None,
        Option(metavar="FILE", help="List the terms on which two lexicons have nothing in common."),
    ] = None,
    src_lang: o.SrcLang = None,
    tgt_lang: o.TgtLang = None,
    encoding: o.Encoding = None,
    config: o.Config = None,
    quiet: o.Quiet = False,
) -> None:
    """Merge lexicons, with each entry's provenance."""
    from ..formats.languages import from_flag
    from ..formats.writers import Languages, write_tuples
    from ..lexicon import merging

    merged, disputed = merging.merge(files, mode, priority, encoding)
    write_tuples(
        merging.Merged._fields,
        merged,
        output,
        output_format,
        Languages((from_flag("--src-lang", src_lang), from_flag("--tgt-lang", tgt_lang))),
    )
    if conflicts is not None:
        write_tuples(merging.Conflict._fields, disputed, conflicts)
    terms = list(dict.fromkeys(conflict.source for conflict in disputed))
    listed = (
        f": {', '.join(terms[:10])}{', ...' * (len(terms) > 10)}; --conflicts FILE lists them"
        if terms and conflicts is None
        else ""
    )
    log.info("%s entries; %s terms in conflict%s", f"{len(merged):,}", f"{len(terms):,}", listed)


def coverage(
    lexicon: Annotated[str, Argument(metavar="LEXICON")],
    text: Annotated[str, Argument(metavar="TEXT", help="Plain text, or CoNLL-U to match lemmas too.")],
    top: Annotated[int, Option(min=0, help="How many gaps to list.")] = 20,
    reverse: Annotated[
        bool, Option("--reverse/--no-reverse", help="The text is in the lexicon's target language.")
    ] = False,
    output: o.Output = None,
    src_lang: o.SrcLang = None,
    tgt_lang: o.TgtLang = None,
    encoding: o.Encoding = None,
    config: o.Config = None,
    quiet: o.Quiet = False,
) -> None:
    """The share of a text's tokens and types that a lexicon covers, and the most frequent gaps."""
    from .. import lexicon as tools
    from ..formats.writers import write_tuples

    found = tools.coverage(lexicon, text, reverse, encoding, tgt_lang if reverse else src_lang)
    rows = [
        ("tokens", "", found.covered_tokens, found.tokens),
        ("types", "", found.covered_types, found.types),
    ]
    rows += [("gap", word, count, found.tokens) for word, count in found.gaps[:top]]
    write_tuples(
        ("what", "word", "count", "of", "percent"),
        [(*row, round(100 * row[2] / row[3], 2)) for row in rows],
        output,
    )


def gender(
    files: Annotated[list[str], Argument(metavar="TEXT...", help="CoNLL-U, or plain text.")],
    src_lang: Annotated[
        str | None, Option("--src-lang", "--language", metavar="L", help="nl, fr and de have presets.")
    ] = None,
    classes: Annotated[
        list[str] | None,
        Option("--class", metavar="NAME=DETERMINERS", help="Like f=la,une; once for each class."),
    ] = None,
    capitalised: Annotated[
        bool | None, Option("--capitalised/--no-capitalised", help="The language capitalises its nouns.")
    ] = None,
    min_count: Annotated[int, Option(help="Least contexts of a noun.")] = 1,
    output: o.Output = None,
    encoding: o.Encoding = None,
    config: o.Config = None,
    quiet: o.Quiet = False,
) -> None:
    """Each noun's class, by the votes of the determiners seen with it."""
    from ..formats.languages import from_flag
    from ..formats.writers import write_tuples
    from ..lexicon import noun_classes

    given = noun_classes.parse_classes(classes) if classes else None
    found = noun_classes.gender(
        files,
        from_flag("--src-lang", src_lang),
        classes=given,
        capitalised=capitalised,
        min_count=min_count,
        encoding=encoding,
    )
    if not found:
        raise SettingError("no noun was seen after one of the determiners; check --src-lang, or name them with --class")
    write_tuples(noun_classes.Gender._fields, found, output)


COMMANDS = (units, comparable, fragments, filter_, merge, coverage, gender)
