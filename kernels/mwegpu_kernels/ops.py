"""The array operations in which a step is written once for every back end. These are numpy's; `device.ops`
has the same for tensors. Operators, indexing, `clip`, `sum`, `cumsum` and `any` work alike on both, and are used as
they are.

A device must not be waited for, so the host has to know every length. Hence an operation whose result has a length
that depends on the data takes `room`, an upper bound. On the host the result has its true length. On a device it has
`room` items, and those past the true length are dead: they repeat a live item, so they are safe as indexes. Offsets
never reach dead values, except that dead candidates belong to a last expression, which a batch on a device adds for
them and which has no words.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any, Protocol, TypeAlias, TypeVar

import numpy as np

from . import arrays, forms, groups
from .arrays import Candidates, Ragged, Table
from .forms import cpu as forms_cpu
from .host import layers, text
from .resources import Resources
from .tables import cpu as tables
from .threads import BLOCK, ordered_map
from .words import cpu as words

T = TypeVar("T")
R = TypeVar("R")

# An array where the back end keeps it: numpy's under `cpu`, else a tensor on the device. `Array` is always on the host.
# It is no union, since mypy would then refuse to add two of them.
BackendArray: TypeAlias = Any

_REDUCTIONS: dict[str, np.ufunc] = {"sum": np.add, "max": np.maximum, "min": np.minimum}


class WordTable(Protocol):
    def lexical_weights(
        self, expressions: Ragged, rows: BackendArray, words: BackendArray, backwards: bool, room: int
    ) -> BackendArray:
        """For each row of candidate `words`: the product over its words of their mean probability given the words of
        expression `rows` in `expressions` (Bai et al. 2009, 4.3).

        backwards: the expression is generated from the candidate.
        room: for the expressions' words, counted once for each row.
        """


class Ops:
    on_device = False
    block = BLOCK  # items of a long array that are worked on at once
    _library: Any = np

    def __init__(self, resources: Resources | None = None) -> None:
        self._resources = resources or Resources()

    def turn(self) -> AbstractContextManager[object]:
        """Held by the thread that works on a device."""
        return nullcontext()

    def put(self, array: BackendArray) -> BackendArray:
        return array

    def resident(self, array: BackendArray) -> BackendArray:
        """`put` for an array that never changes: it goes up once."""
        return array

    def get(self, *columns: BackendArray) -> list[arrays.Array]:
        """Brings them to the host, with one wait for all."""
        return list(columns)

    def later(self, *columns: BackendArray) -> Callable[[], list[arrays.Array]]:
        """`get`, but they come along with the next wait. Calling the result waits only if there has been none."""
        return lambda: list(columns)

    def table(self, table: Table) -> WordTable:
        return tables.HostTable(table)

    def release(self) -> None:
        """Lets go of what is resident."""

    # Long arrays, with an item per token or per entry of a table

    def map(self, function: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
        """On all cores, or one after another on a device."""
        return ordered_map(function, items, self._resources.threads, self._resources.threads)

    def long_zeros(self, size: int, kind: str) -> BackendArray:
        return self._resources.zeros(size, kind)

    def computed(self, size: int, kind: str, values: Callable[[slice], BackendArray]) -> BackendArray:
        """A new array, in which each block is `values(block)`."""
        return self._resources.computed(size, kind, values)

    # Formulas: the fused back end makes one kernel of a long chain of steps that go value by value

    def defer(self, column: BackendArray) -> BackendArray:
        """What is computed from it is put off until it is needed; see `device.formulas`. Of a matrix, each row."""
        return column

    def settle(self, *columns: BackendArray) -> list[BackendArray]:
        """Computes those that were put off, all at once. What is computed from the results is not put off."""
        return list(columns)

    # The last expression of a batch on a device

    def padded(self, values: arrays.Array) -> arrays.Array:
        """A value for each expression of a batch, with a 0 for the one that owns the dead rows."""
        return np.append(values, values.dtype.type(0)) if self.on_device else values

    def padded_offsets(self, offsets: arrays.Array) -> arrays.Array:
        """The same for offsets; its row is empty."""
        return np.append(offsets, offsets[-1]) if self.on_device else offsets

    # Making and converting

    def arange(self, size: int) -> BackendArray:
        return np.arange(size)

    def zeros(self, size: int, kind: str = "int64") -> BackendArray:
        return np.zeros(size, kind)

    def cast(self, values: BackendArray, kind: str) -> BackendArray:
        """kind: numpy's name of a type."""
        return values.astype(kind, copy=False)

    def floats(self, values: BackendArray) -> BackendArray:
        return self.cast(values, "float32")

    def ratio(self, first: BackendArray, second: BackendArray) -> BackendArray:
        """Of integers, at double precision."""
        return self.cast(first, "float64") / second

    def concatenate(self, columns: Sequence[BackendArray], axis: int = 0) -> BackendArray:
        return self._library.concatenate(columns, axis)

    def stack(self, columns: Sequence[BackendArray], axis: int = 0) -> BackendArray:
        return self._library.stack(columns, axis)

    # Value by value

    def where(self, mask: BackendArray, first: BackendArray, second: BackendArray) -> BackendArray:
        return self._library.where(mask, first, second)

    def minimum(self, first: BackendArray, second: BackendArray) -> BackendArray:
        return self._library.minimum(first, second)

    def maximum(self, first: BackendArray, second: BackendArray) -> BackendArray:
        return self._library.maximum(first, second)

    def log(self, values: BackendArray) -> BackendArray:
        return self._library.log(values)

    def exp(self, values: BackendArray) -> BackendArray:
        return self._library.exp(values)

    def tanh(self, values: BackendArray) -> BackendArray:
        return self._library.tanh(values)

    def ceil(self, values: BackendArray) -> BackendArray:
        """As integers."""
        return self.cast(self._library.ceil(values), "int64")

    def product(self, weights: BackendArray, matrix: BackendArray) -> BackendArray:
        """`weights @ matrix`, for few weights. Unlike BLAS, it gives a column the same sums wherever it stands."""
        return layers.product(weights, matrix)

    # Sorting and searching

    def searchsorted(self, rising: BackendArray, values: BackendArray, side: str = "left") -> BackendArray:
        return self._library.searchsorted(rising, values, side=side)

    def lexsort(self, keys: Sequence[BackendArray]) -> BackendArray:
        """The stable order by the last key, then by the one before it, and so on."""
        return np.lexsort(keys)

    def falling(self, offsets: BackendArray, key: BackendArray) -> BackendArray:
        """The stable order that sorts each group by a falling key, which is not negative, at single precision."""
        return groups.falling(offsets, key)

    def chosen(self, mask: BackendArray, room: int | None = None) -> BackendArray:
        """Where the mask is set. room: by default its length."""
        return np.flatnonzero(mask)

    def nonzero(self, mask: BackendArray) -> BackendArray:
        """`chosen` at its true length. This and the next two wait for a device."""
        return np.flatnonzero(mask)

    def distinct(self, keys: BackendArray) -> BackendArray:
        return groups.distinct(keys)

    def numbered(self, keys: BackendArray) -> BackendArray:
        return groups.numbered(keys)

    # Groups of consecutive values

    def offsets_of(self, lengths: BackendArray) -> BackendArray:
        return arrays.offsets_of(lengths)

    def owners(self, offsets: BackendArray, room: int) -> BackendArray:
        """The group of each value; dead ones get the last."""
        return arrays.owners(offsets)

    def spans(self, values: BackendArray, starts: BackendArray, lengths: BackendArray, room: int) -> Ragged:
        return text.spans(values, starts, lengths)

    def reduce(self, how: str, values: BackendArray, offsets: BackendArray) -> BackendArray:
        """how: sum, max or min. An empty group gives 0."""
        return groups.per_group(_REDUCTIONS[how], values, offsets)

    def totals(self, groups: BackendArray, values: BackendArray, size: int) -> BackendArray:
        """The sum of the integers of each of `size` groups, in whatever order they come."""
        return np.bincount(groups, values, size).astype(np.int64)

    def add_to(self, totals: BackendArray, groups: BackendArray, values: BackendArray) -> None:
        """`totals` in place, for a table that is much larger than what is added. All are int64. Several threads may
        add to one table.
        """
        words.add_to(totals, groups, values)

    # Candidates

    def keep(
        self, candidates: Candidates, mask: BackendArray, room: int | None = None
    ) -> tuple[Candidates, BackendArray]:
        """Those that the mask marks, and their numbers."""
        numbers = self.chosen(mask)
        return Candidates(np.searchsorted(numbers, candidates.offsets), candidates.words.take(numbers, 0)), numbers

    def over_words(self, how: str, table: BackendArray, rows: BackendArray) -> BackendArray:
        """For each row of candidate words, the sum, max or min of a table's values at its words."""
        return words.over_words(how, table, rows)

    def inclusions(
        self, stems: BackendArray, rows: BackendArray, other_rows: BackendArray, numbers: BackendArray
    ) -> BackendArray:
        """Whether each row's stems are all in the other row with that number, and the reverse; see `words`.

        stems: [words, 2], with 0 for a word that does not count. The first column is for the content words. The second
        is used where either row has none.
        """
        return words.inclusions(stems, rows, other_rows, numbers)

    def rows_of(self, rows: BackendArray, numbers: BackendArray) -> BackendArray:
        """`rows[numbers]`, which numpy does slowly."""
        return rows.take(numbers, 0)

    def gapped(self, rows: BackendArray) -> BackendArray:
        return words.gapped(rows)

    def last_words(self, rows: BackendArray) -> BackendArray:
        return words.last_words(rows)

    def choose_forms(self, table: forms.Options, weights: forms.Weights, phrases: forms.Phrases) -> forms.Chosen:
        """table, weights: on the host."""
        return forms_cpu.choose(table, weights, phrases)


HOST = Ops()
