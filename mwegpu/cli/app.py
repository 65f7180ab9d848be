"""The tree of commands, by task."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any

import typer

from ..runtime.version import __version__
from . import aligning, evaluate, lexicon, machine_translation, maintenance, translating, triples, workbench
from .command import Command, runner
from .pages import CommandPage, GroupPage

TASKS = {
    "Make a glossary, or translate expressions": translating.COMMANDS,
    "Review, look up and check": workbench.COMMANDS,
    "Align words": aligning.COMMANDS,
    "Feed a machine translation system": machine_translation.COMMANDS,
    "Inspect and tune": maintenance.COMMANDS,
}
FAMILIES = {
    "triples": ("Translate collocations without a parallel corpus.", triples.COMMANDS),
    "lexicon": ("Build, clean, merge and check a dictionary.", lexicon.COMMANDS),
    "evaluate": ("Score results against references.", evaluate.COMMANDS),
}


def _group(path: str, help: str, tasks: Mapping[str, Iterable[Command]], wanted: str | None) -> typer.Typer:
    first = next(command for commands in tasks.values() for command in commands)
    settings: dict[str, Any] = {"help_option_names": ["-h", "--help"]}
    group = typer.Typer(
        cls=GroupPage,
        help=help,
        epilog=f"{path} {first.name} {first.example}",
        no_args_is_help=True,
        add_completion=path == "mwegpu",
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings=settings,
    )
    for task, commands in tasks.items():
        for command in commands:
            if wanted in (None, command.name):
                example = f"{path} {command.name} {command.example}".rstrip()
                page = group.command(
                    command.name, cls=CommandPage, help=command.function.__doc__, epilog=example, rich_help_panel=task
                )
                page(runner(command))
    return group


def _version(asked: bool) -> None:
    if asked:
        print(f"mwegpu {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_version, is_eager=True)
    ] = False,
) -> None:
    pass


def build(arguments: list[str]) -> typer.Typer:
    """Declaring every option takes a tenth of a second, so a plain call gets only its own command. A config file is
    checked against all.
    """
    named = arguments[0] if arguments and not any(word.startswith("--config") for word in arguments) else None
    wanted = named if any(command.name == named for commands in TASKS.values() for command in commands) else None
    app = _group("mwegpu", "Find how multiword expressions are translated in a parallel corpus.", TASKS, wanted)
    app.callback()(_root)
    for name, (help, commands) in FAMILIES.items() if wanted is None else ():
        app.add_typer(
            _group(f"mwegpu {name}", help, {"Commands": commands}, None), name=name, rich_help_panel="More tools"
        )
    return app
