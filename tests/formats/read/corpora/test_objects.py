import pandas as pd
import pyarrow as pa
import pytest

import mwegpu
from mwegpu.formats.read.corpora.pairs import read_units
from mwegpu.formats.read.units import Reading
from tests.helpers import sample_pairs

PAIRS = [("un chat", "a cat"), ("un chien", "a dog")]
RECORDS = [{"id": number, "fr": source, "en": target} for number, (source, target) in enumerate(PAIRS)]
NESTED = [{"id": "x", "translation": {"fr": source, "en": target}} for source, target in PAIRS]


class Dataset:
    """As much of Hugging Face's as is read: it yields its rows as dicts."""

    column_names = ("id", "translation")

    def __iter__(self):
        return iter(NESTED)


def pairs(source, target=None, **flags):
    return [(unit.source, unit.target) for unit in read_units(source, target, Reading.of(**flags))]


@pytest.mark.parametrize(
    "corpus",
    [
        RECORDS,
        Dataset(),
        pd.DataFrame(RECORDS),
        pd.DataFrame(NESTED),
        pd.DataFrame(PAIRS),
        pd.DataFrame(PAIRS, columns=["French", "English"]),
        pd.DataFrame(PAIRS, columns=["left", "right"]),
        pa.Table.from_pylist(RECORDS),
        {"fr": ["un chat", "un chien"], "en": ["a cat", "a dog"]},
        [{"target": target, "source": source} for source, target in PAIRS],
    ],
    ids=lambda corpus: type(corpus).__name__,
)
def test_what_holds_both_sides(corpus):
    assert pairs(corpus) == PAIRS


def test_the_keywords_choose_the_columns():
    swapped = [pair[::-1] for pair in PAIRS]
    assert pairs(iter(RECORDS), src_lang="en") == pairs(Dataset(), columns="en,fr") == swapped
    assert pairs(pd.DataFrame(RECORDS), columns=[3, 2]) == pairs(pd.DataFrame(PAIRS), columns=[1, 0]) == swapped


@pytest.mark.parametrize("dtype", [object, "string"])
def test_a_missing_value_is_an_empty_side(dtype):
    frame = pd.DataFrame({"fr": ["a", None, float("nan")], "en": ["x", "y", "z"]}, dtype=dtype)
    assert pairs(frame) == pairs(frame.fr, frame.en) == [("a", "x"), ("", "y"), ("", "z")]


@pytest.mark.parametrize(
    ("corpus", "message"),
    [
        ({"train": Dataset(), "test": Dataset()}, r"such as dataset\['train'\]"),
        ([{"id": "1", "text": "a"}], "--columns"),
        ([{"fr": "a", "en": "b", "de": "c"}], "de, en, fr; choose two"),
        ([*RECORDS, ("a", "b")], "line 3: .* is not a dict"),
        ({"fr": ["a"], "en": []}, "all of one length"),
        (7, "7 is not a corpus"),
    ],
)
def test_what_is_unclear_is_refused(corpus, message):
    with pytest.raises(mwegpu.MwegpuError, match=message):
        pairs(corpus)


def test_a_data_frame_gives_the_glossary_of_its_files(model):
    glossary = mwegpu.extract(pd.DataFrame(sample_pairs(), columns=["fr", "en"]), backend="cpu")
    assert glossary == model.glossary() and glossary.layout.languages.codes == ("fr", "en")
