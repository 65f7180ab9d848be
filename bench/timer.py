"""python -m bench.timer SECONDS COMMAND...: runs the command, looks at its processes that often, and prints JSON.

The estimate is its time with a core for every thread. Linux shares the cores evenly among the threads that want one,
so CPU time that is used while k of them do would pass k times as fast. Memory bandwidth and the disk do not count in
it. Waits for the interpreter lock count too much, since each hand-over here waits for a core as well.
"""

from __future__ import annotations

import json
import os
import resource
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple


class Process(NamedTuple):
    branch: int  # the child of the command that it descends from, such as a rank; 0 for the command itself
    cpu: float  # seconds, with those of the children that it has waited for
    wanting: int  # threads that run, or wait for a core
    private: int  # bytes, without mapped files; a page that a worker shares with its parent counts for both


def _status(folder: Path) -> list[str]:
    """The fields of `stat` after the name, from the state on."""
    return (folder / "stat").read_text().rsplit(")", 1)[1].split()


def family(pid: int, branch: int = 0) -> Iterator[Process]:
    """Nothing where there is no /proc."""
    folder, wanting, children = Path("/proc", str(pid)), 0, list[int]()
    with suppress(OSError):
        for thread in (folder / "task").iterdir():
            with suppress(OSError):
                wanting += _status(thread)[0] == "R"
                children += map(int, (thread / "children").read_text().split())
        resident, mapped = map(int, (folder / "statm").read_text().split()[1:3])
        cpu = sum(map(int, _status(folder)[11:15])) / os.sysconf("SC_CLK_TCK")
        yield Process(branch, cpu, wanting, (resident - mapped) * resource.getpagesize())
    for child in children:
        yield from family(child, branch or child)


def main(interval: float, command: list[str]) -> int:
    began, running = time.perf_counter(), subprocess.Popen(command, stdout=subprocess.DEVNULL)
    cpu, estimate, pace, private, of_branches = 0.0, 0.0, 1.0, 0, Counter[int]()
    while running.poll() is None:
        processes = list(family(running.pid))
        used = max(cpu, sum(process.cpu for process in processes))
        new_pace = 1 / max(1, sum(process.wanting for process in processes))
        cpu, estimate, pace = used, estimate + (used - cpu) * (pace + new_pace) / 2, new_pace
        held = Counter[int]()
        for process in processes:
            held[process.branch] += process.private
        private, of_branches = max(private, held.total()), of_branches | held
        with suppress(subprocess.TimeoutExpired):
            running.wait(interval)
    seconds, usage = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN)
    all_cpu = usage.ru_utime + usage.ru_stime
    figures = {
        "seconds": seconds,
        "peak": usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024),
        "private": private,
        "cpu": all_cpu,
        "estimate": estimate + max(0.0, all_cpu - cpu),
        "branches": [size for branch, size in of_branches.items() if branch],
    }
    print(json.dumps(figures))
    return running.returncode


if __name__ == "__main__":
    sys.exit(main(float(sys.argv[1]), sys.argv[2:]))
