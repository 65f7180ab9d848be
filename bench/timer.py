"""Runs a command, and prints its seconds, its peak resident bytes and its peak anonymous bytes."""

from __future__ import annotations

import resource
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

began, allocated = time.perf_counter(), [0]
process = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL)


def watch() -> None:
    with suppress(OSError, IndexError):
        while True:
            allocated.append(int(Path(f"/proc/{process.pid}/status").read_text().split("RssAnon:")[1].split()[0]) << 10)
            time.sleep(0.05)


threading.Thread(target=watch, daemon=True).start()
code = process.wait()
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(time.perf_counter() - began, peak, max(allocated))
sys.exit(code)
