"""Shortlists, each read as its decoder's loader reads it; and the models in a decoder's own pieces."""

import math
import shutil
from collections import defaultdict
from pathlib import Path

import pytest
import sentencepiece

import mwegpu
from tests.helpers import SAMPLE, noisy_pairs, sample_pairs


@pytest.fixture
def cut(pieces):
    processor = sentencepiece.SentencePieceProcessor(model_file=str(pieces))
    return [[processor.encode(side, out_type=str) for side in pair] for pair in sample_pairs()]


def test_spm_is_pretokenized_in_those_pieces_and_is_stored(run, pieces, cut):
    shutil.copy(pieces, "own.model")
    assert "warning" not in run("train", *SAMPLE, "--spm", "own.model", "-o", "m").err
    Path("own.model").unlink()
    model, expected = mwegpu.load("m"), mwegpu.train(cut, pretokenized=True)
    assert (
        model._core.target.vocabulary == expected._core.target.vocabulary and model._core.target.tokens(0) == cut[0][1]
    )
    assert model.table().probs.tobytes() == expected.table().probs.tobytes()
    assert model.align(sample_pairs()[:9], symmetrize="posterior") == expected.align(cut[:9], symmetrize="posterior")
    assert list(model.phrases(max_length=2)) == list(expected.phrases(max_length=2))
    assert model.translate("droits de l'homme")[0].target == "human rights"
    assert model.score("droits de l'homme", "human rights").rank == 1
    assert (
        model.concordance("droits de l'homme")[0].target.replace("⟦", "").replace("⟧", "")
        in dict(sample_pairs()).values()
    )


def test_a_phrase_table_in_pieces_is_scored_as_it_is(run, in_pieces):
    run("phrases", in_pieces, "--max-length", 2, "-o", "table")
    ran = run("score", in_pieces, "--from", "table")
    assert all(int(row["joint_count"]) for row in ran.rows) and "warning" not in ran.err


def test_each_side_may_have_its_own_pieces(pieces, tmp_path):
    sentencepiece.SentencePieceTrainer.train(
        input=SAMPLE[1], model_prefix=tmp_path / "en", model_type="char", minloglevel=2
    )
    model = mwegpu.train(*SAMPLE, spm=pieces, tgt_spm=tmp_path / "en.model", model="ibm1")
    assert max(map(len, model._core.target.vocabulary)) == 1 < max(map(len, model._core.source.vocabulary))


def test_what_is_no_sentencepiece_model(run, pieces):
    Path("empty").touch()
    for file in (pieces.with_suffix(".vocab"), "empty"):
        run("train", *SAMPLE, "-o", "m", "--spm", file).refused(file, "no SentencePiece model")
    run("train", *SAMPLE, "-o", "m", "--spm", "none").refused("none", "check the path")
    run("train", *SAMPLE, "-o", "m", "--tgt-spm", pieces).refused("needs --spm")
    run("train", *SAMPLE, "-o", "m", "--spm", pieces, "--pretokenized").refused("exclude each other")


def best(entries, top):
    """entries: (source, target, probability). As Marian and Sockeye prune them."""
    lists = defaultdict(list)
    for source, target, _ in sorted(entries, key=lambda entry: -entry[2]):
        lists[source] += [target] * (len(lists[source]) < top)
    return lists


def measures(lists, cut):
    allowed = [
        {word for key, words in lists.items() if f" {key} " in f" {' '.join(source)} " or not key for word in words}
        for source, _ in cut
    ]
    covered = [word in listed for listed, (_, target) in zip(allowed, cut, strict=True) for word in target]
    return pytest.approx([100 * sum(covered) / len(covered), sum(map(len, allowed)) / len(allowed)], abs=0.01)


def evaluated(run, *arguments):
    [row] = run("evaluate", "shortlist", "list", *SAMPLE, *arguments).rows
    return [float(row["coverage"]), float(row["mean_size"])]


def test_marian_and_sockeye(run, in_pieces, pieces, cut):
    marian = [line.split(" ") for line in run("table", in_pieces, "--format", "marian").out.splitlines()]
    entries = [(source, target, float(p)) for target, source, p in marian]
    sockeye = [line.split("\t") for line in run("table", in_pieces, "--format", "sockeye").out.splitlines()]
    assert [entry[:2] for entry in entries] == [tuple(row[:2]) for row in sockeye]
    assert [math.exp(float(row[2])) for row in sockeye] == pytest.approx([entry[2] for entry in entries], rel=1e-4)
    assert {entry[0] for entry in entries} == {piece for source, _ in cut for piece in source}
    assert sum(p for source, _, p in entries if source == ".") == pytest.approx(1, abs=0.01)
    commonest = mwegpu.load(in_pieces)._core.target.vocabulary[1:6]
    for name in ("marian", "sockeye"):
        run("table", in_pieces, "--format", name, "-o", "list")
        assert evaluated(run, "--spm", pieces, "--top", 2) == measures(best(entries, 2), cut)
        with_common = {**best(entries, 2), "": commonest}
        assert evaluated(run, "--model", in_pieces, "--top", 2, "--frequent", 5) == measures(with_common, cut)


def vocabulary_map(lines):
    lists = [line.split("\t") for line in lines.splitlines()]
    assert len({key for key, _ in lists}) == len(lists)  # the loader keeps only the last of a key
    return {key: words.split(" ") for key, words in lists}


def test_ctranslate2(run, in_pieces, pieces, cut):
    flags, coverage = ["--format", "ctranslate2", "--top", 1, "--frequent", 5], []
    for more in (["--no-ngrams"], []):
        run("table", in_pieces, *flags, *more, "-o", "list")
        lists = vocabulary_map(Path("list").read_text("utf-8"))
        assert evaluated(run, "--spm", pieces) == measures(lists, cut)
        assert len(lists[""]) == 5 and any(" " in key for key in lists) != bool(more)
        coverage.append(evaluated(run, "--spm", pieces)[0])
    assert coverage[1] > coverage[0] + 5
    assert all(piece in lists[piece] for piece in cut[0][1])  # it may be copied, though no source has it


def test_an_ngram_gets_only_what_its_words_do_not_allow(tmp_path):
    pairs = [*noisy_pairs(200, words=8), *[("s1 s7 s1", "idiom")] * 4]
    mwegpu.train(pairs, pretokenized=True, model="ibm1").table().save(
        tmp_path / "map", "ctranslate2", top=1, frequent=8
    )
    lists = vocabulary_map((tmp_path / "map").read_text())
    for key in (key for key in lists if " " in key):
        assert set(lists[key]).isdisjoint(word for token in ("", *key.split()) for word in lists.get(token, ()))
    assert any("idiom" in words for words in lists.values())


def test_what_goes_wrong(run, folder, in_pieces):
    assert "--spm or --pretokenized" in run("table", folder, "--format", "marian").err
    run("table", in_pieces, "--format", "marian", "-o", "list")
    assert "lacks most of the source's tokens" in run("evaluate", "shortlist", "list", *SAMPLE).err
    run("evaluate", "shortlist", "list", *SAMPLE, "--frequent", 5).refused("add --model")
    for text, place in (("a b 0.5\na b\n", "line 2"), ("a\tb\nc\n", "line 2"), ("\n", "empty")):
        Path("list").write_text(text)
        run("evaluate", "shortlist", "list", *SAMPLE).refused("list", place)
