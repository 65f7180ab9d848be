"""Timing whole processes, and the corpora, models and peers' results that jobs share within a run."""

from __future__ import annotations

import subprocess
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from mwegpu.formats.read.text import lines_of

PYTHON = (sys.executable, "-m")
LANGUAGES = {"europarl": "fr", "mixed": "zh", "news": "de"}
LINKED = {"europarl": ("hansards-en-fr", ("tgt", "src")), "mixed": ("tsinghua-zh-en", ("src", "tgt"))}


class Cost(NamedTuple):
    seconds: float
    peak: int  # resident bytes, mapped files included
    allocated: int  # the peak of anonymous memory, sampled; 0 where the system does not tell
    log: str

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.peak / 2**20:,.0f} MiB"


def measure(*command: object) -> Cost:
    """Run by a small process of its own, because a child's peak memory starts from its parent's."""
    done = subprocess.run([*PYTHON, "bench.timer", *map(str, command)], capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stderr}")
    seconds, peak, allocated = done.stdout.split()
    return Cost(float(seconds), int(peak), int(allocated), done.stderr)


def mwegpu(*arguments: object) -> Cost:
    return measure(*PYTHON, "mwegpu", *arguments)


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n{title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(
            "|",
            " | ".join(f"{cell:.1f}" if isinstance(cell, float) else str(cell) for cell in row),
            "|",
            flush=True,
        )


def against(ours: Cost, peer: Cost) -> list[object]:
    return [ours, f"{peer.seconds / ours.seconds:.1f} times", f"{ours.peak / peer.peak:.2f}"]


def write_lines(path: Path, lines: Iterable[str]) -> Path:
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(f"{line}\n" for line in lines)
    return path


@dataclass
class Bench:
    data: Path
    scratch: Path
    _costs: dict[Path, Cost] = field(default_factory=dict)

    def published(self, name: str, tokenized: bool = True) -> list[Path]:
        return [self.data / "parallel" / f"{name}{'.tok' * tokenized}.{code}.gz" for code in (LANGUAGES[name], "en")]

    def gold(self, name: str, words: bool = False) -> Path:
        return self.data / "gold" / f"{name}.{LANGUAGES[name]}-en{'.words' * words}.tsv"

    def with_linked(self, name: str) -> list[Path]:
        """The tokenised corpus, unpacked, behind the lower-cased pairs that have reference links."""
        paths = [self.scratch / f"{name}.{side}" for side in ("source", "target")]
        for path, suffix, corpus in zip(paths, LINKED[name][1], self.published(name), strict=True):
            if not path.exists():
                write_lines(
                    path,
                    [
                        *map(str.lower, lines_of(self.data / "align" / f"{LINKED[name][0]}.{suffix}")),
                        *lines_of(corpus),
                    ],
                )
        return paths

    def _once(self, path: Path, *command: object) -> tuple[Path, Cost]:
        if path not in self._costs:
            self._costs[path] = measure(*PYTHON, *command)
        return path, self._costs[path]

    def warm(self, *flags: object) -> None:
        """Compiles the kernels, which happens once after installing, on a small corpus."""
        if (path := self.scratch / f"warm{''.join(map(str, flags))}") not in self._costs:
            self._once(path, "mwegpu", "train", *self.published("news"), "--pretokenized", "-o", path, *flags)
            mwegpu("translate", path, "zum beispiel")
            mwegpu("align", path, "-o", self.scratch / "warm.links")

    def model(self, name: str, kind: str = "hmm", linked: bool = False) -> tuple[Path, Cost]:
        self.warm()
        path, files = (
            self.scratch / f"{name}-{kind}{'-linked' * linked}",
            self.with_linked(name) if linked else self.published(name),
        )
        return self._once(path, "mwegpu", "train", *files, "--pretokenized", "--model", kind, "-o", path)

    def peer(self, tool: str, name: str) -> tuple[Path, Cost]:
        """Both directions, on `with_linked`. The path is the stem of what the peer wrote."""
        path = self.scratch / f"{name}-{tool}"
        return self._once(path, "bench.peers", tool, *self.with_linked(name), path)
