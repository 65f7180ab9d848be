import json
import math
import random
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given

import mwegpu
from mwegpu import lexicon
from mwegpu.lexicon import noise
from mwegpu.lexicon.multiword_units import pairs_of_words, prefer_longer
from mwegpu_kernels.arrays import ragged
from mwegpu_kernels.host import local_bests, wintian
from tests.helpers import id_corpora, noisy_pairs, sample_pairs

# Figures 4 and 5 of Chen and Du 2003, and their Table 1 with four misprints mended. Two more values are off by 0.00001.
SCORES = {
    "飞": (6.087710, 0.997729),
    "格": (6.723699, 1.412514),
    "拉": (6.669632, 1.412419),
    "斯": (4.637337, 1.400519),
}
SCORES |= {"哥": (8.004633, 1.413741), "吗": (1.339204, 0.737946), "去": (2.772455, 0.937492)}
TABLE_1 = """飞格 6.405704 0.049642 1.205121 0.172093; 飞格拉 6.493680 0.041679 1.274221 0.144659;
    飞格拉斯 6.029595 0.115452 1.305795 0.117951; 飞格拉斯哥 6.424602 0.132251 1.327384 0.099340;
    格拉 6.696666 0.004037 1.412466 0.000034; 格拉斯 6.010223 0.152283 1.408484 0.003770;
    格拉斯哥 6.508825 0.143765 1.409798 0.003291; 格拉斯哥吗 5.474901 0.363350 1.275428 0.168565;
    拉斯 5.653485 0.179738 1.406469 0.004230; 拉斯哥 6.437201 0.186402 1.408893 0.003962;
    拉斯哥吗 5.162702 0.421181 1.241156 0.202718; 去格 4.748077 0.416089 1.175003 0.202136;
    去格拉 5.388595 0.323654 1.254142 0.168322; 去格拉斯 5.200781 0.287627 1.290736 0.136838;
    去格拉斯哥 5.761551 0.285570 1.315337 0.114904; 去格拉斯哥吗 5.024493 0.419577 1.219105 0.208551"""


def test_table_1_of_chen_and_du():
    for words, *expected in map(str.split, TABLE_1.split(";")):
        found = [
            abs(x)
            for kind in (0, 1)
            for x in local_bests.measures(np.array([SCORES[word][kind] for word in words]), 0, len(words))
        ]
        assert found == pytest.approx(list(map(float, expected)), abs=1.1e-5), words


@given(id_corpora(7, 5, 6))
def test_local_bests_agree_with_the_definition(pairs):
    model = mwegpu.train(
        [tuple(" ".join(map(str, side)) for side in pair) for pair in pairs],
        pretokenized=True,
        model="ibm1",
        iterations=1,
    )
    (source, target), own = model.texts(), pairs_of_words(model.source)
    counts, words = pairs_of_words(target).lengths(), np.arange(1, source.side.size, dtype=np.int32)
    found = local_bests.best_units(
        own, words, target.side, target.index, counts, len(pairs), np.zeros(target.side.size, np.uint8)
    )
    for word, measure in np.ndindex(len(words), 4):
        sentences = [tuple(target.side.sentence(pair)) for pair in own.row(word + 1)]
        joint = Counter(other for sentence in sentences for other in set(sentence))
        chance = {other: len(sentences) * counts[other] / len(pairs) for other in joint}
        single = {
            t: (n - chance[t]) / math.sqrt(n) if measure > 1 else math.log(n / chance[t]) for t, n in joint.items()
        }
        grams = {s[a:b] for s in sentences for a in range(len(s)) for b in range(a + 2, len(s) + 1)}
        values = {gram: local_bests.measures(np.array([single[t] for t in gram]), 0, len(gram)) for gram in grams}
        score = {gram: value[measure % 2] for gram, value in values.items()}
        best = [
            values[gram][0]
            for gram in grams
            if values[gram][0] > 0
            and all(score[other] < score[gram] - 1e-9 for other in grams if gram in (other[1:], other[:-1]))
            and all(score[other] <= score[gram] + 1e-9 for other in grams & {gram[1:], gram[:-1]})
        ]
        chosen = [
            values[tuple(target.side.tokens[at : at + length])][0] for at, length, _ in found[word, measure] if length
        ]
        assert chosen == pytest.approx(sorted(best, reverse=True)[:3])


def test_longer_units_are_preferred():
    assert prefer_longer(np.array([[[2, 3, 0, 0, 0, 0], [1, 2, 3, 0, 0, 0], [1, 3, 0, 0, 0, 0]]])).tolist() == [
        [False, True, True]
    ]


