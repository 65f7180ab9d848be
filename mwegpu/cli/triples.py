from __future__ import annotations

from typing import Annotated

from typer import Argument, Option

from ..errors import SettingError
from ..messages import log
from . import options as o

Model = Annotated[str, Argument(metavar="MODEL", help="A folder made by `triples train`.")]
Relations = Annotated[
    list[str] | None,
    Option(
        "--relation",
        metavar="NAME=LABELS/TAGS/TAGS",
        help="One more relation, like SV=nsubj/VERB/NOUN; may be repeated.",
    ),
]
Particles = Annotated[bool, Option("--particles/--no-particles", help="A phrasal verb keeps its particle.")]
Method = Annotated[str, Option(help="frequency, lm, similarity or em: the paper's models A to D.")]


def extract(
    files: Annotated[list[str], Argument(metavar="FILE...", help="CoNLL-U files or folders; raw text with --spacy.")],
    output: o.Output = None,
    relations: Relations = None,
    particles: Particles = False,
    spacy: Annotated[str | None, Option(metavar="PIPELINE", help="Parse raw text with this spaCy pipeline.")] = None,
    encoding: o.Encoding = None,
    config: o.Config = None,
    quiet: o.Quiet = False,
) -> None:
    """Count the dependency triples of parsed text."""
    from ..formats.writers import write_tuples
    from ..triples import extraction

    counts = extraction.extract(*files, relations=relations or (), particles=particles, spacy=spacy, encoding=encoding)
    (log.info if counts else log.warning)("%s triples, %s distinct", f"{counts.total():,}", f"{len(counts):,}")
    write_tuples(
        ("head", "relation", "dependent", "count"),
        ((*triple, counts[triple]) for triple in sorted(sorted(counts), key=counts.__getitem__, reverse=True)),
        output,
    )


def train(
    source: Annotated[str, Argument(metavar="SOURCE", help="Triples, CoNLL-U, or a folder of them.")],
    target: Annotated[str, Argument(metavar="TARGET", help="The same in the target language.")],
    dictionary: Annotated[
        str, Option(metavar="FILE", help="word<TAB>translation lines, CC-CEDICT, or a model made by train.")
    ],
    output: Annotated[str, Option("--output", "-o", metavar="MODEL", help="The model folder.")],
    iterations: Annotated[int, Option(help="Of EM.")] = 5,
    smoothing: Annotated[
        float, Option(help="The count that the starting values are worth; 0 is the paper's EM.")
    ] = 3.0,
    relations: Relations = None,
    particles: Particles = False,
    resume: o.Resume = False,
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
    """Learn how triples translate from two unrelated corpora and a dictionary."""
    from ..runtime import Runtime
    from ..training.distributed import joined
    from ..triples.training import Settings, train_on

    settings, runtime = (
        Settings(iterations, smoothing, particles, tuple(relations or ())),
        Runtime(backend, device, threads, memory),
    )
    with joined(runtime) as cluster:
        if train_on(
            (source, target),
            dictionary,
            settings,
            (src_lang, tgt_lang),
            encoding,
            runtime,
            output,
            resume,
            cluster,
        ):
            log.info("saved %s", output)


def translate(
    model: Model,
    triple: Annotated[list[str] | None, Argument(metavar="[HEAD RELATION DEPENDENT]")] = None,
    source: Annotated[
        str | None, Option("--from", metavar="FILE", help="Triples as `triples extract` writes them.")
    ] = None,
    output: o.Output = None,
    top: Annotated[int, Option(help="Translations per triple.")] = 3,
    method: Method = "em",
    reverse: o.Reverse = False,
    encoding: o.Encoding = None,
    config: o.Config = None,
    quiet: o.Quiet = False,
) -> None:
    """Rank the translations of triples."""
    from collections.abc import Iterator
    from dataclasses import fields

    from ..formats.opener import open_stream
    from ..formats.text import Decoding
    from ..formats.writers import write_tuples
    from ..triples import TripleTranslation, load
    from ..triples.extraction import Triple, table_triples

    words = [o.typed(word) for word in triple or ()]
    if len(words) % 3 or not (words or source):
        raise SettingError("give HEAD RELATION DEPENDENT, such as `take VO decision`, or a list with --from FILE")

    def given() -> Iterator[Triple]:
        yield from zip(words[::3], words[1::3], words[2::3], strict=True)
        if source is not None:
            with open_stream(source) as stream:
                yield from (found for found, _ in table_triples(stream, Decoding(encoding)))

    rows = (
        tuple(vars(row).values()) for rows in load(model).translate_many(given(), top, method, reverse) for row in rows
    )
    write_tuples([field.name for field in fields(TripleTranslation)], rows, output)


def collocations(
    model: Model,
    output: o.Output = None,
    output_format: Annotated[
        str | None,
        Option("--format", help="tsv, csv, xlsx, jsonl, tbx or html. Default: by the name of -o, else tsv."),
    ] = None,
    top: Annotated[int | None, Option(help="How many collocations. Default: all.")] = None,
    min_llr: Annotated[float, Option(help="The log-likelihood ratio that makes a collocation.")] = 6.63,
    min_count: Annotated[int, Option(help="Its least occurrences.")] = 2,
    both: Annotated[
        bool, Option("--both/--no-both", help="Only those whose translation is a collocation too.")
    ] = False,
    method: Method = "em",
    reverse: o.Reverse = False,
    config: o.Config = None,
    quiet: o.Quiet = False,
) -> None:
    """List collocations with the translation that survives the round trip."""
    from ..formats.writers import Languages, write_rows
    from ..triples import load

    loaded = load(model)
    rows, codes = (
        loaded.collocation_rows(top, min_llr, min_count, both, method, reverse),
        (loaded.meta["source"]["language"], loaded.meta["target"]["language"]),
    )
    write_rows(list(rows), [rows], output, output_format, Languages(codes[::-1] if reverse else codes))


COMMANDS = (extract, train, translate, collocations)
