"""A request's fields, from its query or its JSON body. A fault is an HTTP error with its cause."""

from __future__ import annotations

import json
from collections.abc import Collection
from typing import Any

from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request

from ..formats.read.localisation.catalogues import whole_characters
from .settings import ITEMS

_NAMES = {str: "a text", int: "a whole number", float: "a number", bool: "true or false", list: "a list"}


async def _body(request: Request, most: int) -> bytes:
    too_large = HTTPException(413, f"the request is larger than the limit of {most >> 20} MiB; send it in parts")
    if int(request.headers.get("content-length", 0)) > most:
        raise too_large
    body = bytearray()
    try:
        async for chunk in request.stream():
            if len(body := body + chunk) > most:
                raise too_large
    except ClientDisconnect:
        raise HTTPException(400, "the request was cut short") from None
    return bytes(body)


class Fields:
    def __init__(self, values: dict[str, Any], typed: bool) -> None:
        """typed: False for a query, whose values are all text."""
        self._values, self._typed = values, typed

    @classmethod
    async def of(cls, request: Request, known: Collection[str], most: int) -> Fields:
        values: Any = {name: value for name, value in request.query_params.items() if name != "token"}
        if request.method == "POST":
            try:
                values = json.loads(await _body(request, most))
            except (ValueError, RecursionError) as error:
                raise HTTPException(
                    400, f"the body is not JSON ({getattr(error, 'msg', type(error).__name__)})"
                ) from None
        if not isinstance(values, dict):
            raise HTTPException(400, "the body must be a JSON object")
        if unknown := values.keys() - set(known):
            raise HTTPException(400, f"there is no field {min(unknown)!a:.40}; this takes {', '.join(known) or 'none'}")
        return cls(values, request.method == "POST")

    def __contains__(self, name: str) -> bool:
        return name in self._values

    def get(self, name: str, kind: type, default: Any = None) -> Any:
        """Without a default, it must be there."""
        if (value := self._values.get(name, default)) is None:
            raise HTTPException(400, f"the field `{name}` is missing")
        if not self._typed and name in self and kind is not str:
            try:
                value = json.loads(value)
            except (ValueError, RecursionError):
                value = None
        if type(value) is not kind and (type(value), kind) != (int, float):
            raise HTTPException(400, f"`{name}` must be {_NAMES[kind]}")
        return whole_characters(value) if kind is str else value

    def number(self, name: str, default: int | None, low: int, high: int) -> int:
        if not low <= (value := self.get(name, int, default)) <= high:
            raise HTTPException(400, f"`{name}` must be between {low:,} and {high:,}")
        return int(value)

    def items(self, name: str) -> list[Any]:
        if len(values := self.get(name, list)) > ITEMS:
            raise HTTPException(413, f"`{name}` has more than the limit of {ITEMS:,} items; send them in parts")
        return list(values)


def texts(name: str, values: Any, size: int | None = None) -> list[str]:
    if not (isinstance(values, list) and all(isinstance(text, str) for text in values) and size in (None, len(values))):
        raise HTTPException(400, f"{name} must be a list of {'texts' if size is None else f'{size} texts'}")
    return [*map(whole_characters, values)]