def test_units(run, folder):
    rows = run("lexicon", "units", folder, "--reverse", "--level", 4).rows
    assert list(rows[0])[:4] == ["source", "rank", "target", "score"] and {row["level"] for row in rows} == {"4"}
    rows = run("lexicon", "units", folder, "--reverse", "--min-count", 5).rows
    assert {"climate": "changement climatique", "bathroom": "salle de bain"}.items() <= {
        row["source"]: row["target"] for row in rows if row["rank"] == "1"
    }.items()
    totals = Counter()
    for row in lexicon.units(mwegpu.load(folder)):
        totals[row["source"]] += row["score"]
    assert list(totals.values()) == pytest.approx([1] * len(totals))


def test_wintian_learns_and_forgets():
    sources, targets, activity = wintian.connections(ragged([[1], [1]]), ragged([[1, 2], [1, 3]]))
    assert (sources.tolist(), targets.tolist(), activity.tolist()) == (
        [1, 1, 1],
        [1, 2, 3],
        pytest.approx([0.5 + 0.6, 0.5, 0.4]),
    )
    assert len(wintian.connections(ragged([[k] for k in range(1, 52)]), ragged([[1]] * 51))[0]) == 31


@pytest.fixture
def documents(run):
    """Each has a topic; the two sides share one sentence, and differ in the others."""
    rng, pairs, records = random.Random(0), sample_pairs(), []
    for topic in [pairs[:8], pairs[8:14], pairs[14:20], pairs[20:26], pairs[56:61], pairs[66:71]] * 5:
        shared, *others = rng.sample(topic, 5)
        sides = [
            " ".join(pair[side] for pair in [shared, *others[2 * side : 2 * side + 2], rng.choice(pairs[76:])])
            for side in (0, 1)
        ]
        records.append({"fr": sides[0], "en": sides[1], "title": ""})
    Path("docs.jsonl").write_text("".join(json.dumps(record) + "\n" for record in [*records, {"fr": "seul", "en": ""}]))
    return records


def test_comparable(run, documents):
    Path("terms").write_text("changement climatique\n\nsalle de bain\nzorglub\n", "utf-8")
    ran = run("lexicon", "comparable", "docs.jsonl", "--columns", "title+fr,en", "--from", "terms", "--top", 1)
    assert [row["target"] for row in ran.rows] == [
        "climate change",
        "",
        "bathroom",
        "",
    ] and "1 with an empty side (docs.jsonl, line 31)" in ran.err
    keyterms = {
        row["source"]: row["target"]
        for row in run(
            "lexicon", "comparable", "docs.jsonl", "--config", "rapp-sharoff-2014", "--top", 1, "--reverse"
        ).rows
    }
    assert keyterms["bathroom"] in "salle de bain" and keyterms["bathroom"]
    for language in ("fr", "en"):
        Path(language).mkdir()
        for number, record in enumerate(documents[: 30 - (language == "en")]):
            Path(language, f"{number}.txt").write_text(record[language], "utf-8")
    ran = run("lexicon", "comparable", "fr", "en", "--from", "terms", "--top", 1)
    assert ran.rows[0]["target"] == "climate change" and f"1 without a partner ({Path('fr', '29.txt')}" in ran.err
    for columns in ("fr,de", "fr+x,en"):
        run("lexicon", "comparable", "docs.jsonl", "--columns", columns).refused("--columns")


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


def test_the_sentence_features():
    model = mwegpu.train(
        [("a 1 , b", "x 2 y z !"), *[("a b", "x y"), ("1", "2"), ("b a", "y x")] * 9], pretokenized=True
    )
    assert str(model.align(symmetrize="intersection")[0]) == "0-0 1-1"
    features = {name: values[0] for name, values in noise.sentence_features(model).items()}
    assert features == pytest.approx(
        {"unsafe_align": 5 / 9, "unsafe_jump": 1 / 2, "unsafe_digits": 1 / 2, "oov": 0.4, "punctuation": 0.2}
    )


