"""`mwegpu triples`."""

from collections.abc import Iterator
from typing import Annotated

from typer import Argument, Option

import mwegpu

from ..runtime.devices import Runtime
from ..runtime.errors import SettingError
from ..runtime.flags import Flags, Resuming
from ..runtime.messages import log
from ..triples.settings import Collocating, Estimating, Parsing, Ranking
from . import options as o
from .command import Keywords, command
from .console import console, typed

TripleModelPath = Annotated[str, Argument(metavar="MODEL", help="A folder made by `triples train`.")]


@command("parsed.conllu")
def extract(
    files: Annotated[list[str], Argument(metavar="FILE...", help="CoNLL-U files or folders; raw text with --spacy.")],
    output: o.Output = None,
    *,
    options: Annotated[Keywords, Flags(Parsing)],
    encoding: o.Encoding,
) -> None:
    """Count the dependency triples of parsed text."""
    counts = mwegpu.triples.extract(*files, **options, **encoding)
    (log.info if counts else log.warning)("%s triples, %s distinct", f"{counts.total():,}", f"{len(counts):,}")
    console.deliver(counts, output)


@command("triples.fr.tsv triples.en.tsv --dictionary dictionary.tsv -o triples")
def train(
    source: Annotated[str, Argument(metavar="SOURCE", help="Triples, CoNLL-U, or a folder of them.")],
    target: Annotated[str, Argument(metavar="TARGET", help="The same in the target language.")],
    dictionary: Annotated[
        str, Option(metavar="FILE", help="word<TAB>translation lines, CC-CEDICT, or a model made by train.")
    ],
    output: o.ModelOutput,
    training: Annotated[Keywords, Flags(Estimating), Flags(Resuming)],
    languages: o.Languages,
    encoding: o.Encoding,
    runtime: o.Running,
) -> None:
    """Learn how triples translate from two unrelated corpora and a dictionary."""
    from ..triples.training import train_on

    settings, codes = Estimating.of(training), (languages.get("src_lang"), languages.get("tgt_lang"))
    with mwegpu.joined(**runtime) as cluster:  # unlike `triples.train`, no rank opens the folder afterwards
        reading = (codes, encoding.get("encoding"))
        train_on(
            (source, target), dictionary, settings, *reading, Runtime.of(runtime), output, training["resume"], cluster
        )


@command("triples prendre VO décision")
def translate(
    model: TripleModelPath,
    triple: Annotated[
        list[str] | None, Argument(metavar="[HEAD RELATION DEPENDENT]", help="One triple, or several.")
    ] = None,
    source: Annotated[
        str | None, Option("--from", metavar="FILE", help="Triples as `triples extract` writes them.")
    ] = None,
    output: o.Output = None,
    *,
    options: Annotated[Keywords, Flags(Ranking)],
    encoding: o.Encoding,
) -> None:
    """Rank the translations of triples."""
    from ..formats.read.opener import open_stream
    from ..formats.read.text import Decoding
    from ..triples.extraction import Triple, table_triples

    words = [typed(word) for word in triple or ()]
    if len(words) % 3 or not (words or source):
        raise SettingError("give HEAD RELATION DEPENDENT, such as `take VO decision`, or a list with --from FILE")

    def given() -> Iterator[Triple]:
        yield from zip(words[::3], words[1::3], words[2::3], strict=True)
        if source is not None:
            with open_stream(source) as stream:
                yield from (found for found, _ in table_triples(stream, Decoding(**encoding)))

    console.deliver(mwegpu.triples.load(model).translate_many(given(), **options), output)


@command("triples --both")
def collocations(
    model: TripleModelPath,
    output: o.Output = None,
    output_format: o.Format = None,
    *,
    options: Annotated[Keywords, Flags(Collocating)],
) -> None:
    """List collocations with the translation that survives the round trip."""
    console.deliver(mwegpu.triples.load(model).collocations(**options), output, output_format)


COMMANDS = (extract, train, translate, collocations)
