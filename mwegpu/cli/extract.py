from __future__ import annotations

from typing import Annotated

from typer import Option

from . import discover as d
from . import options as o


def extract(
    corpus: o.Corpus,
    output: o.Output = None,
    output_format: o.Format = None,
    expressions: Annotated[int, Option(help="The most expressions in the glossary.")] = 20_000,
    save_model: Annotated[str | None, Option(metavar="MODEL", help="Keep the model in this folder.")] = None,
    src_lang: o.SrcLang = None,
    tgt_lang: o.TgtLang = None,
    pretokenized: o.Pretokenized = False,
    tokenizer: o.Tokenizer = None,
    encoding: o.Encoding = None,
    columns: o.Columns = None,
    model: o.Aligner = "hmm",
    iterations: o.Iterations = 5,
    align_iterations: o.AlignIterations = None,
    measure: d.Measure = "llr",
    min_count: d.MinCount = None,
    min_length: d.MinLength = 2,
    max_length: d.MaxLength = 6,
    threshold: d.Threshold = None,
    max_nested: d.MaxNested = 0.7,
    idioms: d.Idioms = True,
    filters: d.Filters = True,
    reverse: o.Reverse = False,
    top: o.Top = 3,
    method: o.Method = "fitted",
    min_score: o.MinScore = 0.3,
    max_occurrences: o.MaxOccurrences = 1000,
    seed: o.Seed = 0,
    weights: o.Weights = None,
    backend: o.Backend = "auto",
    device: o.Device = None,
    threads: o.Threads = None,
    memory: o.Memory = None,
    config: o.Config = None,
    quiet: o.Quiet = False,
) -> None:
    """Make a ranked bilingual glossary from a corpus: train, discover and translate in one go."""
    from ..expressions.discovery import Discovery
    from ..expressions.glossary import write_glossary
    from ..expressions.settings import Scoring
    from ..formats.writers import choose_format
    from ..model import train

    finding = Discovery(expressions, measure, min_count, min_length, max_length, threshold, max_nested, idioms, filters)
    ranking = Scoring(top, method, reverse, min_score, max_occurrences=max_occurrences, seed=seed, weights=weights)
    output_format = choose_format(output, output_format)
    trained = train(
        *o.split_corpus(corpus),
        src_lang=src_lang,
        tgt_lang=tgt_lang,
        pretokenized=pretokenized,
        tokenizer=tokenizer,
        model=model,
        iterations=iterations,
        align_iterations=align_iterations,
        encoding=encoding,
        columns=columns,
        backend=backend,
        device=device,
        threads=threads,
        memory=memory,
        output=save_model,
    )
    write_glossary(trained.translator(ranking), finding, output, output_format)
