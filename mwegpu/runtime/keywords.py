"""The keywords of public functions: listed in the signature, and checked at the call."""

from __future__ import annotations

import difflib
import functools
from collections.abc import Callable
from inspect import Parameter, signature
from typing import Any, TypeVar, cast

from .errors import KeywordError
from .flags import Flags, Settings

F = TypeVar("F", bound=Callable[..., Any])


def public(*groups: type[Settings] | Flags) -> Callable[[F], F]:
    """Marks a function of the API. A misspelt keyword then names the nearest.

    groups: the flags that its `**options` take, but for those that it names itself. `help()` and notebooks see each
    with its default. For mypy and editors, `make reference` writes them to the class in `keyword_types` that `options`
    is annotated with.
    """

    def decorate(function: F) -> F:
        whole = signature(function)
        parameters = [parameter for parameter in whole.parameters.values() if parameter.kind != Parameter.VAR_KEYWORD]
        chosen = (group if isinstance(group, Flags) else Flags(group) for group in groups)
        declared = {member.name: member for flags in chosen for member, _ in flags.declared()}
        parameters += [
            Parameter(name, Parameter.KEYWORD_ONLY, default=member.default, annotation=member.type)
            for name, member in declared.items()
            if name not in whole.parameters
        ]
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
        checked.__dict__["flags"] = declared
        return cast(F, checked)

    return decorate
