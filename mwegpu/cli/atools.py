from __future__ import annotations

from typing import Annotated

from typer import Option

from . import options as o

_COMMANDS = "intersect, union, grow-diag, grow-diag-final, grow-diag-final-and, fmeasure; invert, convert, display."


def atools(
    first: Annotated[str, Option("-i", "--input_1", metavar="FILE", help="Forward links.")],
    command: Annotated[str, Option("-c", "--command", help=_COMMANDS)],
    second: Annotated[
        str | None, Option("-j", "--input_2", metavar="FILE", help="Reverse links, or the reference.")
    ] = None,
    output: o.Output = None,
    config: o.Config = None,
    quiet: o.Quiet = False,
) -> None:
    """atools, with its flags and formats."""
    from ..alignment.atools import run
    from ..formats.output import open_output

    with open_output(output) as file:
        for block in run(command, first, second):
            file.write(block)
            file.flush()
