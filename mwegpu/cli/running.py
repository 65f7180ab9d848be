"""Running a command, and turning what goes wrong into one message."""

from __future__ import annotations

import gc
import signal
import sys
from typing import NoReturn

from ..runtime.errors import MwegpuError, open_files_fault
from ..runtime.memory import is_device_full, too_small
from .app import build
from .console import silence_output

_INTERRUPTED = 128 + signal.SIGINT  # the exit code that typer makes of Ctrl-C


def _fail(error: BaseException, message: str) -> NoReturn:
    print(f"mwegpu: error: {open_files_fault(error) or message}", file=sys.stderr)
    sys.exit(2)


def run(arguments: list[str] | None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="replace", newline="\n")
    gc.set_threshold(200_000, 50, 50)  # imports and readers make many objects, and next to no cycles
    try:
        build(sys.argv[1:] if arguments is None else arguments)(arguments, prog_name="mwegpu")
    except SystemExit as leaving:
        if leaving.code == _INTERRUPTED:
            raise KeyboardInterrupt from None
        raise
    except MwegpuError as error:
        _fail(error, str(error))
    except MemoryError as error:
        _fail(error, "out of memory; set a budget with --memory, or use fewer --threads")
    except RuntimeError as error:
        if not is_device_full(error):
            raise
        _fail(error, str(too_small("this job", "set a lower --memory")))
    except OSError as error:
        silence_output()
        _fail(error, f"{error.filename or 'the output'}: {error.strerror or error}; check the path and the free space")
    finally:
        if "torch" not in sys.modules:  # whose extensions want to be collected
            gc.freeze()  # spares a short command the last collection
