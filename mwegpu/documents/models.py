"""A model as a corpus: the pairs that it was trained on."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from mwegpu_kernels.threads import blocks

from ..formats.read.corpora.archives import Item
from ..formats.read.corpora.naming import name_all
from ..formats.read.corpora.pairs import Corpus, paths_of, read_items
from ..formats.read.languages import english_name, primary
from ..formats.read.passages import PASSAGE_PAIRS
from ..formats.read.units import Reading, Unit
from ..runtime import store
from ..runtime.errors import ModelError, lacks_corpus
from ..words.codecs import texts_of
from ..words.text import Text


def models_among(source: Corpus, target: Corpus | None) -> list[str]:
    return [path for path in paths_of(source, target) if store.is_model(path)]


def is_turned(path: str, texts: Sequence[Text], languages: Sequence[str | None]) -> bool:
    """Whether a model's target is the corpus's source."""
    for turned in (False, True):
        both = zip(texts[::-1] if turned else texts, languages, strict=True)
        if all(primary(text.language) == primary(wanted) for text, wanted in both if text.language and wanted):
            return turned
    held, wanted = (
        " and ".join(map(english_name, filter(None, codes))) for codes in ([text.language for text in texts], languages)
    )
    raise ModelError(f"{path} is a model of {held}, but the corpus is to have {wanted}; leave one of them out")


def _read_model(path: str, reading: Reading) -> Iterator[Unit]:
    """Its languages hold for the files after it. A pair's number stands for its line. Skipped ones are gone."""
    meta, arrays = store.load(path, "parallel")
    if meta["settings"].get("tables_only"):
        raise lacks_corpus(path)
    texts = texts_of(meta, arrays)
    source, target = texts[::-1] if is_turned(path, texts, reading.languages.wanted) else texts
    reading.languages.assume(source.language, target.language)
    for block in blocks(source.side.pairs, PASSAGE_PAIRS):
        pairs = np.arange(block.start, block.stop)
        for pair, *sides in zip(pairs.tolist(), source.sentences(pairs), target.sentences(pairs), strict=True):
            if any(sides):
                yield Unit(path, pair + 1, sides[0], sides[1])


def _in_order_of(languages: Sequence[str | None], files: list[str]) -> list[str]:
    """Two files whose names say that the target's comes first are exchanged."""
    named = [primary(code or "") for _, code in name_all([(file, True) for file in files])]
    wanted = [primary(code or "") for code in languages]
    return files[::-1] if all(wanted) and named == wanted[::-1] != wanted else files


def read_with_models(source: Corpus, target: Corpus | None, reading: Reading) -> Iterator[Item]:
    """`read_items`, for a corpus whose paths may be those of models. Their pairs come first."""
    if not (models := models_among(source, target)):
        yield from read_items(source, target, reading)
        return
    for path in models:
        yield from _read_model(path, reading)
    if files := [path for path in paths_of(source, target) if path not in models]:
        yield from read_items(_in_order_of(reading.languages.wanted, files), None, reading)
