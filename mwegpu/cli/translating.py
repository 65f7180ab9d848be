"""The main job: from a corpus to a model, and from a model to translations."""

from dataclasses import replace
from typing import Annotated

from typer import Argument, Option

import mwegpu

from ..expressions.settings import OF_PAIRS, Explaining, Scoring
from ..formats.read.settings import Input
from ..mt.settings import Sifting
from ..runtime.devices import Runtime
from ..runtime.errors import SettingError
from ..runtime.flags import Flags, Resuming
from ..runtime.messages import log
from ..runtime.paths import as_corpus
from ..terminology.settings import OF_PHRASES, Discovery, Extraction, Grouped, Listing, Termhood
from ..training.settings import Knowledge, Training
from . import options as o
from .command import RUNNING, Keywords, command
from .console import console, typed

_TERMS, _PHRASES = "Terms", "Phrases in place of terms"
_ONLY_IN_TRANSLATE = ("max_gap", "candidate_words", "min_ncf", "marked_words", "context")


@command("sample.fr sample.en --src-lang fr --tgt-lang en -o glossary.xlsx")
def extract(
    corpus: o.Corpus,
    output: o.Output = None,
    output_format: o.Format = None,
    save_model: Annotated[str | None, Option(metavar="MODEL", help="Keep the model in this folder.")] = None,
    *,
    options: Annotated[
        Keywords,
        Flags(Extraction, only=("expressions", "decisions")),
        Flags(Input, o.READING),
        Flags(Training, o.TRAINING, without=("direction", "tables_only")),
        Flags(Knowledge, o.TRAINING),
        Flags(Termhood, _TERMS),
        Flags(Extraction, _PHRASES, only=("phrases",)),
        Flags(Discovery, _PHRASES, only=OF_PHRASES),
        Flags(Extraction, o.RANKING, without=("expressions", "decisions", "phrases", "exact", *_ONLY_IN_TRANSLATE)),
        Flags(Runtime, RUNNING),
    ],
) -> None:
    """Make a ranked bilingual glossary from a corpus in one go."""
    o.check_output(output, output_format, kept=options.get("decisions"))
    console.deliver(mwegpu.extract(*as_corpus(corpus), save_model=save_model, **options), output, output_format)


@command("sample.fr sample.en --src-lang fr --tgt-lang en -o fr-en")
def train(
    corpus: o.Corpus,
    output: o.ModelOutput,
    reading: o.Reading,
    training: Annotated[
        Keywords, Flags(Training, o.TRAINING), Flags(Knowledge, o.TRAINING), Flags(Resuming, o.TRAINING)
    ],
    runtime: o.Running,
) -> None:
    """Build a model folder from a parallel corpus."""
    from ..model import ModelCore

    settings, units = Training.of(training), Input.of(reading).reading()
    with mwegpu.joined(**runtime) as cluster:  # unlike `mwegpu.train`, no rank opens the folder afterwards
        ModelCore.trained(
            *as_corpus(corpus),
            units,
            settings,
            Runtime.of(runtime),
            output,
            training["resume"],
            cluster,
            Knowledge.of(training),
        )


@command('fr-en "carte de crédit" "prendre ... en compte"')
def translate(
    model: o.ModelPath,
    expressions: Annotated[
        list[str] | None, Argument(metavar="[EXPR]...", help="... between words stands for a gap.")
    ] = None,
    source: Annotated[
        str | None, Option("--from", metavar="FILE", help="A list, one per line. - is standard input.")
    ] = None,
    output: o.Output = None,
    output_format: o.Format = None,
    *,
    scoring: Annotated[Keywords, Flags(Scoring, o.RANKING)],
    languages: o.Languages,
    encoding: o.Encoding,
    runtime: o.Running,
) -> None:
    """Rank the translations of expressions."""
    if not expressions and source is None:
        raise SettingError("there is nothing to translate; give expressions, or a list with --from FILE")
    if "context" in scoring:
        scoring["context"] = typed(scoring["context"])
    Scoring.of(scoring)
    with mwegpu.joined(**runtime):
        loaded = o.load(model, runtime, languages)
        listed = loaded.read_expressions("-", reverse=scoring["reverse"], **encoding)
        given = replace(listed, typed=[typed(expression) for expression in expressions or ()], path=source)
        console.deliver(loaded.translate_many(given, **scoring), output, output_format)


