"""Starting the server."""

from __future__ import annotations

import os
import secrets
import socket
from contextlib import suppress
from typing import Unpack
from urllib.parse import quote

from ..api.model import Model
from ..runtime import keyword_types
from ..runtime.errors import SettingError
from ..runtime.keywords import public
from ..runtime.messages import log
from .settings import Serving


def _listening(settings: Serving) -> socket.socket:
    family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    try:
        listener = socket.create_server((settings.host, settings.port), family=family)
    except OSError as error:
        raise SettingError(
            f"{settings.host}, port {settings.port} cannot be used ({error.strerror}); give another --host or --port"
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


@public(Serving)
def serve(model: Model, **options: Unpack[keyword_types.Serve]) -> None:
    """Serves the review page and the JSON API until it is interrupted. It prints the page's address, with the token."""
    try:
        import uvicorn

        from .answers import Answers
        from .guard import Guard
        from .routes import application
    except ModuleNotFoundError as error:
        raise SettingError(
            f"serve needs {error.name}; install the `serve` extra, or run `pip install starlette uvicorn`"
        ) from None

    settings = Serving.of(options)
    token = settings.token or os.environ.get("MWEGPU_TOKEN") or secrets.token_urlsafe(24)
    answers = Answers(model, settings)
    with _listening(settings) as listener:
        answers.warm_up()
        host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(settings.host, settings.host)
        if settings.host not in ("127.0.0.1", "localhost", "::1"):
            log.warning(
                "other machines can reach this server, and its traffic is not encrypted; put TLS in front of it"
            )
        print(
            f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}/?token={quote(token)}",
            flush=True,
        )
        log.info(
            "open that address; Ctrl-C stops the server%s",
            f". Decisions go to {settings.decisions}" * bool(settings.decisions),
        )
        guarded = Guard(application(answers), token, settings.host, settings.allow_host)
        config = uvicorn.Config(
            guarded, log_level="error", access_log=False, lifespan="off", ws="none", proxy_headers=False
        )
        with suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])
