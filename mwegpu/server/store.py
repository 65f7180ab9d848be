"""The decisions on disk. A change is confirmed only once the file holds it."""

from __future__ import annotations

import json
import os
import threading
from collections.abc import Iterable, Sequence
from typing import Any

from ..formats.read.glossaries.decisions import Decision, Review, read_decisions
from ..formats.write.output import open_output
from ..runtime.paths import StrPath

Change = tuple[Decision | None, Decision]  # what the client last saw of a term, and what it wants


class Store:
    def __init__(self, path: StrPath, languages: Sequence[str | None]) -> None:
        """Raises if the file is damaged."""
        from filelock import FileLock

        self.path, self._review, self._stamp = os.fspath(path), Review({}, [], languages), ""
        folder, name = os.path.split(os.path.realpath(path))
        self._threads, self._processes = threading.Lock(), FileLock(os.path.join(folder, f".{name}.lock"))
        self.current()

    def _file_stamp(self) -> str:
        try:
            status = os.stat(self.path)
        except FileNotFoundError:
            return ""
        return f"{status.st_ino}-{status.st_mtime_ns}-{status.st_size}"

    def _refresh(self) -> None:
        """Another server, or an editor, may have written it."""
        if (stamp := self._file_stamp()) != self._stamp:
            self._review = read_decisions(self.path) if stamp else self._review
            self._stamp = stamp

    def current(self) -> tuple[Review, str]:
        """With a revision, which differs whenever they do."""
        with self._threads:
            self._refresh()
            return self._review, self._stamp

    def change(self, changes: Sequence[Change], seen: Iterable[str]) -> dict[str, Any]:
        """A change to a term that someone else has decided meanwhile is not made, and is named in `conflicts`."""
        with self._threads, self._processes:
            self._refresh()
            decisions, conflicts = dict(self._review.decisions), []
            for was, wanted in changes:
                if decisions.get(wanted["source"]) in (was, wanted):
                    decisions[wanted["source"]] = wanted
                else:
                    conflicts.append({"source": wanted["source"], "decision": decisions.get(wanted["source"])})
            review = self._review._replace(decisions=decisions, seen=list(dict.fromkeys((*self._review.seen, *seen))))
            with open_output(self.path) as file:
                file.write(json.dumps(review.as_json(), ensure_ascii=False).encode())
            self._review, self._stamp = review, self._file_stamp()
            return {"saved": len(changes) - len(conflicts), "conflicts": conflicts}
