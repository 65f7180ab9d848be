import json

import pytest
import torch
import transformers
from safetensors.torch import save_file

from mwegpu.documents.encoder import SentenceEncoder
from tests.documents.test_aligner import aligned, made_up

PAGE = made_up(14, 2, (7, 7), 0)


@pytest.fixture(scope="module")
def encoder(tmp_path_factory):
    """Without layers or positions, and with one vector for a word and its translation."""
    folder = tmp_path_factory.mktemp("encoder")
    words = sorted({pair for source, target in PAGE for pair in zip(source.split(), target.split()[::-1], strict=True)})
    vocabulary = ["[PAD]", "[UNK]", "[CLS]", "[SEP]", "[MASK]", *(word for pair in words for word in pair)]
    (folder / "vocab.txt").write_text("\n".join(vocabulary))
    torch.manual_seed(0)
    model = transformers.BertModel(
        transformers.BertConfig(vocab_size=len(vocabulary), hidden_size=96, num_hidden_layers=0)
    )
    with torch.no_grad():
        model.embeddings.position_embeddings.weight.zero_()
        model.embeddings.word_embeddings.weight[6::2] = model.embeddings.word_embeddings.weight[5::2]
    model.save_pretrained(folder)
    return folder


def test_an_encoder_helps_a_single_page(encoder, place):
    sources, targets = [pair[0] for pair in PAGE[:12]], [pair[1] for pair in PAGE[2:]]
    assert {((at + 2,), (at,)) for at in range(10)} <= aligned(sources, targets, encoder=str(encoder), **place)


def test_the_pooling_and_the_dense_layer_of_sentence_transformers_are_used(encoder, backend, tmp_path):
    """As LaBSE has them."""
    for file in encoder.iterdir():
        (tmp_path / file.name).write_bytes(file.read_bytes())
    for name in ("1_Pooling", "2_Dense"):
        (tmp_path / name).mkdir()
    save_file(
        {"linear.weight": torch.eye(96)[:5].contiguous(), "linear.bias": torch.zeros(5)},
        tmp_path / "2_Dense/model.safetensors",
    )
    (tmp_path / "1_Pooling/config.json").write_text(json.dumps({"pooling_mode_cls_token": True}))
    first, second = SentenceEncoder(str(tmp_path), backend).encode(["b", "c"])
    assert len(first) == 5 and torch.allclose(first, second)


def test_an_encoder_is_refused_where_it_cannot_help(run, tmp_path):
    (tmp_path / "a.txt").write_text("a ||| b\n")
    run("pairs", "a.txt", "--encoder", "x").refused("add --unaligned")
