"""What a back end offers. Those in `backends` implement it, and one test body checks them all."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, Protocol

from .arrays import Array, Candidates, Focus, Ragged, Side, Table
from .hmm import Counts, Parameters
from .ops import BackendArray, Ops
from .resources import Resources
from .scoring import Corpus, Occurrences, Places, Sequences
from .search.suffixes import Index


class DeviceFull(MemoryError):
    """What must be on the device at once does not fit there."""

    def __init__(self, what: str, needed: int | None = None, free: int | None = None) -> None:
        super().__init__(what)
        self.what, self.needed, self.free = what, needed, free


def count_scale(tokens: int) -> float:
    """Of Model 1's fixed point: the counts of so many generated tokens add up within int64."""
    return 2.0 ** (61 - max(tokens.bit_length(), 17))


class Model1(Protocol):
    """EM for one direction of IBM Model 1 over some pairs, from a uniform start. An entry is two words that meet."""

    counts: (
        BackendArray  # of each entry, between `expect` and `maximize`, for ranks to add up; on the host if the table is
    )

    def expect(self) -> tuple[Array, float]:
        """Gather expected counts. Returns their sum per given word, and the sum of log Z over the tokens."""

    def maximize(self, totals: Array) -> None:
        """Divide the counts by `totals`: the sums from `expect`, added over all ranks."""

    def columns(self) -> Table:
        """The entries in their order, as one unsorted row per generated word."""

    def table(self, floor: float) -> Table:
        """The entries of at least `floor`, as one sorted row per given word."""

    def restore(self, probs: Array) -> None:
        """Continue from the `columns().probs` of an earlier run."""

    def normalisers(self, floor: float) -> Array:
        """Per generated token: p(e|f) summed over its pair without NULL, leaving out entries below `floor`."""


class Aligner(Protocol):
    """The models of `hmm` over one support. The id `size` of a side stands for an unknown word."""

    on_device: bool  # whether the word pairs' probabilities and counts are there

    def expect(self, source: Side, target: Side, parameters: Parameters, agree: bool) -> Counts:
        """agree: count each pair of words with the product of its two posteriors."""

    def decode(self, source: Side, target: Side, parameters: Parameters) -> tuple[Ragged, Array]:
        """Each pair's links, and its log-likelihood in either direction, [pairs, 2]; both on the host."""


class IndexSearch(Protocol):
    """Searching one index; `search.suffixes` says what matches. Patterns are on the host, candidate words are not."""

    def count(self, patterns: Ragged, max_gap: int) -> Array:
        """On the host."""

    def find(self, patterns: Ragged, counts: Array, max_gap: int) -> Ragged:
        """A row of word positions for each occurrence, pattern by pattern, in corpus order."""

    def counting(
        self, words: BackendArray, max_gap: int, wanted: BackendArray | None = None
    ) -> Callable[[BackendArray], BackendArray]:
        """Begins to count candidates. The result gives the counts of those whose numbers it is called with,
        which must be `wanted`.
        """

    def spell(self, forms: Array, best_form: Array, words: BackendArray) -> BackendArray:
        """A form for each of the candidates' words; see `search.spelling`."""


class FocusedKernels(Protocol):
    """The focused corpora of some expressions. A cell is a token of `Occurrences.target`. All arrays are the back
    end's own, and candidates may end in dead ones; see `ops`.
    """

    def wcc(self) -> BackendArray:
        """The weighted correlation count of each cell."""

    def ncf(self, top: int) -> tuple[BackendArray, BackendArray]:
        """The `top` words of each expression and their ncf: two of [expressions, top], padded with 0."""

    def marked(self, words: BackendArray, needs: BackendArray, marked: BackendArray, most: int) -> BackendArray:
        """The cells that `subsequences` marks: [occurrences, at most `most`], in order and then zeros."""

    def subsequences(
        self, words: BackendArray, needs: BackendArray, marked: BackendArray, most: int, max_gap: int
    ) -> Sequences:
        """Mark `words`, [expressions, k], and weigh the subsequences that stand in some pair, unbroken or with one gap.

        needs: per target word, how many of its two neighbours must be among `words` for it to be marked too.
        marked: per expression, the most words that are marked in a sentence; none is above `most`.
        """

    def spans(self, keep: int, max_gap: int, gap_support: BackendArray) -> tuple[Candidates, BackendArray]:
        """Each expression's `keep` most voted spans, and their votes. See `scoring`."""

    def matches(self, candidates: Candidates, max_gap: int, describe: bool) -> BackendArray:
        """Sums over the occurrences whose pair holds each candidate: [rows of `scoring`, candidates]."""

    def places(self, candidates: Candidates, max_gap: int) -> Places: ...


class Backend(Protocol):
    name: str
    device: str
    resources: Resources
    ops: Ops
    out_of_memory: type[BaseException]  # what a batch that is too large raises
    bytes_per_cell: int  # of a batch of expressions

    def scoring_cells(self, held: Iterable[Array], spare: int | None) -> int:
        """The cells of a batch. held: what scoring keeps on the device. spare: the host's bytes, under a budget."""

    def index(self, tokens: Array, size: int) -> Index:
        """As `search.indexing.build`."""

    def model1(self, given: Side, generated: Side, tokens: int | None = None) -> Model1:
        """tokens: the generated ones of all ranks, if there are several."""

    def aligner(self, support: Ragged, paged: bool = False) -> Aligner:
        """support: each source word's target words, sorted. paged: it stays on the host even if it would fit."""

    @property
    def estimates(self) -> Any:
        """What has the methods of `estimates.cpu.Estimates`, for the back end's arrays."""

    def index_search(self, index: Index) -> IndexSearch: ...

    def gather(self, corpus: Corpus, focus: Focus, scored: bool, cells: int | None = None) -> Occurrences:
        """scored: False if the sentences are only to be matched. cells: their number, if the host knows it."""

    def open(self, table: Table, occurrences: Occurrences) -> FocusedKernels:
        """table: p(e|f), a row per source word, on the host."""

    def stronger_supersequences(self, candidates: Candidates, wf: BackendArray, order: BackendArray) -> BackendArray:
        """As in `subsequences.cpu_filter`."""
