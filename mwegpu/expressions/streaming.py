"""Working through a list of any length, in batches that fit the memory: on all cores, on a device, or on several ranks.

items -> blocks -> (tokenised) -> batches -> (worked on) -> outputs, in input order
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, count, islice
from typing import Any, Generic, NamedTuple, Self, TypeVar

from mwegpu_kernels.threads import even_parts, ordered_map

from ..runtime import workers
from ..runtime.choice import LARGE, TRANSLATE
from ..runtime.cluster import ALONE, Cluster
from ..runtime.errors import SettingError
from ..runtime.memory import too_small, within_memory
from ..runtime.messages import log
from .focus import LoadedDirection

Item = TypeVar("Item")
Output = TypeVar("Output")
R = TypeVar("R")

_BLOCK = 2**18  # the most items that are tokenised and counted at once
_FIRST_BLOCK, _DOUBLINGS = 2**8, 4  # of the blocks that workers share
_WORKER_BYTES = 2**26  # beside its batch
_TOKENISERS = 8  # processes; more would outrun a card


class OtherBackends(NamedTuple):
    """The same direction on other back ends. Each is opened when it is first needed."""

    on_host: Callable[[], LoadedDirection]
    for_long_lists: Callable[[], LoadedDirection] | None = None  # where `auto` may find a faster one


class Streamer(ABC, Generic[Item, Output]):
    """A batch has `expressions`, and can be cut between two of them by `slice`."""

    def __init__(self, loaded: LoadedDirection, spare: int | None, others: OtherBackends) -> None:
        """spare: the host's bytes that batches may take, under a budget."""
        self.loaded, self.spare, self.others = loaded, spare, others
        self.cells = loaded.backend.scoring_cells(loaded.held(), spare)
        self._threads = max(1, min(loaded.backend.resources.threads, (spare or 2**62) // 2**24))

    @abstractmethod
    def tokenised(self, block: list[Item]) -> Any:
        """The host's share of the work, which a process may do."""

    @abstractmethod
    def batches_of(self, tokenised: Any) -> Iterator[Any]:
        """Each of at most `cells`."""

    @abstractmethod
    def on_device(self, batch: Any) -> Callable[[], Output]:
        """Does the back end's share, and returns the rest of the work."""

    @abstractmethod
    def moved_to(self, loaded: LoadedDirection) -> Self:
        """One that stays there."""

    def outputs(self, batch: Any) -> list[Output]:
        """If memory runs out, the batch is halved, and so are those after it."""
        size = len(batch.expressions)
        try:
            with self.loaded.xp.turn():
                finish = self.on_device(batch)
        except self.loaded.backend.out_of_memory:
            finish = None
        if finish is not None:
            return [finish()]
        if size == 1:
            raise too_small(f"the occurrences of {batch.expressions[0]!r:.40}", "lower --max-occurrences")
        self.cells = max(1, self.cells // 2)
        return [*self.outputs(batch.slice(0, size // 2)), *self.outputs(batch.slice(size // 2, size))]

    def _blocks(self, items: Iterable[Item], sharers: int = 1) -> Iterator[list[Item]]:
        """For several workers they start small and grow, so that a short list is shared too."""
        stream, most = iter(items), max(100, min(_BLOCK, self.cells // 40))
        for number in count():
            size = most if sharers == 1 else min(most, _FIRST_BLOCK << min(number // sharers, _DOUBLINGS))
            if not (block := list(islice(stream, size))):
                return
            yield block

    def parts(self, items: Iterable[Item], processes: int = 1) -> Iterator[Any]:
        """The batches. processes: that tokenise."""
        with within_memory():
            self.tokenised([])  # what it needs on a device goes up from this process
        for tokenised in workers.process_map(self.tokenised, self._blocks(items), processes):
            yield from self.batches_of(tokenised)

    def _with_device(self, items: Iterable[Item], then: Callable[[Output], R]) -> Iterator[list[R]]:
        """One batch is on the device at a time, while processes prepare the next and threads write out the last."""
        resources = self.loaded.backend.resources
        batches = self.parts(items, min(workers.affordable(resources, _WORKER_BYTES), _TOKENISERS))
        return ordered_map(lambda batch: [*map(then, self.outputs(batch))], batches, self._threads)

    def _with_cores(self, items: Iterable[Item], then: Callable[[Output], R]) -> Iterator[list[R]]:
        """A worker takes a block from its text to its rows."""

        def work(block: list[Item]) -> list[R]:
            return [then(output) for batch in self.batches_of(self.tokenised(block)) for output in self.outputs(batch)]

        blocks = self._blocks(items, self._threads)
        yield from map(work, islice(blocks, 1))  # the workers then find the kernels and the vocabulary loaded
        each = _WORKER_BYTES + self.cells * self.loaded.backend.bytes_per_cell
        processes = min(workers.affordable(self.loaded.backend.resources, each), self._threads)
        yield from workers.process_map(work, blocks, processes, self._threads)

    def _suiting(self, items: Iterable[Item], cluster: Cluster) -> tuple[Self, Iterable[Item]]:
        """This job on the back end for a list of that length, and the list again."""
        if self.others.for_long_lists is None:
            return self, items
        stream = iter(items if cluster.leads else ())
        start = list(islice(stream, LARGE[TRANSLATE]))
        if cluster.broadcast(len(start) == LARGE[TRANSLATE]):
            try:
                with within_memory():
                    return self.moved_to(self.others.for_long_lists()), chain(start, stream)
            except SettingError as error:
                log.warning("auto stays with %s: %s", self.loaded.backend.name, error)
        return self, chain(start, stream)

    def stream(self, items: Iterable[Item], then: Callable[[Output], R], cluster: Cluster = ALONE) -> Iterator[R]:
        """Among several ranks, the leader alone reads `items` and yields.

        then: more work on each output, which is shared among the workers and the ranks as well.
        """
        job, items = self._suiting(items, cluster)
        work = job._with_device if job.loaded.xp.on_device else job._with_cores
        if cluster.size == 1:
            yield from chain.from_iterable(work(items, then))
            return
        stream, dealt_at_once = iter(items), cluster.size * min(_BLOCK // 2, job.cells // 10 * job._threads + 100)
        while True:
            dealt = list(islice(stream, dealt_at_once)) if cluster.leads else []
            if not cluster.broadcast(bool(dealt)):
                return
            share = cluster.scatter([dealt[part] for part in even_parts(len(dealt), cluster.size)])
            yield from chain.from_iterable(cluster.gather([*chain.from_iterable(work(share, then))]))
