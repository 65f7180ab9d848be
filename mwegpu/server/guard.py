"""Who may ask. The model holds a client's text, and any web page can make a browser call a local address."""

from __future__ import annotations

import hmac
import ipaddress
import re
from collections.abc import Iterable

from starlette.requests import Request
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Receive, Scope, Send

_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([\w.-]+))(?::\d{1,5})?")
_LOCAL = ("127.0.0.1", "localhost", "::1")


def _is_address(name: str) -> bool:
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True


class Guard:
    def __init__(self, app: ASGIApp, token: str, host: str, names: Iterable[str]) -> None:
        """host: that it listens on. If that is every address, any address will do, since only a name can be rebound."""
        self._app, self._token, self._any_address = app, token.encode(), host in ("0.0.0.0", "::")
        self._names = {name.lower() for name in (*_LOCAL, host, *names)}

    def _refusal(self, request: Request) -> tuple[int, str] | None:
        host, origin = request.headers.get("host", "").lower(), request.headers.get("origin")
        name = parts[1] or parts[2] if (parts := _HOST.fullmatch(host)) else ""
        if name not in self._names and not (self._any_address and _is_address(name)):
            return 403, "the Host is not one of this server's; name it with --allow-host"
        if origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}"):
            return 403, "the Origin is another site's; only the server's own page may call it from a browser"
        scheme, _, given = request.headers.get("authorization", "").partition(" ")
        given = given if scheme.lower() == "bearer" else request.query_params.get("token", "")
        if not hmac.compare_digest(given.strip().encode("utf-8", "replace"), self._token):
            return (
                401,
                "the token is missing or wrong; send `Authorization: Bearer TOKEN`, "
                "or open the address that serve printed",
            )
        return None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return
        refusal = self._refusal(Request(scope))
        answer = JSONResponse({"error": refusal[1]}, refusal[0]) if refusal else self._app
        await answer(scope, receive, send)
