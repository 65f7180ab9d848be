from __future__ import annotations

from collections.abc import Iterator
from typing import Annotated

from typer import Argument, Option

from ..errors import SettingError
from . import options as o


def translate(
    model: o.ModelPath,
    expressions: Annotated[
        list[str] | None, Argument(metavar="[EXPR]...", help="... between words stands for a gap.")
    ] = None,
    source: o.From = None,
    output: o.Output = None,
    output_format: o.Format = None,
    reverse: o.Reverse = False,
    top: o.Top = 3,
    method: o.Method = "fitted",
    context: Annotated[
        str | None, Option(metavar="SENTENCE", help="Prefer the translations that suit this source sentence.")
    ] = None,
    min_score: o.MinScore = 0.0,
    max_gap: o.MaxGap = 8,
    max_occurrences: o.MaxOccurrences = 1000,
    seed: o.Seed = 0,
    weights: o.Weights = None,
    candidate_words: o.CandidateWords = 10,
    min_ncf: o.MinNcf = 0.04,
    marked_words: o.MarkedWords = 8,
    encoding: o.Encoding = None,
    src_lang: o.SrcLang = None,
    tgt_lang: o.TgtLang = None,
    backend: o.Backend = "auto",
    device: o.Device = None,
    threads: o.Threads = None,
    memory: o.Memory = None,
    config: o.Config = None,
    quiet: o.Quiet = False,
) -> None:
    """Rank the translations of expressions."""
    from ..expressions.glossary import write_translations
    from ..expressions.settings import Scoring
    from ..formats.lists import count_lines, read_expressions
    from ..formats.text import Decoding
    from ..model import load
    from ..runtime import Runtime
    from ..training.distributed import joined

    if not expressions and source is None:
        raise SettingError("there is nothing to translate; give expressions, or a list with --from FILE")
    settings = Scoring(
        top,
        method,
        reverse,
        min_score,
        max_gap,
        max_occurrences,
        seed,
        weights,
        candidate_words,
        min_ncf,
        marked_words,
        context and o.typed(context),
    )
    with joined(Runtime(backend, device, threads, memory)) as cluster:
        loaded = load(model, backend=backend, device=device, threads=threads, memory=memory)
        loaded.name_languages(src_lang, tgt_lang)

        def given() -> Iterator[str]:
            yield from map(o.typed, expressions or ())
            if source is not None:
                yield from read_expressions(source, Decoding(encoding, (loaded.texts(reverse)[0].language,)))

        total = count_lines(source) if source is not None and cluster.leads and not quiet else None
        total = total and total + len(expressions or ())
        write_translations(loaded.translator(settings), given(), output, output_format, total, cluster)
