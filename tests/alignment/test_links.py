import math
import subprocess

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mwegpu
from mwegpu.alignment import grouping, multiwords
from mwegpu.alignment.atools import both_directions
from mwegpu.alignment.diagonal import log_partition
from mwegpu.alignment.phrases import Extractor
from mwegpu.alignment.symmetrization import METHODS, symmetrize
from mwegpu.corpus.tags import Tag
from mwegpu.formats.links import packed_text, parse_links
from mwegpu_kernels import plain
from mwegpu_kernels.aligning import COUNT
from mwegpu_kernels.backend import Resources
from mwegpu_kernels.host import estimates, text
from mwegpu_kernels.host.symmetrize import asymmetries
from tests.helpers import PROGRAM, SAMPLE, id_corpora, noisy_pairs, sample_pairs
from tests.reference import alignment as reference

link_sets = st.sets(st.tuples(st.integers(0, 5), st.integers(0, 5)), max_size=12)


def line(links):
    return " ".join(f"{i}-{j}" for i, j in sorted(links))


@given(st.lists(st.tuples(link_sets, link_sets), min_size=1, max_size=5))
def test_symmetrisation(pairs):
    both = both_directions(*(parse_links("links", map(line, side)) for side in zip(*pairs, strict=True)))
    plainly = {
        "forward": lambda f, r: f,
        "reverse": lambda f, r: r,
        "intersection": set.intersection,
        "union": set.union,
    }
    for method in METHODS[:-1]:
        expected = [plainly[method](*pair) if method in plainly else reference.grow(*pair, method) for pair in pairs]
        assert text.decode(packed_text(symmetrize(both, method))) == list(map(line, expected))


@pytest.mark.parametrize("kind", ["ibm1", "diagonal", "hmm"])
def test_a_saved_model_aligns_new_text_as_it_aligned_the_training_text(tmp_path, place, kind):
    pairs = noisy_pairs(150)
    mwegpu.train(pairs, pretokenized=True, model=kind, output=tmp_path / "model", **place)
    model = mwegpu.load(tmp_path / "model", **place)
    assert list(map(str, model.align(pairs[::-3]))) == list(map(str, model.align()[::-3]))
    linked = [
        (source.split()[i][1:], target.split()[j][1:])
        for (source, target), own in zip(pairs, model.align(), strict=True)
        for i, j in own.links
    ]
    assert len(linked) > 800 and sum(first == second for first, second in linked) > 0.8 * len(linked)


def test_the_back_ends_train_the_same_hmm(place):
    ours, theirs = (
        mwegpu.train(noisy_pairs(100), pretokenized=True, **where).arrays for where in (place, {"backend": "cpu"})
    )
    assert all(
        np.allclose(ours[name], theirs[name], atol=1e-3) for name in ("aligner.probs", "aligner.jumps", "scores")
    )


def test_unknown_words_and_scores(model):
    good, unknown, bad, empty = model.align(
        [
            ("le ministre lit", "the minister reads"),
            ("le zorglub lit", "the zorglub reads"),
            ("le ministre lit", "potatoes and milk"),
            ("", "x"),
        ]
    )
    assert str(good) == str(unknown) == "0-0 1-1 2-2" and min(good.posteriors) > 0.9
    assert good.score > bad.score + 3 and math.isnan(empty.score)


def test_one_direction():
    model = mwegpu.train(noisy_pairs(60), pretokenized=True, direction="reverse")
    assert all(len({i for i, _ in own.links}) == len(own.links) > 0 for own in model.align()[:5])
    assert model.translate("t3", reverse=True)[0].target == "s3"
    with pytest.raises(mwegpu.SettingError, match="--direction both"):
        model.align(symmetrize="union")
    with pytest.raises(mwegpu.SettingError, match="add --reverse"):
        model.translate("s3")


