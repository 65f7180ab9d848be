"""python -m tests.breaks [NUMBER ...]: breaks the code in the small ways of breaks.toml, and expects a test to fail.

No file is changed: each break is made while its module is imported, in a process of its own.
"""

import importlib.machinery
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from tests.pages import ROOT

BREAKS = [
    {"file": ROOT / group["file"], "tests": group["tests"], "right": right, "wrong": wrong}
    for group in tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))["group"]
    for right, wrong in group["breaks"]
]


def run_broken(file, tests, right, wrong):
    loader = importlib.machinery.SourceFileLoader
    unbroken = loader.get_code

    def get_code(self, name):
        if Path(self.path).resolve() != file.resolve():
            return unbroken(self, name)
        return compile(file.read_text("utf-8").replace(right, wrong), self.path, "exec")

    loader.get_code = get_code
    if file.name.startswith("cpu"):  # the kernels on disk are the unbroken ones
        from mwegpu_kernels import caching

        caching.keep_on_disk = lambda kernel: None
    return pytest.main(["-xq", "--tb=no", "-p", "no:cacheprovider", *tests])


def main(numbers):
    unnoticed = 0
    for number in numbers:
        done = subprocess.run(
            [sys.executable, "-m", "tests.breaks", "--one", str(number)], capture_output=True, text=True
        )
        failed = re.search(r"^(?:FAILED|ERROR) (\S+)", done.stdout, re.MULTILINE)
        unnoticed += not failed
        print(number, BREAKS[number]["file"].name, failed[1] if failed else "WAS NOT NOTICED", flush=True)
    return bool(unnoticed)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--one"]:
        sys.exit(run_broken(**BREAKS[int(sys.argv[2])]))
    sys.exit(main([*map(int, sys.argv[1:])] or range(len(BREAKS))))
