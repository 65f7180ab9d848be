"""Worker processes, for work that holds the interpreter lock.

A worker is a fork of this process, so it starts in milliseconds, has the model and the compiled kernels at hand, and
does not run the user's script again. Only items and results are pickled. Forking is safe on Linux alone; elsewhere
threads do the same work. A worker must not use a card, log, or talk to other ranks.
"""

from __future__ import annotations

import ctypes
import gc
import operator
import os
import pickle
import signal
import socket
import struct
import sys
import threading
import traceback
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from itertools import chain, islice
from queue import SimpleQueue
from typing import Any, Generic, Protocol, TypeVar

import numpy as np

from mwegpu_kernels.resources import Resources, keep_freed_memory
from mwegpu_kernels.threads import even_parts, keep_to_one_thread, map_in_pool, ordered_map

from .errors import MwegpuError
from .memory import private_bytes

T = TypeVar("T")
R = TypeVar("R")

CAN_FORK = sys.platform == "linux"
_SET_DEATH_SIGNAL = 1  # PR_SET_PDEATHSIG of prctl
_SOCKET_BYTES = 2**22
_KEPT_BYTES = 2**27  # of what one item has freed, for the next
_REMEDY = "set a budget with --memory, or use fewer --threads"

_lines: set[socket.socket] = set()  # to this process's workers; a new worker closes its copies


def _forks() -> bool:
    """Another thread is most likely one of a server's many, whose locks and connections a fork would copy."""
    return CAN_FORK and threading.current_thread() is threading.main_thread()


def _send(line: socket.socket, value: object) -> None:
    """The number of parts, their sizes, the pickle, and its arrays."""
    buffers: list[pickle.PickleBuffer] = []
    pickled = pickle.dumps(value, 5, buffer_callback=buffers.append)
    parts = [memoryview(pickled), *(buffer.raw() for buffer in buffers)]
    line.sendall(struct.pack(f"{1 + len(parts)}q", len(parts), *map(len, parts)))
    for part in filter(len, parts):
        line.sendall(part)


def _read(line: socket.socket, size: int) -> memoryview:
    rest = data = np.empty(size, np.uint8).data
    while rest:
        if not (received := line.recv_into(rest, 0, socket.MSG_WAITALL)):
            raise EOFError
        rest = rest[received:]
    return data


def _receive(line: socket.socket) -> Any:
    [count] = _read(line, 8).cast("q")
    pickled, *buffers = (_read(line, size) for size in _read(line, 8 * count).cast("q"))
    return pickle.loads(pickled, buffers=buffers)


def _serve(line: socket.socket, function: Callable[[Any], object], item: object) -> None:
    while True:
        try:
            _send(line, (function(item), None))
        except Exception as error:
            error.add_note(f"In a worker process:\n{traceback.format_exc()}")
            _send(line, (None, error))
        item = _receive(line)


class Helper(Protocol[T, R]):  # type: ignore[misc]
    """Gives one result for each item, in order. Its function may keep state between items."""

    def send(self, item: T) -> None: ...

    def receive(self) -> R: ...


class _Worker(Generic[T, R]):
    def __init__(self, function: Callable[[T], R], first: T) -> None:
        """It starts on the first item at once."""
        self._line, other_end = socket.socketpair()
        for end in (self._line, other_end):
            end.setblocking(True)  # whatever default time-out the program has set
            end.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SOCKET_BYTES)
        _lines.add(self._line)
        self._function, self._first, self._other_end, self._pid = function, [first], other_end, 0

    def start(self) -> None:
        # They stay blocked in the worker, which its parent ends.
        blocked = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
        try:
            with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # about other threads
                self._pid = os.fork()
            if not self._pid:
                self._work()
        except OSError as error:
            raise MwegpuError(f"a worker process cannot be started ({error.strerror}); {_REMEDY}") from None
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, blocked)
            self._other_end.close()
            self._first.clear()

    def _work(self) -> None:
        try:
            gc.freeze()  # what the parent left is not this process's to finalise
            ctypes.CDLL(None).prctl(_SET_DEATH_SIGNAL, signal.SIGKILL)
            keep_freed_memory(_KEPT_BYTES)
            while _lines:
                _lines.pop().close()
            _serve(self._other_end, self._function, self._first.pop())
        finally:
            os._exit(0)

    def send(self, item: T) -> None:
        with suppress(ConnectionError):  # `receive` tells of it
            _send(self._line, item)

    def receive(self) -> R:
        try:
            result, error = _receive(self._line)
        except (EOFError, ConnectionError):
            raise MwegpuError(f"a worker process was killed, most likely for lack of memory; {_REMEDY}") from None
        if error is not None:
            raise error
        received: R = result
        return received

    def kill(self) -> None:
        if self._pid:
            with suppress(ProcessLookupError):
                os.kill(self._pid, signal.SIGKILL)
        _lines.discard(self._line)
        self._line.close()

    def bury(self) -> None:
        if self._pid:
            with suppress(ChildProcessError):
                os.waitpid(self._pid, 0)


