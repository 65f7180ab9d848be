"""The processes that share a run. Every method is collective: all ranks call it, in the same order."""

from __future__ import annotations

from collections.abc import Callable
from contextvars import ContextVar
from typing import Any, TypeVar

T = TypeVar("T")


class Cluster:
    """One process on its own. `distributed.Ranks` is the same for many."""

    rank = 0
    size = 1

    @property
    def leads(self) -> bool:
        """The leader reads the input and writes the output."""
        return self.rank == 0

    def sum(self, array: Any) -> Any:
        """Of a numpy array or a tensor, over the ranks."""
        return array

    def broadcast(self, value: Any) -> Any:
        """The leader's value, on every rank."""
        return value

    def gather(self, value: T) -> list[T]:
        """Every rank's value, on the leader; an empty list elsewhere."""
        return [value]

    def all_gather(self, value: T) -> list[T]:
        """Every rank's value, on every rank."""
        return [value]

    def scatter(self, values: list[T]) -> T:
        """This rank's item of the leader's list."""
        return values[0]

    def lead(self, work: Callable[[], T]) -> T:
        """The result of `work`, which only the leader does, on every rank."""
        return work()

    def together(self, work: Callable[[], T]) -> T:
        """This rank's result of `work`, once all have done it."""
        return work()


ALONE = Cluster()


# The ranks that `distributed.joined` has brought together around the running code.
current: ContextVar[Cluster] = ContextVar("cluster", default=ALONE)
