import json
import string

import numpy as np
import pytest
import torch

from mwegpu.alignment import encoders
from mwegpu_kernels.host.links import unpack


@pytest.fixture(scope="module")
def tiny(tmp_path_factory):
    """An encoder with random weights, whose pieces are letters."""
    import transformers

    folder = tmp_path_factory.mktemp("encoder")
    pieces = [
        "[PAD]",
        "[UNK]",
        "[CLS]",
        "[SEP]",
        "[MASK]",
        *(mark + letter for mark in ("", "##") for letter in string.ascii_lowercase),
    ]
    (folder / "vocab.txt").write_text("\n".join(pieces))
    torch.manual_seed(0)
    sizes = {"hidden_size": 32, "num_attention_heads": 2, "intermediate_size": 32, "num_hidden_layers": 9}
    transformers.BertModel(transformers.BertConfig(vocab_size=len(pieces), **sizes)).save_pretrained(folder)
    config = json.loads((folder / "config.json").read_text()) | {"auto_map": {"AutoModel": "own.Model"}}
    (folder / "config.json").write_text(json.dumps(config))
    (folder / "own.py").write_text("raise SystemExit('the encoder ran its own code')")
    return folder


@pytest.fixture
def known(tiny, monkeypatch):
    monkeypatch.setitem(encoders.KNOWN, ("bert", 32, 57), ("minilm", "tiny"))
    return str(tiny)


def test_batches_give_what_each_pair_gives_alone(known, backend):
    import transformers

    sources, targets = (
        [["the", "red", "car"], [], ["a"], ["one", "two"]],
        [["auto", "rot"], ["x"], ["b", "c", "d", "e"], ["zwei"]],
    )
    found = encoders.Encoder(known, backend).opinion(sources, targets)
    tokenizer, network = (
        transformers.BertTokenizerFast.from_pretrained(known),
        transformers.BertModel.from_pretrained(known),
    )

    def units(words):
        given = tokenizer(words, is_split_into_words=True, return_tensors="pt")
        states, owners = network(**given, output_hidden_states=True).hidden_states[8][0].detach(), given.word_ids()
        means = torch.stack([states[[owner == at for owner in owners]].mean(0) for at in range(len(words))])
        return torch.nn.functional.normalize(means - means.sum(0) / (len(words) + 1))

    assert not len(found.row(1))
    for row in (0, 2, 3):
        scores, cells = 16 * units(sources[row]) @ units(targets[row]).T, unpack(found.row(row))
        for axis, posteriors in enumerate((cells.forward, cells.reverse)):
            assert posteriors == pytest.approx(scores.softmax(axis).numpy()[cells.source, cells.target], abs=2e-3)


def test_a_sentence_longer_than_the_window_is_aligned_to_its_end(known, model):
    words = ["abcdefgh"] * 150
    cells = unpack(encoders.Encoder(known, model._core.backend).opinion([words], [words]).values)
    assert np.unique(cells.source).tolist() == list(range(150))


def test_align_consults_it_for_the_corpus_and_for_new_text(known, run, folder):
    lines = run("align", folder, "--encoder", known, "--posteriors").out.splitlines()
    assert len(lines) == 110 and lines != run("align", folder, "--posteriors").out.splitlines()
    done = run("align", folder, "-", "--encoder", known, stdin=b"le rapport ||| the report\n\nZorglub ||| Zorglub\n")
    assert [bool(line) for line in done.out.splitlines()[:2]] == [True, False] and done.out.count("\n") == 3


def test_an_encoder_that_will_not_do_is_refused_first(tiny, run, folder):
    run("align", folder, "absent.tsv", "--encoder", tiny).refused("no link weights for the encoder")
    run("align", folder, "--encoder", "./no/such/folder").refused("name a folder that holds it")
    run("align", folder, "--encoder", tiny, "--symmetrize", "union").refused("leave out --symmetrize union")


def test_it_keeps_full_precision_adds_no_floats_atomically_and_shrinks(known, model, monkeypatch):
    sentences, encoder = (
        [["the", "red", "car"], ["one", "two"], ["a", "longer", "one"]],
        encoders.Encoder(known, model._core.backend),
    )
    expected, word_states = encoder.opinion(sentences, sentences[::-1]), encoder._word_states

    def limited(windows):
        if len(windows) > 1:
            raise torch.OutOfMemoryError
        return word_states(windows)

    monkeypatch.setattr(torch.Tensor, "index_add_", lambda *_: pytest.fail("it adds atomically"))
    with torch.autocast("cpu"):
        assert np.array_equal(encoder.opinion(sentences, sentences[::-1]).values, expected.values)
    monkeypatch.setattr(encoder, "_word_states", limited)
    assert np.array_equal(encoder.opinion(sentences, sentences[::-1]).values >> 32, expected.values >> 32)