@contextmanager
def _crew() -> Iterator[Callable[..., _Worker[Any, Any]]]:
    """Yields the function that starts a worker. None outlives the block."""
    workers: list[_Worker[Any, Any]] = []

    def start(function: Callable[[T], R], first: T) -> _Worker[T, R]:
        workers.append(worker := _Worker(function, first))
        worker.start()
        return worker

    def bury() -> None:
        for worker in workers:
            worker.bury()

    finished = False
    try:
        yield start
        finished = True
    finally:
        for worker in workers:
            worker.kill()
        if finished:  # the system takes a while to free their memory, and the job need not wait for that
            threading.Thread(target=bury).start()
        else:
            bury()


class _StandIn(Generic[T, R]):
    """A helper in this process, which works when it is asked for the result."""

    def __init__(self, function: Callable[[T], R], first: T) -> None:
        self._function, self._items = function, deque([first])
        self.send = self._items.append

    def receive(self) -> R:
        return self._function(self._items.popleft())


@contextmanager
def helper(function: Callable[[T], R], first: T, forked: bool) -> Iterator[Helper[T, R]]:
    """One that has been sent its first item. forked: it works beside this process, where that can be."""
    with ExitStack() as stack:
        start: Any = stack.enter_context(_crew()) if forked and _forks() else _StandIn
        yield start(function, first)


def affordable(resources: Resources, bytes_each: int) -> int:
    """How many workers the cores and the memory allow. At worst, each comes to hold a copy of this process."""
    if resources.memory is None or not _forks():
        return resources.threads
    held = private_bytes()
    return max(1, min(resources.threads, (resources.memory - held) // (held + bytes_each)))


def process_map(function: Callable[[T], R], items: Iterable[T], processes: int, threads: int = 1) -> Iterator[R]:
    """Like `map`. threads: those that do the work if there is to be only this process."""
    stream = iter(items)
    if processes <= 1 or not _forks():
        yield from ordered_map(function, stream, max(processes, threads))
        return
    stream = chain(start := list(islice(stream, 2)), stream)
    if len(start) < 2:
        yield from map(function, stream)
        return
    idle: SimpleQueue[_Worker[T, R]] = SimpleQueue()

    def work(item: T) -> R:
        keep_to_one_thread()
        return function(item)

    def collect(worker: _Worker[T, R]) -> R:
        try:
            return worker.receive()
        finally:
            idle.put(worker)

    def ask(item: T) -> R:
        (worker := idle.get()).send(item)
        return collect(worker)

    with _crew() as start_worker:
        workers = [start_worker(work, item) for item in islice(stream, processes)]  # before any thread of ours runs
        calls = chain((partial(collect, worker) for worker in workers), (partial(ask, item) for item in stream))
        yield from map_in_pool(operator.call, calls, len(workers), len(workers))


def map_shared(function: Callable[[T], R], items: Sequence[T], processes: int, worthwhile: int) -> list[R]:
    """`map` for many small items. worthwhile: the number that repays starting a process."""
    processes = min(processes, len(items) // worthwhile) if _forks() else 1
    parts = even_parts(len(items), 2 * processes if processes > 1 else 1)
    return list(chain.from_iterable(process_map(lambda part: [*map(function, items[part])], parts, processes)))
