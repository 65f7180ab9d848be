import random

import pytest

import mwegpu
from mwegpu.documents import band
from mwegpu.documents.aligner import align_sentences
from mwegpu.documents.sides import RUNS_ON, Sentence
from mwegpu.formats.read.documents.blocks import HEADING, PARAGRAPH
from mwegpu.runtime.devices import Runtime


def made_up(count, seed=0, lengths=(3, 16), numbers=0.05):
    """Two languages that share only a number now and then."""
    draw = random.Random(seed)

    def spelled(words, letters):
        return " ".join(
            str(-word) if word < 0 else "".join(letters[int(digit)] for digit in str(word)) for word in words
        )

    rows = ([int(900 ** draw.random()) for _ in range(draw.randint(*lengths))] for _ in range(count))
    rows = (row + [-draw.randrange(1, 9999)] * (draw.random() < numbers) for row in rows)
    return [(spelled(row, "abcdefghij"), spelled(row[::-1], "qrstuvwxyz")) for row in rows]


def aligned(sources, targets, **options):
    return {
        (tuple(bead.source), tuple(bead.target))
        for bead in mwegpu.pairs(sources, targets, presplit=True, **options).beads()
    }


def test_merged_and_omitted_sentences_are_found(place):
    pairs, sources, targets, due = made_up(150), [], [], set()
    for at in range(0, len(pairs), 3):
        source, target = map(list, zip(*pairs[at : at + 3], strict=True))
        i, j = len(sources), len(targets)
        if at % 30 == 9:
            target, beads = [" ".join(target)], [((i, i + 1, i + 2), (j,))]
        elif at % 30 == 21:
            del source[1]
            beads = [((i,), (j,)), ((), (j + 1,)), ((i + 1,), (j + 2,))]
        else:
            beads = [((i + more,), (j + more,)) for more in range(3)]
        sources, targets, due = sources + source, targets + target, due | set(beads)
    assert len(aligned(sources, targets, **place) & due) >= 0.94 * len(due)


@pytest.mark.parametrize(
    ("kept", "lost"),
    [([*range(200), *range(600, 900)], 0), ([*range(100), *range(130, 700), *range(100, 130), *range(700, 900)], 30)],
    ids=["a missing chapter", "a moved table"],
)
def test_a_long_step_derails_nothing(kept, lost, monkeypatch):
    monkeypatch.setattr(band, "_CHEAP_NODES", 0)
    sources, targets = zip(*made_up(900), strict=True)
    found = aligned(list(sources), [targets[at] for at in kept])
    assert sum(((at,), (j,)) in found for j, at in enumerate(kept)) >= len(kept) - lost - 4


def test_every_sentence_is_in_one_bead_of_its_own_document():
    draw, backend = random.Random(0), Runtime("cpu").open()
    for _ in range(20):
        sizes = [[draw.choice([1, 1, 2, 5, 40]) for _ in range(3)] for _ in range(2)]
        texts = ["", "a", "a 7", "…", "long " * 50]
        sides = [
            [[Sentence(draw.choice(texts) or "b", RUNS_ON, at) for at in range(size)] for size in side]
            for side in sizes
        ]
        stops = align_sentences(*sides, backend)
        matched = stops.starts[stops.matched], (stops.starts + stops.sizes - 1)[stops.matched]
        documents = [[number for number, size in enumerate(side) for _ in range(size)] for side in sizes]
        assert stops.sizes.sum(0).tolist() == list(map(sum, sizes))
        assert all(
            len({documents[0][a], documents[0][c], documents[1][b], documents[1][d]}) == 1
            for (a, b), (c, d) in zip(*matched, strict=True)
        )


def test_paragraphs_decide_where_words_and_lengths_cannot():
    """The target lacks one of three sentences that are alike, and only a heading tells which."""

    def omitted(kinds, other_kinds):
        sides = [
            [[Sentence(text, kind, 0) for kind in of_side]]
            for text, of_side in (("aaaa", kinds), ("zzzz", other_kinds))
        ]
        beads = align_sentences(*sides, Runtime("cpu").open())
        return beads.sizes.tolist()

    usual = [HEADING, RUNS_ON, PARAGRAPH] * 8
    sizes = omitted(
        [*usual, HEADING, RUNS_ON, RUNS_ON, PARAGRAPH, *usual], [*usual, HEADING, RUNS_ON, PARAGRAPH, *usual]
    )
    assert sizes[:25] + sizes[-24:] == [[1, 1]] * 49


def test_a_dictionary_or_a_prior_helps_a_single_page(tmp_path):
    known, page = made_up(400, 1, numbers=0), made_up(14, 2, (7, 7), 0)
    mwegpu.train(known, exact=True, output=tmp_path / "prior")
    words = {pair for source, target in known for pair in zip(source.split(), target.split()[::-1], strict=True)}
    (tmp_path / "words.tsv").write_text("".join(f"{source}\t{target}\n" for source, target in sorted(words)))
    sources, targets = [pair[0] for pair in page[:12]], [pair[1] for pair in page[2:]]
    due = {((at + 2,), (at,)) for at in range(10)}
    assert not due <= aligned(sources, targets)
    assert due <= aligned(sources, targets, prior=tmp_path / "prior") & aligned(
        sources, targets, dictionary=tmp_path / "words.tsv"
    )
