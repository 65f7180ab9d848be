"""What a run has finished so far, and the checkpoints that let another run go on from there."""

from __future__ import annotations

import math
import os
import shutil
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from mwegpu_kernels.arrays import Array
from mwegpu_kernels.resources import Resources

from . import store
from .cluster import ALONE, Cluster
from .errors import ModelError, MwegpuError, SettingError
from .joining import Joiner
from .messages import log, progress
from .paths import StrPath
from .scratch import writing_to
from .store import prefixed, section

CORPUS = "the corpus"  # in a run's identity: the checksums of some of the model's arrays, by name

_LAYOUT = 3
_PARTS = "parts"  # in the work folder: the arrays that ranks write together
_UNASKED_INTERVAL = 60.0  # seconds between checkpoints without --resume; with it, every iteration is kept


class Journal:
    """A run is a row of stages, each of some iterations. `arrays`, on the leader, holds what stages have left."""

    def __init__(
        self,
        output: StrPath | None = None,
        resume: bool = False,
        cluster: Cluster = ALONE,
    ) -> None:
        if resume and output is None:
            raise SettingError("resume needs the output folder of the earlier run; pass output=")
        self.cluster, self._output, self._resume = cluster, output, resume
        self.arrays: dict[str, Array] = {}
        self.history: dict[str, list[float]] = {}  # per stage, the log-likelihood before each update
        self._finished: list[str] = []
        self._state: dict[str, Array] = {}
        self._identity: dict[str, Any] = {}
        self._interval = math.inf if output is None else 0.0 if resume else _UNASKED_INTERVAL
        self._saved = time.monotonic()
        self._interrupted = False
        self.folder: Path | None = store.beside(output, "work") if output is not None and cluster.leads else None
        self.joiner = Joiner(Resources())

    @contextmanager
    def running(self) -> Iterator[None]:
        """Holds the output for this run. The work folder stays if the run is cut off, and marks it as unfinished."""
        if self.folder is None or self._output is None:
            yield
            return
        with store.claim(self._output):
            self._interrupted = self.folder.exists()
            self.folder.mkdir(exist_ok=True)
            shutil.rmtree(self.folder / _PARTS, ignore_errors=True)
            try:
                yield
            except BaseException as error:
                shutil.rmtree(self.folder / _PARTS, ignore_errors=True)
                if isinstance(error, MwegpuError | KeyboardInterrupt) and not self._interrupted:
                    with suppress(OSError):
                        self.folder.rmdir()
                raise
            shutil.rmtree(self.folder, ignore_errors=True)

    def meet(self, resources: Callable[[Path | None], Resources]) -> Path | None:
        """Finds out whether all ranks see the work folder, and sets `joiner` by that. Returns the folder for this
        rank's scratch files, or None for the system's. resources: makes them for such a folder. Collective.
        """
        if self.cluster.size == 1 or self._output is None:
            return self.folder
        parts = store.beside(self._output, "work") / _PARTS

        def make() -> str:
            with writing_to(self.folder):
                parts.mkdir()
                return Path(tempfile.mkdtemp(dir=parts)).name

        shared = parts / self.cluster.lead(make)
        all_see = all(self.cluster.all_gather(shared.is_dir()))
        scratch = self.folder or (parts.parent if all_see and "TMPDIR" not in os.environ else None)
        self.joiner = Joiner(resources(scratch), self.cluster, shared if all_see else None)
        return scratch

    def begin(self, identity: dict[str, Any], backend: str) -> bool:
        """Loads the checkpoint if asked to. False if the output is this run's finished model already.

        identity: everything that the result depends on, by the name that a message should give it.
        """

        def load() -> tuple[bool, dict[str, list[float]], list[str]]:
            self._identity = identity | {"back end": backend, "the checkpoints' layout": _LAYOUT}
            return self._load(), self.history, self._finished

        needed, self.history, self._finished = self.cluster.lead(load)
        return needed

    @property
    def identity(self) -> dict[str, Any]:
        return {
            name: value for name, value in self._identity.items() if name not in ("back end", "the checkpoints' layout")
        }

    def _load(self) -> bool:
        if self.folder is None or self._output is None:
            return True
        checkpoint = self.folder / "checkpoint"
        if not self._resume:
            shutil.rmtree(checkpoint, ignore_errors=True)
        elif store.is_model(checkpoint):
            meta, arrays = store.load(checkpoint, "checkpoint")
            self._compare({"the checkpoints' layout": 1} | meta["identity"], "its checkpoint")
            self.history, self._finished = meta["history"], meta["finished"]
            self.arrays, self._state = section(arrays, "done"), section(arrays, "state")
            log.info("resuming after iteration %d", sum(map(len, self.history.values())))
        elif store.is_model(self._output):
            finished = self._identity_of(store.read_manifest(self._output))
            if finished == self.identity or not self._interrupted:
                self._compare(finished, "it")
                log.info("%s is finished already", self._output)
                return False
        return True

    def _identity_of(self, manifest: Mapping[str, Any]) -> dict[str, Any]:
        """An earlier release's model names its corpus by one checksum, but lists those of its arrays too."""
        identity = dict(manifest["identity"])
        if "--tables-only" in self._identity:
            identity.setdefault("--tables-only", False)
        if isinstance(identity.get(CORPUS), str) and isinstance(self._identity.get(CORPUS), dict):
            identity[CORPUS] = {
                name: manifest["arrays"].get(name, {}).get("xxh3_64") for name in self._identity[CORPUS]
            }
        return identity

    def _compare(self, earlier: Mapping[str, Any], what: str) -> None:
        changed = [name for name, value in earlier.items() if self._identity.get(name) != value]
        if changed:
            raise ModelError(
                f"{self._output} cannot be resumed, because this has changed since {what} was written: "
                f"{', '.join(changed)}; run as before, or leave --resume out to start afresh"
            )

    def finished(self, stage: str) -> bool:
        return stage in self._finished

    def done(self, stage: str) -> int:
        """Iterations of `stage` that are finished."""
        return len(self.history.get(stage, ()))

    def iterations(self, stage: str, total: int, tokens: int) -> Iterator[int]:
        """The iterations that are left, each reported after its `step`. tokens: those generated, for the perplexity."""
        with progress(f"training {stage}", total - self.done(stage), "iterations") as advance:
            for iteration in range(self.done(stage), total):
                began = time.monotonic()
                yield iteration
                value, seconds = self.history[stage][-1], time.monotonic() - began
                perplexity = math.exp(min(-value / max(tokens, 1), 700))
                step = f"{stage}, iteration {iteration + 1} of {total} ({seconds:.2f} s)"
                log.debug("%s: log-likelihood %.8g, perplexity %.5g", step, value, perplexity)
                advance(1)

    def state(self) -> dict[str, Array]:
        """What the last finished iteration left, for the stage that it belongs to. Collective."""
        state, self._state = self.cluster.broadcast(self._state), {}
        return dict(state)

    def step(self, stage: str, log_likelihood: float, state: Callable[[], Mapping[str, Array]]) -> None:
        """Records an iteration. Collective, and so may `state` be."""
        self.history.setdefault(stage, []).append(log_likelihood)
        if self._interval == math.inf or not self.cluster.broadcast(time.monotonic() - self._saved >= self._interval):
            return
        arrays = prefixed(self.arrays, "done") | prefixed(state(), "state")
        meta = {"identity": self._identity, "history": self.history, "finished": self._finished}
        self.cluster.lead(lambda: self._save(meta, arrays))
        self._saved = time.monotonic()

    def _save(self, meta: dict[str, Any], arrays: dict[str, Array]) -> None:
        assert self.folder is not None
        store.save(self.folder / "checkpoint", "checkpoint", meta, arrays, reuse=True)

    def finish(self, stage: str, arrays: Mapping[str, Array]) -> None:
        self.arrays |= arrays
        self._finished.append(stage)
