from pathlib import Path

import mwegpu
from mwegpu import lexicon
from tests.helpers import sample_pairs


def test_fragments_are_a_corpus(run, documents, folder):
    assert run("lexicon", "fragments", "docs.jsonl", "--model", folder, "--min-score", 0.75, "-o", "found").code == 0
    found = [tuple(line.split(" ||| ")) for line in Path("found").read_text("utf-8").splitlines()]
    assert len(found) >= 25 and sum(pair in sample_pairs() for pair in found) >= 0.8 * len(found)
    assert run("train", "found", "-o", "m", "--model", "ibm1").code == 0
    partly = (
        "Zorglub xqa xqb xqc xqd xqe le comité étudie le changement climatique.",
        "The committee studies climate change, wug blick dax fep toma kiki.",
    )
    found = lexicon.fragments([partly, *sample_pairs()], model=mwegpu.load(folder), min_score=0.75)
    assert (*found[0][:2], found[0].kind) == (
        "comité étudie le changement climatique",
        "committee studies climate change",
        "fragment",
    )
