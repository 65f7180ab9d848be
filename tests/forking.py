"""The command line in a process of its own, forked from one that has done the imports. That spares each two seconds.

Such a process ends without Python's own clean-up, so a test of how the program exits uses `PROGRAM` instead.
"""

import multiprocessing
import os
import sys
from concurrent.futures import ThreadPoolExecutor

from mwegpu.cli import main

IMPORTED = ["torch.distributed", "mwegpu.api.model", "mwegpu.training.pipeline", __name__]


def _run(arguments, environment, folder, out, err):
    os.environ.clear()
    os.environ.update(environment)
    os.chdir(folder)
    os.dup2(out.fileno(), 1)
    os.dup2(err.fileno(), 2)
    sys.stdout, sys.stderr = (os.fdopen(number, "w", buffering=1, closefd=False) for number in (1, 2))
    main(arguments)


class Forked:
    def __init__(self, *arguments, environment=None, folder=None):
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload(IMPORTED)
        readers, writers = zip(*(context.Pipe(duplex=False) for _ in range(2)), strict=True)
        setting = ([*map(str, arguments)], os.environ | (environment or {}), folder or os.getcwd())
        self.process = context.Process(target=_run, args=(*setting, *writers))
        self.process.start()
        self.out, self.err = (os.fdopen(os.dup(reader.fileno()), encoding="utf-8") for reader in readers)
        for end in (*readers, *writers):
            end.close()

    def wait_for(self, text):
        assert any(text in line for line in self.err), f"it ended without saying {text}"

    def finish(self):
        """What is left of its output and of its messages, and its exit code. One that hangs is killed."""
        with self.out, self.err, ThreadPoolExecutor() as pool:
            reading = [pool.submit(stream.read) for stream in (self.out, self.err)]
            self.process.join(200)
            self.process.kill()
            return *(text.result() for text in reading), self.process.exitcode
