"""Whether ranks can add up tensors on their devices: `python -m mwegpu.evaluation.rank_check DEVICE` is one rank."""

from __future__ import annotations

import os
import socket
import subprocess
import sys

from ..runtime.devices import Runtime
from ..runtime.distributed import meeting

_SECONDS = 180


def check(device: str, ranks: int) -> None:
    """Starts the ranks on this machine; raises with what they said if one fails."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        place = {"MASTER_ADDR": "127.0.0.1", "MASTER_PORT": str(probe.getsockname()[1]), "WORLD_SIZE": str(ranks)}
    command, environment = [sys.executable, "-m", __name__, device], os.environ | place | {"MWEGPU_TIMEOUT": "60"}
    processes = [
        subprocess.Popen(
            command,
            env=environment | dict.fromkeys(("RANK", "LOCAL_RANK"), str(rank)),
            stderr=subprocess.PIPE,
            text=True,
        )
        for rank in range(ranks)
    ]
    try:
        for process in processes:
            said = process.communicate(timeout=_SECONDS)[1].strip()
            if process.returncode:
                raise RuntimeError(said.rpartition("\n")[2] or f"a rank ended with {process.returncode}")
    finally:
        for process in processes:
            process.kill()


def _take_part(device: str) -> None:
    runtime = Runtime("torch", device)
    with meeting(runtime) as cluster:
        xp = runtime.open().ops
        numbers = xp.arange(2**20) << 30  # as large as counts are
        if not bool((cluster.sum(numbers * (cluster.rank + 1)) == numbers * sum(range(cluster.size + 1))).all()):
            sys.exit("the sum over the ranks is wrong")


if __name__ == "__main__":
    _take_part(sys.argv[1])
