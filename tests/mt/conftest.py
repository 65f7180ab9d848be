import pytest
import sentencepiece

import mwegpu
from tests.helpers import SAMPLE


@pytest.fixture(scope="session")
def pieces(tmp_path_factory):
    """A SentencePiece model of both sides of the sample."""
    stem = tmp_path_factory.mktemp("pieces") / "sample"
    sentencepiece.SentencePieceTrainer.train(input=SAMPLE, model_prefix=stem, vocab_size=200, minloglevel=2)
    return stem.with_suffix(".model")


@pytest.fixture(scope="session")
def in_pieces(pieces):
    """The folder of a model that was trained with it."""
    mwegpu.train(*SAMPLE, spm=pieces, backend="cpu", output=pieces.with_name("model"))
    return pieces.with_name("model")
