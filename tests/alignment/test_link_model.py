import random
from collections import Counter

import numpy as np
import pytest
import torch

import mwegpu
from mwegpu.alignment import link_model
from mwegpu.alignment.habits import LinkHabits
from mwegpu.alignment.link_features import mirrored
from mwegpu.alignment.link_model import LinkedPairs, LinkModel
from mwegpu.alignment.network import shipped
from mwegpu.evaluation.link_fitting import LinkSet, fit_links
from mwegpu.language.likeness import signatures
from mwegpu.runtime.devices import Runtime
from mwegpu_kernels.arrays import Ragged
from mwegpu_kernels.backend import DeviceFull
from mwegpu_kernels.host.links import averaged, pack, unpack
from tests.helpers import sample_pairs


def described(model, backend, pairs=40):
    links = Ragged(model._core.arrays["links.values"], model._core.arrays["links.offsets"])
    link_model = LinkModel(
        backend, LinkHabits(backend, model._core.texts(), links), [shipped(f"links/plain-{at}") for at in (1, 2)]
    )
    return link_model, LinkedPairs([text.side for text in model._core.texts()], [links]).slice(0, pairs)


def as_dicts(links):
    cells = [unpack(links.row(row)) for row in range(links.rows)]
    return [Counter({(i, j): (f + r) / 2 for i, j, f, r in zip(*cell[:4], strict=True)}) for cell in cells]


def test_features_are_those_of_plain_loops(model, backend):
    link_model, pairs = described(model, backend)
    grid, cells, features = link_model.describe(pairs)
    pair, i, j = backend.ops.get(cells.pair, *grid.places(cells))
    features, means = dict(zip(features, backend.ops.get(*features.values()), strict=True)), as_dicts(pairs.opinions[0])
    assert {(k, *cell) for k, row in enumerate(means) for cell in row} < set(zip(pair, i, j, strict=True))
    for at, (row, a, b) in enumerate(zip((means[k] for k in pair), i, j, strict=True)):
        words = [
            text.vocabulary[text.side.tokens[text.side.offsets[pair[at]] + 1 + x]]
            for text, x in zip(model._core.texts(), (a, b), strict=True)
        ]
        first, second = (int(x) for x in signatures(words)[:, 0])
        due = {
            "hmm: cell": row[a, b],
            "hmm: ahead": row[a + 1, b + 1],
            "hmm: source before": row[a - 1, b],
            "hmm: target far after": row[a, b + 2],
            "hmm: source others": min(sum(p for (x, y), p in row.items() if x == a and y != b), 2),
            "hmm: target mass after": min(sum(p for (_, y), p in row.items() if y == b + 1), 1),
            "letter pairs": 2 * (first & second).bit_count() / (first.bit_count() + second.bit_count() + 2),
        }
        assert {name: features[name][at] for name in due} == pytest.approx(due, abs=1e-3)
    assert set(map(mirrored, features)) == set(features)


def test_every_back_end_and_batch_size_gives_the_same_links(model, backend, monkeypatch):
    on_host, pairs = described(model, model._core.backend)
    due = as_dicts(on_host.links(pairs))
    for name in ("_HOST_CELLS", "_DEVICE_CELLS"):
        monkeypatch.setattr(link_model, name, 3000)
    for found, row in zip(as_dicts(described(model, backend)[0].links(pairs)), due, strict=True):
        assert all(abs(found[cell] - row[cell]) < 0.021 for cell in found | row)


def test_it_is_the_default_and_posterior_keeps_its_meaning(model, run, folder):
    assert run("align", folder).out == run("align", folder, "--symmetrize", "fitted").out
    means = as_dicts(model._core.decoder.cells(0, len(sample_pairs()))[0])
    due = [sorted(cell for cell, p in row.items() if p > 0.5) for row in means]
    assert (
        [alignment.links for alignment in model.align(symmetrize="posterior")]
        == due
        != [alignment.links for alignment in model.align()]
    )
    with pytest.raises(mwegpu.SettingError, match="--model hmm"):
        mwegpu.train(sample_pairs(), model="ibm1").align(symmetrize="fitted")


def test_an_unknown_name_is_linked_more_surely_to_its_like_in_another_script(model):
    pairs = [("Le ministre voit Маргарита.", f"The minister sees {name}.") for name in ("Margarita", "Quentin")]
    alike, unlike = (
        dict(zip(alignment.links, alignment.posteriors, strict=True))
        for alignment in model.align(pairs, threshold=0.02)
    )
    assert alike[3, 3] > unlike.get((3, 3), 0) + 0.02


def test_fitting_learns_a_convention_that_the_hmm_lacks(model):
    """Here a word without a link shares that of the word before it."""
    link_model, pairs = described(model, model._core.backend, 110)
    firm = [{cell for cell, p in row.items() if p > 0.5} for row in as_dicts(pairs.opinions[0])]
    rows = [sorted(row | {(i + 1, j) for i, j in row if not any(a == i + 1 for a, _ in row)}) for row in firm]
    reference = Ragged(pack(*np.array([cell for row in rows for cell in row]).T, 1), np.cumsum([0, *map(len, rows)]))
    labelled = LinkSet(link_model.describe(pairs), reference)
    first, second = fit_links([labelled])
    logits = second.logits(labelled.described.with_opinion(first.logits(labelled.described.features)))
    sure = labelled.labels()[0]
    assert ((logits > 0) != sure).sum() < ((labelled.described.features["hmm: cell"] > 0.5) != sure).sum() / 1.5


@pytest.mark.parametrize("seed", range(3))
def test_two_opinions_are_averaged(seed):
    draw = random.Random(seed)

    def opinion():
        rows = [sorted({(draw.randrange(4), draw.randrange(4)) for _ in range(draw.randrange(6))}) for _ in range(9)]
        values = [i << 48 | j << 32 | draw.getrandbits(32) for row in rows for i, j in row]
        return Ragged(np.array(values), np.cumsum([0, *map(len, rows)]))

    first, second = opinion(), opinion()
    for found, a, b in zip(*map(as_dicts, (averaged(first, second), first, second)), strict=True):
        assert dict(found) == pytest.approx({cell: (a[cell] + b[cell]) / 2 for cell in {*a, *b}}, abs=1e-4)


def test_batches_fit_the_card_and_are_halved_when_it_runs_out(model, monkeypatch):
    monkeypatch.setattr("mwegpu_kernels.device.ops.free_bytes", lambda _: 2**19)
    linker, pairs = described(model, Runtime("torch", "cpu", threads=1, memory="60G").open())
    batch, sizes, most = linker._batch, [], 40

    def limited(self):
        sizes.append(self.sides[0].pairs)
        if sizes[-1] > most:
            raise torch.OutOfMemoryError
        return batch(self)

    monkeypatch.setattr(linker, "_batch", limited)
    expected = linker.links(pairs)
    assert 3 < max(sizes) < 40
    most = 3
    assert np.array_equal(linker.links(pairs).values >> 32, expected.values >> 32)
    most = 0
    with pytest.raises(DeviceFull, match="longest sentence pair"):
        linker.links(pairs)
