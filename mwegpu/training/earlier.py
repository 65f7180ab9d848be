"""A model among the corpus's files, whose tables Model 1 starts from."""

from __future__ import annotations

from collections.abc import Sequence

from mwegpu_kernels.arrays import Table

from ..alignment.model1 import Start
from ..documents.models import is_turned
from ..runtime import store
from ..runtime.errors import SettingError
from ..words.codecs import texts_of
from ..words.text import Text
from .priors import as_words_of
from .settings import DIRECTIONS, Training


def check_tokens(paths: Sequence[str], settings: Training) -> None:
    """A model's sentences can be read again only as they were read then."""
    for path in paths:
        was_tokenised = store.read_manifest(path).get("settings", {}).get("pretokenized", settings.pretokenized)
        if was_tokenised != settings.pretokenized:
            how, remedy = ("with", "add") if was_tokenised else ("without", "leave out")
            raise SettingError(f"{path} was trained {how} --pretokenized, so the new pairs must be too; {remedy} it")


def starts_from(paths: Sequence[str], texts: Sequence[Text]) -> dict[str, Start]:
    """By direction, as far as the largest of those models has them."""
    path = max(paths, key=lambda path: store.read_manifest(path)["corpus"]["pairs"])
    meta, arrays = store.load(path, "parallel", verify=False)  # its pairs were read just now
    theirs = texts_of(meta, arrays)
    step = -1 if is_turned(path, theirs, [text.language for text in texts]) else 1
    words = [as_words_of(text, other) for text, other in zip(texts, theirs[::step], strict=True)]
    tables = [store.section(arrays, f"{direction}.table") for direction in DIRECTIONS[:2]][::step]
    return {
        DIRECTIONS[side]: Start(Table(**table), words[side], words[1 - side])
        for side, table in enumerate(tables)
        if table
    }
