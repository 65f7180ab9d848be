from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Annotated

from typer import Argument, Option

from . import options as o
from .triples import Method as TripleMethod

References = Annotated[
    str, Argument(metavar="REFERENCES", help="Lines of expression, tab, translation, tab, translation ...")
]


def _print(rows: Sequence[Mapping[str, object]], output: str | None) -> None:
    from ..formats.output import open_output

    lines = [
        list(rows[0]),
        *([f"{value:.2f}" if isinstance(value, float) else str(value) for value in row.values()] for row in rows),
    ]
    with open_output(output) as file:
        file.write("".join("\t".join(line) + "\n" for line in lines).encode())


def translations(
    system: Annotated[str, Argument(metavar="MODEL|FILE", help="A model, or what `translate` wrote.")],
    references: References,
    top: o.Top = 3,
    method: o.Method = "fitted",
    reverse: o.Reverse = False,
    weights: o.Weights = None,
    min_score: o.MinScore = 0.0,
    encoding: o.Encoding = None,
    output: o.Output = None,
    backend: o.Backend = "auto",
    device: o.Device = None,
    threads: o.Threads = None,
    memory: o.Memory = None,
    config: o.Config = None,
    quiet: o.Quiet = False,
) -> None:
    """Top-n accuracy, WER and PER, in percent."""
    import os

    from ..evaluation import systems
    from ..evaluation.references import read_references
    from ..formats.text import Decoding
    from ..model import load

    wanted = read_references(references, Decoding(encoding))
    if os.path.isdir(system):
        model = load(system, backend=backend, device=device, threads=threads, memory=memory)
        scores = systems.score_model(
            model, wanted, top, method=method, reverse=reverse, weights=weights, min_score=min_score
        )
    else:
        scores = systems.score_file(system, Decoding(encoding), wanted, top, min_score)
    _print([scores], output)


def coverage(
    model: o.ModelPath,
    references: References,
    measure: Annotated[
        list[str] | None, Option(help="mi, chi-square, dice, ibm1 or ncf; may be repeated. Default: all.")
    ] = None,
    reverse: o.Reverse = False,
    encoding: o.Encoding = None,
    output: o.Output = None,
    backend: o.Backend = "auto",
    device: o.Device = None,
    threads: o.Threads = None,
    memory: o.Memory = None,
    config: o.Config = None,
    quiet: o.Quiet = False,
) -> None:
    """Percent of the references' words that are among the best 10, 20 and 30 candidate words."""
    from ..evaluation import systems
    from ..evaluation.references import read_references
    from ..expressions.candidate_words import MEASURES
    from ..formats.text import Decoding
    from ..model import load

    loaded, wanted = (
        load(model, backend=backend, device=device, threads=threads, memory=memory),
        read_references(references, Decoding(encoding)),
    )
    _print(
        [{"measure": name, **systems.score_coverage(loaded, wanted, name, reverse)} for name in measure or MEASURES],
        output,
    )


def alignment(
    links: Annotated[str, Argument(metavar="LINKS", help="A line of i-j links for each pair.")],
    reference: Annotated[str, Argument(metavar="REFERENCE", help="i-j for sure links, i?j for possible ones.")],
    head: Annotated[bool, Option("--head", help="The reference covers only the first lines of LINKS.")] = False,
    corpus: Annotated[
        list[str] | None,
        Option(metavar="FILE", help="The tokenised corpus, to check every position; once for each of its files."),
    ] = None,
    output: o.Output = None,
    config: o.Config = None,
    quiet: o.Quiet = False,
) -> None:
    """Precision, recall and alignment error rate, in percent."""
    import numpy as np

    from mwegpu_kernels.host.chunks import split_chunks

    from ..corpus.reader import sides
    from ..evaluation.alignment import score_links
    from ..formats.links import check_positions, read_links, with_lines
    from ..formats.pairs import read_units
    from ..formats.units import Reading

    found, wanted = read_links(links), read_links(reference)
    if wanted.rows > found.rows and wanted.offsets[found.rows] == wanted.offsets[-1]:
        wanted = wanted.slice(0, found.rows)
    found = with_lines(
        links,
        found.slice(0, min(wanted.rows, found.rows)) if head else found,
        wanted.rows,
        f"{reference} (see --head)",
    )
    if corpus:
        sentences = sides(list(read_units(*o.split_corpus(corpus), Reading.of())))
        lengths = [np.append(split_chunks(own)[0].lengths(), np.zeros(wanted.rows, np.int64)) for own in sentences]
        check_positions(links, found, *lengths)
        check_positions(reference, wanted, *lengths)
    _print([score_links(found, wanted)], output)


def triples(
    model: Annotated[str, Argument(metavar="MODEL", help="A folder made by `triples train`.")],
    references: Annotated[
        str,
        Argument(metavar="REFERENCES", help="Lines of head, relation, dependent, target head, target dependent."),
    ],
    method: TripleMethod = "em",
    reverse: o.Reverse = False,
    encoding: o.Encoding = None,
    output: o.Output = None,
    config: o.Config = None,
    quiet: o.Quiet = False,
) -> None:
    """Coverage, top-1, top-3 and oracle by relation, in percent."""
    from ..evaluation.triples import read_triple_references, score_triples
    from ..formats.text import Decoding
    from ..triples import load

    _print(
        score_triples(load(model), read_triple_references(references, Decoding(encoding)), method, reverse),
        output,
    )


def idioms(
    source: Annotated[str, Argument(metavar="SOURCE", help="The sentences that were translated.")],
    system: Annotated[str, Argument(metavar="OUTPUT", help="The system's translations, line for line.")],
    reference: Annotated[str, Argument(metavar="REFERENCE", help="The right ones.")],
    glossary: Annotated[
        str,
        Option("--glossary", metavar="FILE", help="The expressions, with their translations if you have them."),
    ],
    src_lang: o.SrcLang = None,
    tgt_lang: o.TgtLang = None,
    encoding: o.Encoding = None,
    output: o.Output = None,
    config: o.Config = None,
    quiet: o.Quiet = False,
) -> None:
    """BLEU on the sentences with and without the expressions, and how often a glossary translation appears."""
    from ..errors import InputError
    from ..evaluation.idioms import score_idioms
    from ..formats.lexicons import read_glossary
    from ..formats.text import Decoding, lines_of

    texts = [
        list(lines_of(path, Decoding(encoding, (language,))))
        for path, language in ((source, src_lang), (system, tgt_lang), (reference, tgt_lang))
    ]
    size = max((number for lines in texts for number, line in enumerate(lines, 1) if line.strip()), default=0)
    for path, lines in zip((source, system, reference), texts, strict=True):
        if len(lines) < max(size, 1):
            raise InputError(
                path,
                f"it has {len(lines)} lines, where {max(size, 1)} are due; "
                "all three files need one line for each sentence",
                len(lines) + 1,
            )
    _print(
        score_idioms(
            texts[0][:size],
            texts[1][:size],
            texts[2][:size],
            read_glossary(glossary, Decoding(encoding)),
            tgt_lang,
        ),
        output,
    )


COMMANDS = (translations, coverage, alignment, triples, idioms)
