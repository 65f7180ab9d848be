import pytest
from hypothesis import given
from hypothesis import strategies as st

import mwegpu
from mwegpu.formats.read.links import parse_links
from mwegpu.mt.phrases import Extractor
from mwegpu_kernels.resources import Resources
from tests.helpers import id_corpora, line, sample_pairs
from tests.reference import alignment as reference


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
        model._core.texts(), parse_links("links", [line(pair[2]) for pair in corpus]), longest, Resources(2), 0
    )
    rows, expected = (
        [row.split(" ||| ") for row in b"".join(extractor.table()).decode().splitlines()],
        reference.phrase_table(corpus, longest),
    )
    assert sorted((tuple(row[0].split()), tuple(row[1].split())) for row in rows) == sorted(expected)
    for source, target, scores, links, counts in rows:
        wanted = {
            line(links): values for links, values in expected[tuple(source.split()), tuple(target.split())].items()
        }[links]
        assert (list(map(float, scores.split())), list(map(int, counts.split()))) == (
            pytest.approx(wanted[0], rel=1e-4),
            wanted[1],
        )


def test_phrases(run, folder, tmp_path):
    assert any(
        row.startswith("carte de crédit ||| credit card ||| ")
        for row in run("phrases", folder, "--max-length", 3).out.splitlines()
    )
    (tmp_path / "links").write_text("0-0\n0-99\n" + "\n" * (len(sample_pairs()) - 2))
    run("phrases", folder, "--links", "links").refused("links, line 2", "out of range")
    run("phrases", folder, "--memory", "1M").refused("at least --memory")
