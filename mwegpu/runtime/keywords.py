"""The keywords of public functions: listed in the signature, and checked at the call."""

from __future__ import annotations

import difflib
import functools
from collections.abc import Callable
from inspect import Parameter, signature, unwrap
from typing import Any, TypeVar, cast, get_args

from .errors import KeywordError
from .flags import Settings

F = TypeVar("F", bound=Callable[..., Any])


def public(*groups: type[Settings]) -> Callable[[F], F]:
    """Marks a function of the API. A misspelt keyword then names the nearest.

    A function that takes whole groups of flags has `**options: Unpack[SomeKeywords]`, which is what mypy and editors
    read. `groups` declare those keywords; `help()` and notebooks see each with its default.
    """

    def decorate(function: F) -> F:
        whole = signature(function)
        parameters = [parameter for parameter in whole.parameters.values() if parameter.kind != Parameter.VAR_KEYWORD]
        declared = {member.name: member for group in groups for member, _ in group.declared()}
        for name in _unpacked(function):
            member = declared[name]
            parameters.append(Parameter(name, Parameter.KEYWORD_ONLY, default=member.default, annotation=member.type))
        known = [parameter.name for parameter in parameters if parameter.kind != Parameter.VAR_POSITIONAL]

        @functools.wraps(function)
        def checked(*arguments: Any, **keywords: Any) -> Any:
            for name in keywords.keys() - known:
                offered = [keyword for keyword in known if keyword != "self"]
                nearest = difflib.get_close_matches(name, offered, 1, 0.5)
                remedy = f"did you mean {nearest[0]}?" if nearest else f"it takes {', '.join(offered)}"
                raise KeywordError(f"{function.__name__}() has no keyword {name}; {remedy}")
            return function(*arguments, **keywords)

        checked.__dict__["__signature__"] = whole.replace(parameters=parameters)
        return cast(F, checked)

    return decorate


def _unpacked(function: Callable[..., Any]) -> list[str]:
    """The keys of the TypedDict in `**options: Unpack[...]`."""
    annotation = function.__annotations__.get("options")
    return (
        [] if annotation is None else list(get_args(eval(annotation, unwrap(function).__globals__))[0].__annotations__)
    )
