"""Timing whole processes, and the corpora, models and peers' results that jobs share within a run."""

from __future__ import annotations

import json
import subprocess
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from mwegpu.formats.read.text import lines_of

from .peer_figures import PeerFigures

PYTHON = (sys.executable, "-m")
LANGUAGES = {"europarl": "fr", "mixed": "zh", "news": "de"}
LINKED = {"europarl": ("hansards-en-fr", ("tgt", "src")), "mixed": ("tsinghua-zh-en", ("src", "tgt"))}


class Cost(NamedTuple):
    """See `timer`."""

    seconds: float
    peak: int  # resident bytes of the largest process, mapped files included
    private: int  # bytes of all its processes at their peak, without mapped files; 0 where the system does not tell
    cpu: float
    estimate: float  # seconds with a core for every thread
    branches: list[int]  # the private peak of each child, with its descendants
    log: str

    @property
    def mib(self) -> int:
        return mib(max(self.peak, self.private))


def mib(size: float) -> int:
    return round(size / 2**20)


def measure(*command: object, interval: float = 0.1) -> Cost:
    """Run by a small process of its own, because a child's peak memory starts from its parent's."""
    timed = [*PYTHON, "bench.timer", *map(str, (interval, *command))]
    done = subprocess.run(timed, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stderr}")
    return Cost(**json.loads(done.stdout), log=done.stderr)


def mwegpu(*arguments: object) -> Cost:
    return measure(*PYTHON, "mwegpu", *arguments)


def write_lines(path: Path, lines: Iterable[str]) -> Path:
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(f"{line}\n" for line in lines)
    return path


def _recurring(corpus: Path) -> Iterator[str]:
    counts = Counter[str]()
    for words in map(str.split, lines_of(corpus)):
        letters = [word[0].isalpha() for word in words]
        counts.update(
            " ".join(words[at : at + n])
            for n in (2, 3, 4)
            for at in range(len(words) - n + 1)
            if all(letters[at : at + n])
        )
    return (expression for expression, count in counts.items() if count > 1)


@dataclass
class Bench:
    data: Path
    scratch: Path
    runs: int = 1
    peers: PeerFigures = field(default_factory=PeerFigures)
    _costs: dict[Path, Cost] = field(default_factory=dict)
    _is_warm: bool = False

    def each_run(self) -> Iterator[int]:
        """Their numbers, from 1. In each, models and peers are trained and timed anew."""
        for number in range(1, self.runs + 1):
            self._costs.clear()
            yield number

    def published(self, name: str, tokenized: bool = True) -> list[Path]:
        return [self.data / "parallel" / f"{name}{'.tok' * tokenized}.{code}.gz" for code in (LANGUAGES[name], "en")]

    def unpacked(self, name: str, tokenized: bool) -> list[Path]:
        packed = self.published(name, tokenized)
        paths = [self.scratch / path.stem for path in packed]
        return [
            path if path.exists() else write_lines(path, lines_of(archive))
            for path, archive in zip(paths, packed, strict=True)
        ]

    def recurring(self, step: int = 1) -> Path:
        """A list of europarl's French 2- to 4-grams that recur; all, or one in so many."""
        path = self.scratch / f"recurring-{step}"
        if not path.exists():
            whole = _recurring(self.published("europarl")[0]) if step == 1 else lines_of(self.recurring())
            write_lines(path, islice(whole, 0, None, step))
        return path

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

    def warm(self) -> None:
        """Compiles the kernels, which happens once after installing, on a small corpus."""
        if not self._is_warm:
            self._is_warm, path = True, self.scratch / "warm"
            mwegpu("train", *self.published("news"), "--pretokenized", "-o", path)
            mwegpu("translate", path, "zum beispiel")
            mwegpu("extract", *self.published("news", tokenized=False), "-o", self.scratch / "warm.tsv")
            mwegpu("align", path, "-o", self.scratch / "warm.links")

    def model(self, name: str, kind: str = "hmm", linked: bool = False, tokenized: bool = True) -> tuple[Path, Cost]:
        self.warm()
        path = self.scratch / f"{name}-{kind}{'-linked' * linked}{'-raw' * (not tokenized)}"
        files = self.with_linked(name) if linked else self.published(name, tokenized)
        return self._once(path, "mwegpu", "train", *files, *["--pretokenized"] * tokenized, "--model", kind, "-o", path)

    def peer(self, tool: str, name: str) -> tuple[Path, Cost]:
        """Both directions, on `with_linked`. The path is the stem of what the peer wrote."""
        path = self.scratch / f"{name}-{tool}"
        return self._once(path, "bench.peers", tool, *self.with_linked(name), path)
