"""The settings and the limits of the server."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from ..runtime.flags import Settings, flag
from ..runtime.paths import StrPath

BODY_BYTES = 2**20
DECISIONS_BYTES = 16 * 2**20
ITEMS = 1000  # expressions or pairs of a request, and lines of an answer


@dataclass(frozen=True, kw_only=True)
class Serving(Settings):
    host: str = flag("127.0.0.1", "The address to listen on.", metavar="ADDRESS")
    port: int = flag(8765, "0 takes a free one.", low=0, high=65535)
    token: str | None = flag(None, "Default: $MWEGPU_TOKEN, or else a new one.", metavar="TEXT")
    allow_host: Iterable[str] = flag((), "Another name under which clients reach it.", metavar="NAME", repeated=True)
    glossary: StrPath | None = flag(None, "The glossary to review. Default: the model's own.", metavar="FILE")
    decisions: StrPath | None = flag(None, "Where they are kept. Default: MODEL.decisions.json.", metavar="FILE")
