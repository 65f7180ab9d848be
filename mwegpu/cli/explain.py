from __future__ import annotations

from typing import Annotated

from typer import Argument, Option

from ..errors import SettingError
from . import options as o


def explain(
    model: o.ModelPath,
    expression: Annotated[str | None, Argument(metavar="[EXPR]")] = None,
    pair: Annotated[
        int | None, Option(metavar="N", help="Draw the alignment matrix of the corpus's N-th pair, from 1.")
    ] = None,
    examples: Annotated[int, Option(min=0, help="Sentence pairs to show.")] = 3,
    reverse: o.Reverse = False,
    top: o.Top = 3,
    max_gap: o.MaxGap = 8,
    max_occurrences: o.MaxOccurrences = 1000,
    seed: o.Seed = 0,
    weights: o.Weights = None,
    candidate_words: o.CandidateWords = 10,
    min_ncf: o.MinNcf = 0.04,
    marked_words: o.MarkedWords = 8,
    output: o.Output = None,
    backend: o.Backend = "auto",
    device: o.Device = None,
    threads: o.Threads = None,
    memory: o.Memory = None,
    config: o.Config = None,
    quiet: o.Quiet = False,
) -> None:
    """Show each stage of an expression's translation, or draw a pair's alignment."""
    from ..formats.output import open_output
    from ..model import load

    if expression is None and pair is None:
        raise SettingError("there is nothing to explain; give an expression, or a pair's number with --pair")
    loaded, parts = load(model, backend=backend, device=device, threads=threads, memory=memory), []
    if expression is not None:
        parts.append(
            loaded.explain(
                o.typed(expression),
                examples,
                top=top,
                reverse=reverse,
                max_gap=max_gap,
                max_occurrences=max_occurrences,
                seed=seed,
                weights=weights,
                candidate_words=candidate_words,
                min_ncf=min_ncf,
                marked_words=marked_words,
            )
        )
    if pair is not None:
        parts.append(loaded.draw(pair))
    with open_output(output) as file:
        file.write(("\n\n".join(parts) + "\n").encode("utf-8", "replace"))