def test_the_updates():
    j, m, n = np.array([[1, 3, 5], [4, 4, 4], [2, 7, 3], [1, 1, 1]]).T
    expected = [
        math.log(sum(math.exp(-2.5 * abs(i / c - a / b)) for i in range(1, c + 1)))
        for a, b, c in zip(j, m, n, strict=True)
    ]
    assert log_partition(j, m, n, 2.5) == pytest.approx(expected)
    out = np.zeros(3, np.float32)
    estimates.variational(
        np.array([COUNT // 2, 3 * COUNT // 2, COUNT]), np.array([1, 1, -1], np.int32), 2, 0.5, 1e-9, out
    )
    assert out.tolist() == pytest.approx([math.exp(-1.5), math.exp(-0.5), 1e-9])  # digamma(x + 1) = digamma(x) + 1/x


def test_the_tension_follows_the_word_order():
    pairs = noisy_pairs(200)
    shuffled = [(source, " ".join(sorted(target.split()))) for source, target in pairs]
    straight, loose = (
        mwegpu.train(own, pretokenized=True, model="diagonal").arrays["aligner.tension"][0] for own in (pairs, shuffled)
    )
    assert straight > 8 and loose < 2


@given(id_corpora(3, 6, 5), st.randoms(), st.sampled_from([1, 3, 9]))
def test_the_phrase_table(pairs, rng, longest):
    corpus = [
        (
            [f"f{w}" for w in f],
            [f"e{w}" for w in e],
            {(i, j) for i in range(len(f)) for j in range(len(e)) if rng.random() < 0.2},
        )
        for f, e in pairs
    ]
    model = mwegpu.train([pair[:2] for pair in corpus], pretokenized=True, model="ibm1", iterations=1)
    extractor = Extractor(
        model.texts(), parse_links("links", [line(pair[2]) for pair in corpus]), longest, Resources(2), 0
    )
    rows, expected = (
        [row.split(" ||| ") for row in b"".join(extractor.table()).decode().splitlines()],
        reference.phrase_table(corpus, longest),
    )
    assert sorted((tuple(row[0].split()), tuple(row[1].split())) for row in rows) == sorted(expected)
    for source, target, scores, links, counts in rows:
        wanted = {line(own): values for own, values in expected[tuple(source.split()), tuple(target.split())].items()}[
            links
        ]
        assert (list(map(float, scores.split())), list(map(int, counts.split()))) == (
            pytest.approx(wanted[0], rel=1e-4),
            wanted[1],
        )


def test_figure_2_of_lambert_and_banchs():
    """lo siento ; esto es verdad, and I 'm sorry , this is true."""
    forward, reverse = (
        parse_links("f", ["0-0 0-1 1-2 2-3 3-4 4-5 5-6"]),
        parse_links("r", ["0-0 1-2 1-1 2-3 3-4 4-5 5-6"]),
    )
    assert asymmetries(both_directions(forward, reverse)).tolist() == [[0, 0, 1, 0, 2]]


def test_tuples():
    found = grouping.tuples(["a", "b", "c", "d", "e"], ["v", "w", "x", "y", "z"], [(0, 1), (2, 3), (3, 2)])
    assert [("".join(source), "".join(target)) for source, target in found] == [
        ("a", "vw"),
        ("b", ""),
        ("cd", "xyz"),
        ("e", ""),
    ]


def test_the_tag_filters_and_classes():
    noun, verb, conjunction, article = Tag("NOUN"), Tag("VERB"), Tag("CCONJ", "and"), Tag("DET", "a", True)
    assert [
        multiwords.acceptable(tags)
        for tags in ([conjunction, noun], [verb, article], [Tag("CCONJ", "nor"), verb], [article, noun])
    ] == [False, False, True, True]
    assert [
        multiwords.classify(*sides)
        for sides in (([verb, noun], [noun, verb]), ([verb, noun], [noun]), ([verb], [noun]))
    ] == ["verb", "noun", "misc"]


def test_group(run, folder, tmp_path):
    (tmp_path / "gold").write_text("0-0 1-1 2-3\n")
    for name, words in (("fr", "chemin salle"), ("en", "railway bathroom")):
        (tmp_path / name).write_text(
            "".join(f"1\t{word}\t{word}\tNOUN\t_\t_\t0\troot\t_\t_\n\n" for word in words.split())
        )
    flags = ("--src-conllu", "fr", "--tgt-conllu", "en", "--classes", "noun", "--match", "backoff")
    ran = run("group", folder, "--links", "links", "--tuples", "tuples", "--reference", "gold", *flags)
    assert {(row["source"], row["target"], row["class"]) for row in ran.rows} >= {("chemin de fer", "railway", "noun")}
    assert {row["class"] for row in ran.rows} == {"noun"} and "before grouping" in ran.err
    links, tuples = ((tmp_path / name).read_text("utf-8").splitlines() for name in ("links", "tuples"))
    assert len(links) == len(tuples) == len(sample_pairs())
    assert links[14] == "0-0 1-1 2-1 3-1 4-2 5-3 6-4 7-5" and "chemin de fer ||| railway" in tuples[14].split("\t")
    run("group", folder, "--classes", "verb").refused("--src-conllu")


def test_align(run, folder, tmp_path):
    assert run("align", folder).out == run("align", folder, *SAMPLE).out
    assert run("align", folder, "--tokens").out == run("align", folder, *SAMPLE, "--tokens").out
    (tmp_path / "new").write_text("L'homme lit ||| The man reads\n ||| x\n\nle ||| the\n")
    lines = run("align", folder, "new", "--posteriors", "--scores", "--tokens").out.split("\n")
    assert lines[0].startswith("L' homme lit ||| The man reads ||| 0-0:") and float(lines[0].split("|||")[3]) < 0
    assert lines[1:3] == ["", ""] and len(lines) == 5
    assert "rapport · █" in run("explain", folder, "--pair", 1).out


def test_fast_align_without_the_diagonal_is_model_1(run, tmp_path):
    pairs = [([1, 2], [1, 2]), ([1, 3], [1, 3, 3]), ([3], [3]), ([2, 1], [1, 2])]
    (tmp_path / "in").write_text("".join(f"{' '.join(map(str, f))} ||| {' '.join(map(str, e))}\n" for f, e in pairs))
    assert run("fast-align", "-i", "in", "-p", "table", "-t", -1000).out.splitlines()[-1] == "1-0 0-1"
    rows = [row.replace("<eps>", "0").split("\t") for row in (tmp_path / "table").read_text().splitlines()]
    assert {(int(f), int(e)): math.exp(float(p)) for f, e, p in rows} == pytest.approx(
        plain.model1(pairs, 4)[0], rel=1e-3
    )
    assert run("fast-align", "-i", "in", "-r").out.splitlines()[-1] == "0-1 1-0"
    run("fast-align", "-i", "in", "-N", "-p", "table")
    assert "<eps>" not in (tmp_path / "table").read_text()


def test_forced_alignment_repeats_training_and_answers_line_by_line(run, tmp_path):
    lines = [" ||| ".join(pair) for pair in noisy_pairs(80)]
    (tmp_path / "in").write_text("\n".join(lines))
    trained = run("fast-align", "-i", "in", "-dov", "-s", "-p", "table", "-t", -1000)
    tension, multiplier = (
        next(row for row in trained.err.splitlines() if key in row).split()[-1]
        for key in ("final tension", "expected target length")
    )
    command = [*PROGRAM, "fast-align", "-i", "-", "-d", "-T", tension, "-m", multiplier, "-f", "table"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        for given_line, expected in list(zip(lines, trained.out.splitlines(), strict=True))[:5]:
            print(given_line, file=process.stdin, flush=True)
            answer, score = process.stdout.readline().rsplit(" ||| ", 1)
            assert (answer, float(score)) == (
                f"{given_line} ||| {expected.split(' ||| ')[0]}",
                pytest.approx(float(expected.split("|||")[1]), abs=0.01),
            )


def test_atools_and_evaluation(run, tmp_path):
    for name, content in {
        "f": "0-0 1-1 2-3\n\n",
        "r": "1-1 0-0 2-2\r\n0-0",
        "gold": "0-0 1?1 2-2\n0p0\n",
        "short": "0-0\n",
        "bad": "0-0\n1-x\n",
        "text": "a b c ||| x y z\na ||| x\n",
    }.items():
        (tmp_path / name).write_bytes(content.encode())
    assert run("atools", "-i", "f", "-j", "r", "-c", "grow-diag-final-and").out == "0-0 1-1 2-2 2-3\n0-0\n"
    assert run("atools", "-i", "-", "-j", "-", "-c", "intersect", stdin=b"0-0 1-1\n1-1\n").out == "1-1\n"
    assert run("atools", "-i", "f", "-c", "invert").out == "0-0 1-1 3-2\n\n"
    assert run("atools", "-i", "f", "-j", "r", "-c", "fmeasure").out == "P: 0.666667\nR: 0.5\nF: 0.571429\n"
    assert (
        run("evaluate", "alignment", "f", "gold").rows[0].items()
        >= {"precision": "66.67", "recall": "50.00", "aer": "40.00"}.items()
    )
    run("atools", "-i", "f", "-j", "short", "-c", "union").refused("short, line 2")
    run("evaluate", "alignment", "short", "gold").refused("short, line 2", "1 lines")
    run("evaluate", "alignment", "bad", "gold").refused("bad, line 2", "'1-x'")
    run("evaluate", "alignment", "f", "gold", "--corpus", "text").refused("f, line 1", "2-3 is out of range")


def test_phrases(run, folder, tmp_path):
    assert any(
        row.startswith("carte de crédit ||| credit card ||| ")
        for row in run("phrases", folder, "--max-length", 3).out.splitlines()
    )
    (tmp_path / "links").write_text("0-0\n0-99\n" + "\n" * (len(sample_pairs()) - 2))
    run("phrases", folder, "--links", "links").refused("links, line 2", "out of range")
    run("phrases", folder, "--memory", "1M").refused("at least --memory")
