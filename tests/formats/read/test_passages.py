import io
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mwegpu.documents.corpus import read_passages
from mwegpu.formats.read import passages
from mwegpu.formats.read.corpora import shares
from mwegpu.formats.read.opener import Stream
from mwegpu.formats.read.passages import LineCutter
from mwegpu.formats.read.text import Decoding, line_data, read_lines
from mwegpu.formats.read.units import Reading, Share, Unit, units_of
from mwegpu.runtime.errors import InputError

PIECES = st.sampled_from(["a", "é中", " ", "\n", "\n", "\r\n", "\r", "\ufeff", "\x1a", "\u2028"])


@pytest.fixture
def tiny(monkeypatch):
    monkeypatch.setattr(passages, "PASSAGE_PAIRS", 4)
    monkeypatch.setattr(shares, "BLOCK", 16)
    monkeypatch.setattr(shares, "_SHARD_BYTES", 60)


@given(st.lists(PIECES, max_size=40).map("".join), st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]), st.integers(1, 9))
def test_cut_lines_are_the_lines_that_are_read(tiny, text, encoding, size):
    def stream():
        return Stream("a", io.BytesIO(f"x\n{text}".encode(encoding)))

    data = b"".join(line_data(stream(), Decoding()))
    cutter, lines = LineCutter("a", (data[at : at + size] for at in range(0, len(data), size))), []
    while ready := cutter.ready():
        lines += pickle.loads(pickle.dumps(cutter.take(ready), 5)).decoded()
    assert lines == list(read_lines(stream(), Decoding()))


def in_ranges(paths, ranks):
    every = [Share(rank, ranks) for rank in range(ranks)]
    ends = [np.concatenate([shares.count_line_ends(path, share) for share in every]) for path in paths]
    return [list(passages.passages(shares.read_line_range(paths, ends, share))) for share in every]


def written(folder, **texts):
    for name, text in texts.items():
        (folder / name).write_bytes(text.encode("utf-8", "surrogateescape"))
    return [str(folder / name) for name in texts]


def numbered(count, pattern="word {0}"):
    return "\n".join(pattern.format(line, "x" * (line % 9)) for line in range(1, count + 1))


@given(st.integers(2, 40), st.integers(2, 5), st.booleans(), st.sampled_from(["", "\n", "\r\n\n \n"]))
def test_ranks_read_the_passages_that_one_process_reads(tiny, tmp_path, lines, ranks, joined, end):
    texts = (
        {"a": numbered(lines, "{0} ||| é{1}") + end}
        if joined
        else {"a": numbered(lines) + end, "b": numbered(lines, "é{1}")}
    )
    paths = written(tmp_path, **texts)
    of_ranks, whole = in_ranges(paths, ranks), read_passages(paths, None, Reading.of())
    assert [passage.units() for of_rank in of_ranks for passage in of_rank] == [passage.units() for passage in whole]
    assert lines < 4 * ranks + 1 or all(of_ranks)


@pytest.mark.parametrize(("first", "second"), [(30, 31), (31, 30), (3, 40), (40, 8)])
def test_files_of_unequal_length_are_refused_though_each_rank_sees_a_part(tiny, tmp_path, first, second):
    with pytest.raises(InputError, match=rf"has {min(first, second)} lines, but .* has {max(first, second)};"):
        in_ranges(written(tmp_path, a=numbered(first) + "\n", b=numbered(second)), 3)


def test_a_fault_in_a_later_range_has_its_line(tiny, tmp_path):
    paths = written(tmp_path, a=numbered(30), b=numbered(30).replace("word 23", "\udcff"))
    with pytest.raises(InputError, match="b, line 23: it is not valid UTF-8"):
        list(units_of(in_ranges(paths, 3)[2]))


@pytest.mark.parametrize("ranks", [2, 3, 9])
def test_ranks_read_whole_shards_of_a_folder(tiny, tmp_path, ranks):
    written(tmp_path, **{f"{part}.{code}": numbered(part + 1) for part in range(7) for code in ("fr", "en")})

    def read(share):
        reading = Reading.of("fr", "en")
        return [passage.units() for passage in read_passages(tmp_path, None, Reading(reading.languages, share=share))]

    of_ranks = [read(Share(rank, ranks)) for rank in range(ranks)]
    assert [passage for of_rank in of_ranks for passage in of_rank] == read(Share())
    assert sum(map(bool, of_ranks)) >= min(ranks, 4) and sum(map(len, read(Share()))) == 28


def test_a_signature_tells_other_files_and_pipes(tmp_path):
    paths = written(tmp_path, a="one", b="two")
    before = shares.signature(paths), shares.signature([str(tmp_path)])
    written(tmp_path, b="four")
    assert all(before) and not {shares.signature(paths), shares.signature([str(tmp_path)])} & set(before)
    assert [shares.signature(paths) for paths in ([], ["-"], ["/dev/stdin"], [str(tmp_path / "c")])] == [None] * 4


def test_parsed_units_survive_pickling():
    units = [Unit("a", 1, "x", "y"), Unit("b", 7, skipped="fuzzy")]
    assert pickle.loads(pickle.dumps(passages.Parsed(units))).units() == units
