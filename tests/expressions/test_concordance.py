import sys

import pytest

import mwegpu
from tests.cli.test_console import on_a_terminal
from tests.helpers import sample_pairs
from tests.terminology.manual import ENGLISH, GERMAN, MANUAL


def marked(line, side):
    text, spans = line.spans(side)
    return [text[start:stop] for start, stop in spans]


def test_every_pair_stands_under_its_translation(place):
    model = mwegpu.train(MANUAL, **place)
    lines = model.concordance("display")
    assert [line.translation for line in lines] == ["Display"] * 4 + ["Anzeige"] * 3
    assert sorted(line.pair for line in lines) == [
        at for at, sentence in enumerate(ENGLISH, 1) if "display" in sentence
    ]
    for line in lines:
        assert (marked(line, "source"), marked(line, "target")) == (["display"], [line.translation])
        assert (line.spans("source")[0], line.spans("target")[0]) == (ENGLISH[line.pair - 1], GERMAN[line.pair - 1])
    pads = model.concordance("Bremsbelag", reverse=True)
    assert {marked(line, "source")[0] for line in pads} == {"Bremsbelag", "Bremsbeläge"} and len(pads) == 5


@pytest.mark.parametrize("kind", ["hmm", "ibm1"])
def test_no_pair_of_a_common_word_is_lost(kind):
    lines = mwegpu.train(sample_pairs(), model=kind, backend="cpu").concordance("de", exact=True)
    assert {line.pair for line in lines} == {
        at for at, (source, _) in enumerate(sample_pairs(), 1) if " de " in f" {source.lower()}"
    }


def test_a_gap_is_not_highlighted(model):
    assert all(len(marked(line, "source")) == 2 for line in model.concordance("prendre ... en compte") or [None])


def test_the_command_gives_a_table(run, folder):
    assert "⟦carte de crédit⟧" in run("concordance", folder, "carte de crédit").rows[0]["source"]
    done = run("concordance", folder, "zorglub")
    assert done.out == "translation\tpair\tsource\ttarget\n" and "no pair holds" in done.err


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_gets_groups_and_colour(folder, monkeypatch):
    monkeypatch.delenv("NO_COLOR", raising=False)
    lines = on_a_terminal("concordance", folder, "carte de crédit")
    assert "credit card (5 pairs)" in lines and any("\x1b[1;7mcredit card\x1b[0m" in line for line in lines)
