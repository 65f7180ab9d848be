from __future__ import annotations

from typing import Annotated

from typer import Option

from . import options as o


def table(
    model: o.ModelPath,
    output: o.Output = None,
    reverse: o.Reverse = False,
    min_prob: Annotated[float, Option(help="Leave out smaller entries; 0 gives all that are stored.")] = 1e-4,
    output_format: Annotated[str, Option("--format", help="tsv, fast_align or moses.")] = "tsv",
    aligner: Annotated[
        bool, Option("--aligner", help="The table of the diagonal model or the HMM, not that of Model 1.")
    ] = False,
    config: o.Config = None,
    quiet: o.Quiet = False,
) -> None:
    """Write the word translation table."""
    from ..formats.word_table import write_table
    from ..model import load

    loaded = load(model, backend="cpu")
    given, generated = (text.spell_words() for text in loaded.texts(reverse))
    write_table(loaded.table(reverse, aligner), given, generated, output, output_format, min_prob)
