"""Running kernels, which release the interpreter lock, on several cores."""

from __future__ import annotations

import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import pairwise
from typing import Any, TypeVar

T = TypeVar("T")
R = TypeVar("R")
S = TypeVar("S")

BLOCK = 2**18  # items of an array that a task takes; its temporaries stay in the cache

_most_threads = sys.maxsize
_ended: ContextVar[threading.Event | None] = ContextVar("ended", default=None)  # see `in_background`


def keep_to_one_thread() -> None:
    """For a process that is one of many at the same job."""
    global _most_threads
    _most_threads = 1


def ordered_map(function: Callable[[T], R], items: Iterable[T], threads: int, ahead: int = 1) -> Iterator[R]:
    """Like `map`. ahead: how many more items may be under way, or done and waiting, than there are threads."""
    return map_in_pool(function, items, threads, ahead) if min(threads, _most_threads) > 1 else map(function, items)


def map_in_pool(function: Callable[[T], R], items: Iterable[T], threads: int, ahead: int) -> Iterator[R]:
    """`ordered_map` for a function that only waits, and so needs no core."""
    pending: deque[Future[R]] = deque()
    pool = ThreadPoolExecutor(threads)
    try:
        for item in items:
            pending.append(pool.submit(function, item))
            if len(pending) >= threads + ahead:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def run_all(function: Callable[[T], R], items: Iterable[T], threads: int) -> list[R]:
    """The results in order. A slow item holds up no other."""
    tasks = list(items)
    results: list[Any] = [None] * len(tasks)

    def work(number: int, _scratch: None) -> None:
        results[number] = function(tasks[number])

    run_with(lambda: None, work, range(len(tasks)), threads)
    return results


def run_with(make: Callable[[], S], function: Callable[[T, S], object], items: Iterable[T], threads: int) -> list[S]:
    """Calls `function(item, scratch)` for each item. Each thread makes one scratch; returns them all."""
    tasks, scratches, faults = deque(items), list[S](), list[BaseException]()
    all_started, ended = threading.Event(), _ended.get()

    def work() -> None:
        scratches.append(scratch := make())
        while not faults:
            if ended is not None and ended.is_set():
                raise CancelledError
            try:
                task = tasks.popleft()
            except IndexError:
                return
            function(task, scratch)

    def guarded() -> None:
        all_started.wait()  # a thread that works at once would hold up the starting of the others
        try:
            work()
        except BaseException as fault:
            faults.append(fault)

    if min(threads, len(tasks), _most_threads) <= 1:
        work()
        return scratches
    started: list[threading.Thread] = []
    try:
        for _ in range(min(threads, len(tasks))):
            (thread := threading.Thread(target=guarded)).start()
            started.append(thread)
        all_started.set()
        for thread in started:
            thread.join()
    finally:  # after Ctrl-C, only the tasks that are under way are finished
        tasks.clear()
        all_started.set()
        for thread in started:
            thread.join()
    if faults:
        raise faults[0]
    return scratches


@contextmanager
def in_background(jobs: Sequence[Callable[[], R]], at_once: bool) -> Iterator[Iterator[R]]:
    """Yields the jobs' results. at_once: they start now, each in a thread; otherwise each when its result is wanted.

    If the block ends early, a job stops at its next task of `run_with`.
    """
    if not at_once:
        yield (job() for job in jobs)
        return
    ended = threading.Event()
    with ThreadPoolExecutor(len(jobs), initializer=_ended.set, initargs=(ended,)) as pool:
        try:
            yield (future.result() for future in [pool.submit(job) for job in jobs])
        finally:
            ended.set()


def blocks(length: int, size: int = BLOCK) -> list[slice]:
    return [slice(start, min(start + size, length)) for start in range(0, length, size)]


def even_parts(length: int, parts: int) -> list[slice]:
    return [slice(*bounds) for bounds in pairwise(length * part // parts for part in range(parts + 1))]