@command("fr-en --from references.tsv")
def score(
    model: o.ModelPath,
    pairs: Annotated[
        str,
        Option(
            "--from", metavar="PAIRS", help="A glossary, two columns, or a Moses phrase table. - is standard input."
        ),
    ],
    output: o.Output = None,
    output_format: o.Format = None,
    *,
    options: Annotated[Keywords, Flags(Sifting, "Pruning"), Flags(Scoring, o.RANKING, only=OF_PAIRS)],
    languages: o.Languages,
    encoding: o.Encoding,
    runtime: o.Running,
) -> None:
    """Say which of your pairs the corpus supports, or prune a phrase table."""
    with mwegpu.joined(**runtime):
        scored = o.load(model, runtime, languages).score_many(pairs, **options, **encoding)
        console.deliver(scored, output, "moses" if scored.writes_lines(output, output_format) else output_format)


@command("fr-en --top 20")
def discover(
    model: o.ModelPath,
    output: o.Output = None,
    output_format: o.TableFormat = None,
    *,
    options: Annotated[Keywords, Flags(Listing), Flags(Discovery, "Discovery")],
    runtime: o.OnHost,
) -> None:
    """List the expressions that are worth translating, for `translate --from`."""
    o.check_output(output, output_format, glossary=False)
    console.deliver(o.load_on_host(model, runtime).discover(**options), output, output_format)


@command("manual.tsv --show 2")
def pairs(
    corpus: o.Corpus,
    output: Annotated[str | None, Option("--output", "-o", metavar="FILE", help="Write the clean pairs too.")] = None,
    output_format: Annotated[
        str | None,
        Option("--format", metavar="NAME", help="tsv, csv, xlsx, jsonl, tmx or table. Default: by the name of -o."),
    ] = None,
    show: Annotated[int, Option(metavar="N", min=0, max=200, help="How many pairs to show.")] = 5,
    beads: Annotated[
        str | None, Option(metavar="FILE", help="Of documents: write the numbers of the sentences that go together.")
    ] = None,
    *,
    options: Annotated[
        Keywords,
        Flags(Input, o.READING),
        Flags(Training, o.READING, only=("pretokenized",)),
        Flags(Knowledge, "Aligning documents"),
        Flags(Runtime, RUNNING),
    ],
) -> None:
    """Show what is read from a corpus: formats, languages, the first pairs, and what is skipped."""
    from ..documents.preview import is_tmx
    from ..formats.write.results import Lines

    o.check_output(output, "tsv" if is_tmx(output, output_format) else output_format, glossary=False)
    o.check_output(beads, "tsv", glossary=False)
    found = mwegpu.pairs(*as_corpus(corpus), **options)
    if output is not None or output_format is not None:
        found.save(output, output_format)
    if beads is not None:
        Lines.of(map(str, found.beads())).save(beads)
    if "-" in (output, beads) or (output is None and output_format is not None):
        log.info("%s", found.summary(0))
    else:
        print(found.summary(show))


@command("sample.en --src-lang en --top 20")
def terms(
    text: Annotated[
        str, Argument(metavar="TEXT", help="A file in one language, a folder of such, or a model. - is standard input.")
    ],
    output: o.Output = None,
    output_format: o.TableFormat = None,
    *,
    options: Annotated[
        Keywords,
        Flags(Listing),
        Flags(Grouped),
        Flags(Termhood, _TERMS),
        Flags(Input, o.READING, only=("src_lang", "encoding", "clean")),
        Flags(Runtime, RUNNING, only=("threads", "memory")),
    ],
) -> None:
    """List the terms of one language's text, best first."""
    o.check_output(output, output_format, glossary=False)
    console.deliver(mwegpu.terms(text, **options), output, output_format)


@command('fr-en "chemin de fer"')
def explain(
    model: o.ModelPath,
    expression: Annotated[
        str | None, Argument(metavar="[EXPR]", help="The expression to follow through the stages.")
    ] = None,
    pair: Annotated[
        int | None, Option(metavar="N", help="Draw the alignment matrix of the corpus's N-th pair, from 1.")
    ] = None,
    output: o.Output = None,
    *,
    options: Annotated[
        Keywords, Flags(Explaining), Flags(Scoring, o.RANKING, without=("method", "min_score", "context"))
    ],
    runtime: o.Running,
) -> None:
    """Show each stage of an expression's translation, or draw a pair's alignment."""
    from ..formats.write.results import Report

    if expression is None and pair is None:
        raise SettingError("there is nothing to explain; give an expression, or a pair's number with --pair")
    Explaining.of(options)
    loaded, parts = o.load(model, runtime), []
    if expression is not None:
        parts.append(loaded.explain(typed(expression), **options))
    if pair is not None:
        parts.append(loaded.draw(pair))
    Report("\n\n".join(parts)).save(output)


COMMANDS = (extract, terms, pairs, train, translate, score, discover, explain)
