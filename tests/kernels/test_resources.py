import threading
from concurrent.futures import CancelledError

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mwegpu_kernels import threads
from mwegpu_kernels.arrays import concatenate, ragged, shards_of
from mwegpu_kernels.host import text
from mwegpu_kernels.host.numbering import Numbering
from mwegpu_kernels.resources import Resources, Spool, spooled
from tests.helpers import id_corpora, side

THREE = Resources(3)


@given(st.lists(st.sampled_from([0, 1, 7, 40_000, 300_000]), max_size=6), st.booleans())
def test_a_spool_is_a_concatenation(sizes, recoded):
    parts, spool = [np.arange(size) % 5 for size in sizes], Spool(THREE, np.int64)
    for part in parts:
        spool.append(part)
    expected = np.concatenate([np.zeros(0, np.int64), *parts])
    assert np.array_equal(spool.finish(np.arange(5) * 3 if recoded else None), expected * (3 if recoded else 1))


@given(st.lists(st.lists(st.lists(st.integers(0, 9), max_size=3), max_size=3), min_size=1, max_size=4))
def test_spooled_rows_are_a_concatenation(parts):
    found, expected = spooled(map(ragged, parts), THREE, np.int32), concatenate([*map(ragged, parts)])
    assert [array.tolist() for array in found] == [array.tolist() for array in expected]


@pytest.mark.parametrize("length", [0, 5, threads.BLOCK, 2 * threads.BLOCK + 3])
def test_running_sums(length):
    values = np.arange(length) % 7
    assert np.array_equal(THREE.running_sums(length, np.int64, values.__getitem__), np.append(0, values.cumsum()))


@given(st.lists(st.lists(st.text("abé", max_size=3), max_size=30), max_size=5))
def test_strings_are_numbered_as_a_dict_does(batches):
    numbering, known = Numbering(), {}
    for strings in batches:
        assert numbering(text.encode(strings)).tolist() == [known.setdefault(string, len(known)) for string in strings]
    assert text.decode(numbering.strings) == list(known)


@given(id_corpora(), st.integers(1, 40))
def test_shards_are_as_long_as_fits(pairs, most):
    sizes, shards = (
        [len(a) + len(b) + 2 for a, b in pairs],
        [*shards_of(*(side(sentences, 7) for sentences in zip(*pairs, strict=True)), most)],
    )
    assert [pair for start, stop in shards for pair in range(start, stop)] == list(range(len(pairs)))
    assert all(stop == start + 1 or sum(sizes[start:stop]) <= most for start, stop in shards)
    assert all(sum(sizes[start : stop + 1]) > most for start, stop in shards[:-1])


def test_a_fault_in_one_task_stops_the_others():
    done = []
    with pytest.raises(ZeroDivisionError):
        threads.run_all(lambda number: done.append(1 / number), range(10**6), 3)
    assert len(done) < 10**6 - 1


def test_a_job_in_the_background_stops_with_its_block():
    begun, ended = threading.Event(), []

    def job():
        try:
            while True:
                threads.run_all(lambda _: begun.set(), range(2), 1)
        except CancelledError:
            ended.append(True)

    with threads.in_background([job], True):
        begun.wait()
    assert ended == [True]
