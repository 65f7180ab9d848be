from __future__ import annotations

from typing import Annotated

from typer import Option

from . import options as o

_PANEL = "Discovery"
Measure = Annotated[str, Option(help="llr, mi, t-score, logdice or c-value.", rich_help_panel=_PANEL)]
MinCount = Annotated[
    int | None,
    Option(help="Least occurrences. Default: 5, or fewer in a small corpus.", rich_help_panel=_PANEL),
]
MinLength = Annotated[int, Option(help="Least words.", rich_help_panel=_PANEL)]
MaxLength = Annotated[int, Option(help="Most words.", rich_help_panel=_PANEL)]
Threshold = Annotated[float | None, Option(help="Keep only what scores above this.", rich_help_panel=_PANEL)]
MaxNested = Annotated[
    float,
    Option(help="Drop an expression if more of it stands inside one longer one.", rich_help_panel=_PANEL),
]
Idioms = Annotated[
    bool, Option("--idioms/--no-idioms", help="Add Chinese words of four characters.", rich_help_panel=_PANEL)
]
Filters = Annotated[
    bool, Option("--filters/--no-filters", help="Drop fragments and boilerplate.", rich_help_panel=_PANEL)
]


def discover(
    model: o.ModelPath,
    top: Annotated[int | None, Option(help="How many expressions. Default: all.")] = None,
    output: o.Output = None,
    output_format: Annotated[
        str | None, Option("--format", help="tsv, csv, xlsx or jsonl. Default: by the name of -o, else tsv.")
    ] = None,
    reverse: Annotated[bool, Option("--reverse/--no-reverse", help="In the target language.")] = False,
    measure: Measure = "llr",
    min_count: MinCount = None,
    min_length: MinLength = 2,
    max_length: MaxLength = 6,
    threshold: Threshold = None,
    max_nested: MaxNested = 0.7,
    idioms: Idioms = True,
    filters: Filters = True,
    threads: o.Threads = None,
    config: o.Config = None,
    quiet: o.Quiet = False,
) -> None:
    """List the expressions that are worth translating. `translate --from` reads the result."""
    from ..expressions.discovery import Discovery, discover
    from ..formats.writers import write_rows
    from ..model import load

    settings = Discovery(top, measure, min_count, min_length, max_length, threshold, max_nested, idioms, filters)
    rows = discover(load(model, backend="cpu", threads=threads).texts(reverse)[0], settings)
    write_rows(list(rows), [rows], output, output_format)
