from pathlib import Path

import pytest

import mwegpu
from mwegpu import triples
from mwegpu.formats.read.glossaries.lexicons import read_cedict
from tests.helpers import write_inputs


def test_dictionaries(run, folder):
    source, target, _, dictionary = write_inputs()
    run("triples", "train", target, source, "--dictionary", dictionary, "-o", "m").refused("wrong direction")
    with pytest.raises(mwegpu.InputError, match="simplified against traditional"):
        triples.train(
            {("學習", "VO", "漢語"): 1},
            {("study", "VO", "chinese"): 1},
            [("学习", "study"), ("汉语", "chinese")],
        )
    Path("cedict").write_text(
        "# CC-CEDICT\n學習 学习 [xue2 xi2] /to learn; to study (sth)/CL:個|个[ge4]/\n漢語 汉语 [Han4 yu3] /Chinese/\n",
        "utf-8",
    )
    assert {entry.target for entry in read_cedict("cedict")} == {"learn", "study", "Chinese"}
    assert (
        triples.train({("study", "VO", "chinese"): 1}, {("學習", "VO", "漢語"): 1}, "cedict")
        .translate("study", "VO", "chinese")[0]
        .target_head
        == "學習"
    )
    assert (
        triples.train({("lire", "VO", "livre"): 1}, {("read", "VO", "book"): 1}, folder)
        .translate("lire", "VO", "livre")[0]
        .target_dependent
        == "book"
    )
