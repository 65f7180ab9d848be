import importlib.util
from pathlib import Path

import pytest

from mwegpu import triples

PARSE = """# text = Du She gave up the hard Fight quickly
1-2 Du _ _ _ _ _ _ _ _
1 She she PRON _ _ 2 nsubj _ _
2 gave give VERB _ _ 0 root _ _
3 up up ADP _ _ 2 compound:prt _ _
3.1 ghost ghost NOUN _ _ _ _ 2:obj _
4 hard hard ADJ _ _ 5 amod _ _
5 Fight _ NOUN _ _ 2 dobj _ _
6 quickly quickly ADV _ _ 2 advmod:manner _ _
""".replace(" ", "\t")


def test_extract(run):
    Path("a.conllu").write_text(PARSE + "\n" + PARSE.rstrip())
    assert (
        run("triples", "extract", "a.conllu").out
        == "head\trelation\tdependent\tcount\nfight\tAN\thard\t2\ngive\tAV\tquickly\t2\ngive\tVO\tfight\t2\n"
    )
    Path("my.toml").write_text('[triples]\nrelation = ["SV=nsubj/VERB"]\nparticles = true\n')
    assert "give up\tSV\tshe\t2\n" in run("triples", "extract", "a.conllu", "--config", "my.toml").out
    for wrong, message in (
        (PARSE.replace("5\tamod", "9\tamod"), "line 7: the head 9 is out of range"),
        (PARSE.replace("\tPRON", ""), "line 3: it has 9 fields"),
    ):
        Path("a.conllu").write_text(wrong)
        run("triples", "extract", "a.conllu").refused(f"a.conllu, {message}")


@pytest.mark.skipif(not importlib.util.find_spec("spacy"), reason="needs spaCy")
def test_raw_text_goes_through_a_spacy_pipeline(run):
    import spacy

    pipeline = spacy.blank("en")
    pipeline.to_disk("blank")
    pipeline.add_pipe("parser")
    example = spacy.training.Example.from_dict(
        pipeline.make_doc("eat big apples"), {"heads": [0, 2, 0], "deps": ["ROOT", "amod", "dobj"]}
    )
    spacy.util.fix_random_seed(0)
    optimizer = (
        pipeline.get_pipe("parser").initialize(lambda: [example] * 40, nlp=pipeline) or pipeline.create_optimizer()
    )
    for _ in range(30):
        pipeline.update([example], sgd=optimizer)
    pipeline.to_disk("parser")
    Path("raw.txt").write_text("eat big apples\n")
    assert triples.extract("raw.txt", spacy="parser") == {
        ("eat", "VO", "apples"): 1,
        ("apples", "AN", "big"): 1,
    }
    run("triples", "extract", "raw.txt", "--spacy", "blank").refused("no dependency parser")
