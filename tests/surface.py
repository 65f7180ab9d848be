"""python -m tests.surface > tests/released/COMMIT.json: the names that a release must keep."""

import dataclasses
import inspect
import json

import typer

import mwegpu
from mwegpu.cli.app import build


def _arguments(function):
    """One that may be given by position has its place."""
    parameters = inspect.signature(function).parameters.values()
    return " ".join(
        f"{each.name}{f'@{place}' * (each.kind != each.KEYWORD_ONLY)}"
        + (f"={each.default!r}".replace(" ", "") if each.default is not each.empty else "")
        for place, each in enumerate(parameters)
    )


def _python():
    for package in (mwegpu, mwegpu.triples, mwegpu.lexicon, mwegpu.evaluate):
        yield package.__name__, " ".join(package.__all__)
        for name in package.__all__:
            member, path = getattr(package, name), f"{package.__name__}.{name}"
            if inspect.isfunction(member):
                yield path, _arguments(member)
            elif inspect.isclass(member):
                methods = inspect.getmembers(member, lambda found: "__signature__" in getattr(found, "__dict__", ()))
                yield from ((f"{path}.{method}", _arguments(function)) for method, function in methods)
                is_record = dataclasses.is_dataclass(member)
                columns = (
                    [each.name for each in dataclasses.fields(member)] if is_record else getattr(member, "_fields", ())
                )
                yield path, " ".join(f"{column}@{place}" for place, column in enumerate(columns))


def _commands(command, path):
    yield (
        path,
        " ".join(
            flag for option in command.params for flag in (*option.opts, *option.secondary_opts) if flag[0] == "-"
        ),
    )
    for name, inner in getattr(command, "commands", {}).items():
        yield from _commands(inner, f"{path} {name}")


def surface():
    """Each function's arguments, each class's columns and each command's flags, with spaces between them."""
    return {
        name: held for name, held in (*_python(), *_commands(typer.main.get_command(build([])), "$ mwegpu")) if held
    }


if __name__ == "__main__":
    print(json.dumps(surface(), indent=1))
