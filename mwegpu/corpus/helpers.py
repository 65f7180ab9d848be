"""Sharing the tokenising of a corpus among the cores, and among the ranks."""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise
from typing import Self

from mwegpu_kernels.threads import run_all

from ..language.tokenizers import Tokenizer
from ..language.worker import Split, split_all
from ..runtime.cluster import ALONE, Cluster

WORTHWHILE = 100_000  # characters for each process; fewer are done sooner than it has started


def _cut(chunks: list[str], parts: int) -> list[list[str]]:
    return [chunks[start:stop] for start, stop in pairwise(len(chunks) * part // parts for part in range(parts + 1))]


class Helpers:
    """Worker processes start when there is enough to do. One that fails leaves its share to this process."""

    def __init__(self, threads: int = 1, cluster: Cluster = ALONE) -> None:
        self._threads, self._cluster = threads, cluster
        self._workers: list[subprocess.Popen[bytes]] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_error: object) -> None:
        for worker in self._workers:
            worker.kill()
            with suppress(OSError):
                worker.communicate()

    def while_leading(self, read: Callable[[], None]) -> None:
        """The leader reads, and the other ranks tokenise what it deals out. Collective."""

        def lead() -> None:
            try:
                read()
            finally:
                self._cluster.scatter([None] * self._cluster.size)

        nothing: list[tuple[Tokenizer, list[str]] | None] = []
        while not self._cluster.leads and (job := self._cluster.scatter(nothing)) is not None:
            self._cluster.gather(self._on_cores(*job))
        self._cluster.lead(lead)

    def split(self, tokenizer: Tokenizer, chunks: list[str]) -> list[Split]:
        """Of consecutive stretches of the chunks."""
        own = self._cluster.scatter([(tokenizer, share) for share in _cut(chunks, self._cluster.size)])
        return [split for splits in self._cluster.gather(self._on_cores(*own)) for split in splits]

    def _on_cores(self, tokenizer: Tokenizer, chunks: list[str]) -> list[Split]:
        processes = max(1, min(self._threads, sum(map(len, chunks)) // WORTHWHILE))
        with suppress(OSError):
            while len(self._workers) < processes - 1:
                command, paths = [sys.executable, "-P", "-m", "mwegpu.language.worker"], os.pathsep.join(sys.path)
                pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
                self._workers.append(subprocess.Popen(command, env=os.environ | {"PYTHONPATH": paths}, **pipes))  # type: ignore[call-overload]
        workers = [*self._workers[: processes - 1], None]
        jobs = zip(workers, _cut(chunks, len(workers)), strict=True)
        return run_all(lambda job: _ask(job[0], tokenizer, job[1]), jobs, len(workers))


def _ask(worker: subprocess.Popen[bytes] | None, tokenizer: Tokenizer, chunks: list[str]) -> Split:
    if worker and worker.stdin and worker.stdout:
        try:
            worker.stdin.write(pickle.dumps((tokenizer, chunks)))
            worker.stdin.flush()
            return Split(*pickle.load(worker.stdout))
        except (OSError, EOFError, pickle.UnpicklingError):
            worker.kill()
    return split_all(tokenizer, chunks)
