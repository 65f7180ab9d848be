import importlib.util
import random
from collections import Counter
from importlib import resources
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mwegpu
from mwegpu import triples
from mwegpu.formats.lexicons import read_cedict
from mwegpu_kernels.arrays import owners
from tests.reference import triples as reference

SAMPLES = resources.files("mwegpu") / "data" / "sample"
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


def write_inputs():
    return [
        str(SAMPLES / "triples.fr.tsv"),
        str(SAMPLES / "triples.en.tsv"),
        "--dictionary",
        str(SAMPLES / "dictionary.tsv"),
    ]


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


@settings(max_examples=12)
@given(st.integers(0, 10**6), st.sampled_from([0.0, 2.0]))
def test_em_and_translation_agree_with_the_plain_loops(place, seed, smoothing):
    rng = random.Random(seed)
    corpora = [
        Counter(
            {
                (f"{p}{rng.randrange(7)}", rng.choice(["VO", "AN"]), f"{p}{rng.randrange(7)}"): rng.randint(1, 9)
                for _ in range(25)
            }
        )
        for p in "ce"
    ]
    dictionary = sorted({(f"c{rng.randrange(8)}", f"e{rng.randrange(9)}") for _ in range(20)})
    model = triples.train(*corpora, dictionary, iterations=3, smoothing=smoothing, device=place["device"])
    for reverse, pairs in enumerate((dictionary, [pair[::-1] for pair in dictionary])):
        language_model = reference.language_model(corpora[1 - reverse], [e for _, e in pairs])
        expected = reference.em(corpora[reverse], language_model, pairs, 3, smoothing)
        entries, names = (
            model.dictionary(bool(reverse)),
            [model.databases[side].vocabulary for side in (reverse, 1 - reverse)],
        )
        keys = [(names[0][c], names[1][e]) for c, e in zip(owners(entries.offsets), entries.values, strict=True)]
        tables = [
            dict(zip(keys, own.tolist(), strict=True))
            for own in model.arrays["reverse.tables" if reverse else "forward.tables"]
        ]
        assert tables == [pytest.approx(own, abs=2e-3) for own in expected]
        for c1, relation, c2 in list(corpora[reverse])[:5]:
            scores = {
                (e1, e2): language_model((e1, relation, e2)) * tables[0][c1, e1] * tables[1][c2, e2]
                for a, e1 in pairs
                for b, e2 in pairs
                if (a, b) == (c1, c2)
            }
            found = {
                (row.target_head, row.target_dependent): row.score
                for row in model.translate(c1, relation, c2, 99, reverse=bool(reverse))
            }
            assert found == pytest.approx(
                {pair: score / sum(scores.values()) for pair, score in scores.items() if score}, rel=1e-4
            )


def test_words_with_thousands_of_translations():
    dictionary = [(word, f"{word}{k}") for word in "ab" for k in range(2000)]
    target = Counter({(f"a{k}", "VO", f"b{k}"): 1 + 5 * (k == 7) for k in range(2000)})
    model = triples.train({("a", "VO", "b"): 3}, target, dictionary, memory="257M", iterations=1)
    assert model.translate("a", "VO", "b")[0].target_dependent == "b7"


def test_the_commands(run):
    assert run("triples", "train", *write_inputs(), "-o", "m", "--src-lang", "fr", "--tgt-lang", "en").code == 0
    firsts = [
        run("triples", "translate", "m", "Prendre", "vo", "décision", "--method", method).rows[0]["target_head"]
        for method in ("frequency", "lm", "similarity", "em")
    ]
    assert firsts == ["take", "make", "make", "make"]
    assert run("triples", "translate", "m", "rain", "AN", "heavy", "--reverse").rows[0]["target_dependent"] == "fort"
    for content in (
        "pluie\tAN\tfort\nx\tAN\tfort\npluie\tSV\tfort\n",
        "head;relation;dependent;count\r\npluie;AN;fort;2\r\nx;AN;fort;1\r\npluie;SV;fort;1",
    ):
        rows = run("triples", "translate", "m", "--from", "-", "--top", 1, stdin=content.encode()).rows
        assert [(row["rank"], row["target_dependent"], row["reason"][:16]) for row in rows] == [
            ("1", "heavy", ""),
            ("0", "", "not in the dicti"),
            ("0", "", "unknown relation"),
        ]
    loose, strict = (
        {row["source"]: row["target"] for row in run("triples", "collocations", "m", *flags).rows}
        for flags in ([], ["--both"])
    )
    assert loose["prendre décision"] == "make decision" and strict.items() < loose.items()
    assert run("triples", "collocations", "m", "-o", "a.tbx").code == 0
    Path("gold").write_text("pluie\tAN\tfort\train\theavy\ncafé\tAN\tfort\tcoffee\tblack\nx\tVO\ty\tz\tw\n", "utf-8")
    assert list(run("evaluate", "triples", "m", "gold").rows[0].values()) == [
        "AN",
        "2",
        "100.00",
        "50.00",
        "50.00",
        "50.00",
    ]
    run("translate", "m", "x").refused("triples model")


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