def test_filter(run):
    pairs = noisy_pairs(300)
    mwegpu.train(pairs, pretokenized=True, output="m")
    Path("glossary").write_text("".join(f"s{k}\tt{k}\tt{k + 1}\tunknown word\n" for k in range(1, 40)))
    labels = "source\ttarget\tlabel\n" + "".join(
        f"s{k}\tt{k}\taccepted\ns{k}\tt{k + 1}\trejected\n" for k in range(1, 40, 3)
    )
    Path("labels").write_text(labels)
    Path("parse").write_text("1\tx\tx\tX\t_\t_\t0\troot\t_\t_\n\n" * len(pairs))
    rows = run("lexicon", "filter", "m", "glossary", "--labels", "labels", "--parse", "parse").rows
    assert [(row["source"], row["target"]) for row in rows] == [(f"s{k}", f"t{k}") for k in range(1, 40)]
    for wrong, message in (
        (labels.replace("rejected", "accepted"), "both classes"),
        (labels.replace("label", "note"), "no column label"),
        (labels + "a\tb\tperhaps", "line 28"),
    ):
        Path("labels").write_text(wrong)
        run("lexicon", "filter", "m", "glossary", "--labels", "labels").refused(message)


def test_merge(run):
    Path("a").write_text("chat\tcat\navocat\tlawyer\nlivre\tbook\n")
    Path("b").write_text(
        "source,rank,target,score\nChat,1,Cat,0.9\nchat,2,chat,0.2\navocat,1,avocado,0.8\nchien,1,dog,0.7\nx,0,,0\n"
    )

    def merged(*flags):
        return [
            f"{row['source']}={row['target']} {row['provenance']}"
            for row in run("lexicon", "merge", "a", "b", *flags).rows
        ]

    assert merged() == [
        "chat=cat a; b",
        "chat=chat b",
        "avocat=lawyer a",
        "avocat=avocado b",
        "livre=book a",
        "chien=dog b",
    ]
    assert merged("--mode", "intersection") == ["chat=cat a; b"]
    assert merged("--priority", "--conflicts", "c") == [
        "chat=cat a; b",
        "avocat=lawyer a",
        "livre=book a",
        "chien=dog b",
    ]
    assert Path("c").read_text().splitlines()[1:] == ["avocat\tlawyer\ta\tyes", "avocat\tavocado\tb\tno"]


def test_coverage():
    found = lexicon.coverage(
        [("pomme de terre", "potato"), ("la", "the"), ("ne ... pas", "not")],
        ["La pomme de terre, 3 fois.", "La pomme ne cuit pas, de fois."],
    )
    assert found == (12, 7, 8, 4, [("fois", 2), ("pomme", 1), ("cuit", 1), ("de", 1)])


def test_gender(run):
    Path("nl").write_text("Het huis is groot. Ik zie het huis. De man en de vrouw. De huis.\n")
    assert run("lexicon", "gender", "nl", "--config", "gender-nl").rows[0] == {
        "noun": "huis",
        "gender": "het",
        "confidence": "0.625",
        "contexts": "3",
        "votes": "het:2 de:1",
    }
    found = lexicon.gender([["Ein altes Haus, das Haus, einen Mann, ein Kind."]], "de")
    assert {row.noun: row.gender for row in found} == {"Haus": "n", "Mann": "m", "Kind": ""}
    words = [
        ("la", "DET", "_"),
        ("belle", "ADJ", "_"),
        ("maison", "NOUN", "Gender=Masc"),
        ("le", "PRON", "_"),
        ("chose", "NOUN", "_"),
    ]
    Path("fr").write_text(
        "".join(
            f"{k}\t{form}\t_\t{tag}\t_\t{features}\t0\tdep\t_\t_\n" for k, (form, tag, features) in enumerate(words, 1)
        )
    )
    assert [row[:2] for row in lexicon.gender(["fr"], "fr")] == [("maison", "f")]
    run("lexicon", "gender", "fr").refused("--class")


def test_idioms(run):
    texts = {
        "source": "il pleut des cordes ce soir ici\nle chat dort sur le lit\nil pleut des cordes\n",
        "output": "it rains some ropes this evening here\nthe cat sleeps on the bed\nit is pouring\n",
        "reference": "it is pouring here tonight\nthe cat sleeps on the bed\nit is pouring\n",
        "glossary": "pleut des cordes\tis pouring\n",
    }
    for name, content in texts.items():
        Path(name).write_text(content)
    marked, clean, _ = run("evaluate", "idioms", "source", "output", "reference", "--glossary", "glossary").rows
    assert (
        marked["count"],
        marked["glossary_in_output"],
        marked["glossary_in_reference"],
        clean["bleu"],
    ) == ("2", "50.00", "100.00", "100.00")
    assert float(marked["bleu"]) < 40
    run("evaluate", "idioms", "source", "glossary", "reference", "--glossary", "glossary").refused("glossary, line 2")
