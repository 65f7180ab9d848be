"""What a back end offers. `cpu` and `torch_ops` implement it, and one test body checks both."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from .aligning import Counts, Parameters
from .arrays import Array, Candidates, Ragged, Side, Table
from .scoring import Occurrences, Sequences


@dataclass(frozen=True)
class Resources:
    threads: int = 1
    memory: int | None = None  # bytes that the working set must stay within
    empty: Callable[..., Array] = np.empty  # (length, dtype): a large host array, perhaps backed by a file

    def keep(self, array: Array) -> Array:
        """A copy that is held for long."""
        kept = self.empty(len(array), array.dtype)
        kept[:] = array
        return kept


class Model1(Protocol):
    """EM for one direction of IBM Model 1, from a uniform start, over the generated words that it owns."""

    def expect(self) -> tuple[Array, float]:
        """Gather expected counts. Returns their sum per given word, and the sum of log Z over the tokens."""

    def maximize(self, totals: Array) -> None:
        """Divide the counts by `totals`: the sums from `expect`, added over all owners."""

    def columns(self) -> Table:
        """The probabilities, as one unsorted row per generated word."""

    def restore(self, probs: Array) -> None:
        """Continue from the `columns().probs` of an earlier run."""

    def normalisers(self, floor: float) -> Array:
        """Per generated token: p(e|f) summed over its pair without NULL, leaving out entries below `floor`."""


class Aligner(Protocol):
    """The models of `aligning` over one support. The id `size` of a side stands for an unknown word."""

    def expect(self, source: Side, target: Side, parameters: Parameters, agree: bool) -> Counts:
        """agree: count each pair of words with the product of its two posteriors."""

    def decode(self, source: Side, target: Side, parameters: Parameters) -> tuple[Ragged, Array]:
        """Each pair's links, and its log-likelihood in either direction, [pairs, 2]."""


class Batch(Protocol):
    """The focused corpora of some expressions, on the device. A cell is a token of `Occurrences.target`."""

    def wcc(self) -> Array:
        """The weighted correlation count of each cell."""

    def ncf(self, top: int) -> tuple[Array, Array]:
        """The `top` words of each expression and their ncf: two of [expressions, top], padded with 0."""

    def subsequences(self, words: Array, needs: Array, marked: Array, max_gap: int) -> Sequences:
        """Mark `words`, [expressions, k], and weigh the subsequences that stand in some pair, unbroken or with one gap.

        needs: per target word, how many of its two neighbours must be among `words` for it to be marked too.
        marked: per expression, the most words that are marked in a sentence.
        """

    def spans(self, keep: int, max_gap: int, gap_support: Array) -> tuple[Candidates, Array]:
        """Each expression's `keep` most voted spans, and their votes. See `scoring`."""

    def matches(self, candidates: Candidates, max_gap: int, describe: bool) -> Array:
        """Sums over the occurrences whose pair holds each candidate: [candidates, columns]. See `scoring`."""


class Scorer(Protocol):
    bytes_per_cell: int
    out_of_memory: type[BaseException]  # what a batch that is too large raises

    def open(self, occurrences: Occurrences) -> Batch: ...


class Backend(Protocol):
    name: str
    device: str
    resources: Resources
    workers: int  # batches of expressions that may be under way at once
    bytes_per_entry: int  # that a scorer adds for each entry of its table
    default_batch_bytes: int  # for all of those, where no budget is set

    def model1(self, given: Side, generated: Side, owned: Array) -> Model1:
        """owned: bool per generated word."""

    def aligner(self, support: Ragged) -> Aligner:
        """support: each source word's target words, sorted."""

    def scorer(self, table: Table, size: int) -> Scorer:
        """table: p(e|f), a row per source word. size: of the target vocabulary."""
