"""The tree of commands."""

from __future__ import annotations

import functools
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Annotated, Any

import typer

from ..version import __version__
from . import (
    align,
    atools,
    discover,
    doctor,
    evaluate,
    explain,
    extract,
    fast_align,
    fit,
    group,
    info,
    lexicon,
    markup,
    phrases,
    table,
    train,
    translate,
    triples,
)


def silence_output() -> None:
    """Keeps the interpreter from failing once more when it flushes at exit."""
    with suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _quietly(command: Callable[..., None]) -> Callable[..., None]:
    """A reader that closes the pipe has all it wants, so that is no error."""

    @functools.wraps(command)
    def run(*arguments: Any, **options: Any) -> None:
        try:
            command(*arguments, **options)
            sys.stdout.flush()
        except BrokenPipeError:
            silence_output()

    return run


def _group(description: str, *commands: Callable[..., None], root: bool = False) -> typer.Typer:
    group = typer.Typer(
        help=description,
        no_args_is_help=True,
        add_completion=root,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    for command in commands:
        group.command(command.__name__.rstrip("_").replace("_", "-"))(_quietly(command))
    return group


def _version(asked: bool) -> None:
    if asked:
        print(f"mwegpu {__version__}")
        raise typer.Exit


app = _group(
    "Find how multiword expressions are translated in a parallel corpus.",
    extract.extract,
    train.train,
    translate.translate,
    explain.explain,
    discover.discover,
    table.table,
    align.align,
    fast_align.fast_align,
    atools.atools,
    phrases.phrases,
    group.group,
    markup.markup,
    fit.fit,
    info.info,
    doctor.doctor,
    root=True,
)
app.add_typer(_group("Translate collocations without a parallel corpus.", *triples.COMMANDS), name="triples")
app.add_typer(_group("Build, clean, merge and check a dictionary.", *lexicon.COMMANDS), name="lexicon")
app.add_typer(_group("Score results against references.", *evaluate.COMMANDS), name="evaluate")


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_version, is_eager=True)
    ] = False,
) -> None:
    pass
