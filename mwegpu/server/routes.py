"""The routes of the server. docs/workbench.md describes them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import Route

from ..formats.write import review
from ..runtime.errors import MwegpuError, SettingError
from .answers import Answers
from .requests import Fields
from .settings import BODY_BYTES, DECISIONS_BYTES

_PRIVATE = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
}


def _json(value: Any) -> Response:
    return JSONResponse(value, headers=_PRIVATE)


def _file(named: tuple[str, bytes]) -> Response:
    headers = _PRIVATE | {"Content-Disposition": f'attachment; filename="{named[0]}"'}
    return Response(named[1], media_type="application/octet-stream", headers=headers)


def _route(
    path: str,
    answer: Callable[[Fields], Any],
    fields: str,
    methods: Sequence[str] = ("GET", "POST"),
    respond: Callable[[Any], Response] = _json,
    most: int = BODY_BYTES,
) -> Route:
    async def endpoint(request: Request) -> Response:
        given = await Fields.of(request, fields.split(), most)
        return await run_in_threadpool(lambda: respond(answer(given)))

    return Route(path, endpoint, methods=list(methods))


def _error(_request: Request, error: Exception) -> Response:
    """A fault of the decisions' file, or of the disk, is not the client's."""
    if isinstance(error, HTTPException):
        return JSONResponse({"error": error.detail}, error.status_code, error.headers)
    return JSONResponse({"error": str(error)}, 400 if isinstance(error, SettingError) else 503)


def application(answers: Answers) -> Starlette:
    page = review.page({"live": True, "languages": answers.languages})
    routes = [
        _route("/", lambda _: page, "", ["GET"], lambda page: HTMLResponse(page, headers=_PRIVATE)),
        _route("/api/translate", answers.translate, "expression expressions top reverse"),
        _route("/api/concordance", answers.concordance, "expression reverse offset limit"),
        _route("/api/align", answers.align, "pairs pair"),
        _route("/api/glossary", answers.glossary, "", ["GET"]),
        _route("/api/decisions", answers.decisions, "since", ["GET"]),
        _route("/api/decisions", answers.decisions, "changes", ["POST"], most=DECISIONS_BYTES),
        _route("/api/export", answers.export, "format", ["GET"], _file),
    ]
    return Starlette(routes=routes, exception_handlers={HTTPException: _error, MwegpuError: _error})
