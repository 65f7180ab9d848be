"""The peers' figures on fixed data. Each is measured once, and kept in `results/peers/figures.json`.

A time is never kept here: a ratio of times needs both sides from one run.
"""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable
from dataclasses import asdict
from pathlib import Path
from typing import Any, TypeVar

import xxhash

from .results import FOLDER, Origin, Row, write_json

T = TypeVar("T")


def checksum(files: Iterable[Path]) -> str:
    return xxhash.xxh3_64_hexdigest("".join(xxhash.xxh3_64_hexdigest(path.read_bytes()) for path in files).encode())


class PeerFigures:
    def __init__(self, results: Path = FOLDER, anew: bool = False) -> None:
        """anew: measure every figure again, whatever is stored."""
        self._path, self._anew = results / "peers" / "figures.json", anew

    def rows(self) -> list[Row]:
        return json.loads(self._path.read_text("utf-8")) if self._path.exists() else []

    def figure(self, peer: str, name: str, files: Iterable[Path], measure: Callable[[], T]) -> T:
        """The stored figure of that peer on the set `name`, if its files are the same. Or else what `measure` gives."""
        data = checksum(files)
        rows: dict[tuple[str, str], Any] = {(row["peer"], row["set"]): row for row in self.rows()}
        if self._anew or rows.get((peer, name), {}).get("data") != data:
            rows[peer, name] = {"peer": peer, "set": name, "figure": measure(), "data": data, **asdict(Origin.here())}
            write_json(self._path, [rows[key] for key in sorted(rows)])
        return rows[peer, name]["figure"]
