from collections import Counter

import pytest

import mwegpu
from tests.helpers import noisy_pairs


@pytest.mark.parametrize("measure", ["llr", "mi", "t-score", "logdice", "c-value"])
def test_discovery_finds_terms_and_no_fragments(model, measure):
    found = {row[0]: row[2] for row in model.discover(measure=measure, min_count=4)}
    assert found.items() >= {"droits de l'homme": 8, "pommes de terre": 6, "changement climatique": 6}.items()
    assert not {"droits de", "de terre", "l'homme"} & set(found)


def test_discovery_drops_what_mostly_stands_inside_a_longer_expression():
    pairs = (
        [(f"w{k} graphical user interface v{k}", "x") for k in range(9)]
        + [("a graphical user manual", "x")]
        + [("copyright notice here", "x")] * 9
    )
    found = mwegpu.train(pairs, src_lang="en", model="ibm1").discover()
    assert [row[0] for row in found] == ["graphical user interface"]


def test_the_papers_preset_takes_bigrams_and_idioms(run, tmp_path):
    mwegpu.train(
        [(f"他{k}断章取义，一九九九，red wine", "x") for k in range(40)] + noisy_pairs(200, words=5),
        model="ibm1",
        output=tmp_path / "m",
    )
    found = Counter(row["source"] for row in run("discover", "m", "--config", "bai-2009").rows)
    assert found == Counter(["断章取义", "red wine"])
