"""The command line. A command parses, calls the API and prints; numerical libraries load only then."""

from __future__ import annotations

import gc
import sys
from typing import NoReturn

from ..runtime.errors import MwegpuError
from ..runtime.memory import is_device_full, too_small
from .app import build
from .console import silence_output


def _fail(message: str) -> NoReturn:
    print(f"mwegpu: error: {message}", file=sys.stderr)
    sys.exit(2)


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="replace", newline="\n")
    gc.set_threshold(200_000, 50, 50)  # imports and readers make many objects, and next to no cycles
    try:
        build(sys.argv[1:] if arguments is None else arguments)(arguments, prog_name="mwegpu")
    except MwegpuError as error:
        _fail(str(error))
    except MemoryError:
        _fail("out of memory; set a budget with --memory, or use fewer --threads")
    except RuntimeError as error:
        if not is_device_full(error):
            raise
        _fail(str(too_small("this job", "set a lower --memory")))
    except OSError as error:
        silence_output()
        _fail(f"{error.filename or 'the output'}: {error.strerror or error}; check the path and the free space")
    finally:
        if "torch" not in sys.modules:  # whose extensions want to be collected
            gc.freeze()  # spares a short command the last collection
