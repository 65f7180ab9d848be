"""`mwegpu evaluate`. Its rows are TSV under any name."""

import os
from typing import Annotated

from typer import Argument, Option

import mwegpu

from ..evaluation.settings import LinkScoring, ShortlistUse, WordMeasures
from ..expressions.settings import Scoring
from ..runtime.flags import Flags
from ..runtime.paths import as_corpus
from ..triples.settings import Ranking
from . import options as o
from .command import Keywords, command
from .console import console
from .triples import TripleModelPath

References = Annotated[
    str, Argument(metavar="REFERENCES", help="Lines of expression, tab, translation, tab, translation ...")
]


@command("fr-en references.tsv")
def translations(
    system: Annotated[str, Argument(metavar="MODEL|FILE", help="A model, or what `translate` wrote.")],
    references: References,
    output: o.Output = None,
    *,
    scoring: Annotated[Keywords, Flags(Scoring, o.RANKING, only=("reverse", "top", "method", "min_score", "weights"))],
    encoding: o.Encoding,
    runtime: o.Running,
) -> None:
    """Top-n accuracy, WER and PER, in percent."""
    scored = o.load(system, runtime) if os.path.isdir(system) else system
    console.deliver(mwegpu.evaluate.translations(scored, references, **scoring, **encoding), output, piped="tsv")


@command("fr-en references.tsv")
def coverage(
    model: o.ModelPath,
    references: References,
    output: o.Output = None,
    *,
    options: Annotated[Keywords, Flags(WordMeasures)],
    encoding: o.Encoding,
    runtime: o.Running,
) -> None:
    """Percent of the references' words among the best 10, 20 and 30 candidate words."""
    console.deliver(
        mwegpu.evaluate.coverage(o.load(model, runtime), references, **options, **encoding), output, piped="tsv"
    )


@command("regrouped.txt links.txt")
def alignment(
    links: Annotated[str, Argument(metavar="LINKS", help="A line of i-j links for each pair.")],
    reference: Annotated[str, Argument(metavar="REFERENCE", help="i-j for sure links, i?j for possible ones.")],
    output: o.Output = None,
    *,
    options: Annotated[Keywords, Flags(LinkScoring)],
) -> None:
    """Precision, recall and alignment error rate, in percent."""
    console.deliver(mwegpu.evaluate.alignment(links, reference, **options), output, piped="tsv")


@command("triples triples.references.tsv")
def triples(
    model: TripleModelPath,
    references: Annotated[
        str, Argument(metavar="REFERENCES", help="Lines of head, relation, dependent, target head, target dependent.")
    ],
    output: o.Output = None,
    *,
    options: Annotated[Keywords, Flags(Ranking, without=("top",))],
    encoding: o.Encoding,
) -> None:
    """Coverage, top-1, top-3 and oracle by relation, in percent."""
    console.deliver(
        mwegpu.evaluate.triples(mwegpu.triples.load(model), references, **options, **encoding), output, piped="tsv"
    )


@command("sample.fr sample.en sample.en --glossary references.tsv")
def idioms(
    source: Annotated[str, Argument(metavar="SOURCE", help="The sentences that were translated.")],
    system: Annotated[str, Argument(metavar="OUTPUT", help="The system's translations, line for line.")],
    reference: Annotated[str, Argument(metavar="REFERENCE", help="The right ones.")],
    glossary: Annotated[
        str, Option("--glossary", metavar="FILE", help="The expressions, with their translations if you have them.")
    ],
    output: o.Output = None,
    *,
    languages: o.Languages,
    encoding: o.Encoding,
) -> None:
    """BLEU with and without the expressions, and how often a glossary translation appears."""
    console.deliver(
        mwegpu.evaluate.idioms(source, system, reference, glossary, **languages, **encoding), output, piped="tsv"
    )


@command("lex.s2t sample.fr sample.en --model fr-en")
def shortlist(
    path: Annotated[
        str, Argument(metavar="SHORTLIST", help="For marian, sockeye or ctranslate2, or fast_align's table.")
    ],
    corpus: Annotated[list[str], Argument(metavar="CORPUS...", help="Held-out pairs, as for train.")],
    model: Annotated[str | None, Option("--model", metavar="MODEL", help="Cuts the text. Default: at spaces.")] = None,
    output: o.Output = None,
    *,
    options: Annotated[Keywords, Flags(ShortlistUse)],
    runtime: o.OnHost,
    encoding: o.Encoding,
) -> None:
    """Percent of the target tokens that a shortlist allows, and its mean size."""
    loaded = None if model is None else o.load_on_host(model, runtime)
    source, target = as_corpus(corpus)
    scores = mwegpu.evaluate.shortlist(path, source, target, model=loaded, **options, **encoding)
    console.deliver(scores, output, piped="tsv")


COMMANDS = (translations, coverage, alignment, shortlist, triples, idioms)
