"""A model without its corpus. What `align` and `--prior` would count in the links is counted beforehand."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np

from mwegpu_kernels.arrays import NULL, Array, Ragged
from mwegpu_kernels.backend import Backend

from ..alignment.habits import LinkHabits
from ..alignment.word_links import WordLinks
from ..runtime.store import prefixed, section
from ..words.codecs.lemmas import LemmaText
from ..words.text import Text

# Of a side's arrays. The first are those of a corpus of no pairs; the others only serve searching and translating.
_EMPTIED = re.compile(r"(exact\.)?(tokens|index\.order)|forms|offsets")
_DROPPED = re.compile(r"(exact\.)?(characters|splits|options)\..+")


def _vocabulary_of(text: Text) -> dict[str, Array]:
    kept = {
        name: np.full(1, NULL, array.dtype) if _EMPTIED.fullmatch(name) else array
        for name, array in text.arrays.items()
        if not _DROPPED.fullmatch(name)
    }
    return kept | text.separable.arrays() if isinstance(text, LemmaText) else kept


def without_corpus(texts: list[Text], arrays: Mapping[str, Array], backend: Backend, habits: bool) -> dict[str, Array]:
    """texts: as `arrays` has them. habits: whether the model has a link model."""
    kept = {name: array for name, array in arrays.items() if name.startswith("aligner.") or ".table." in name}
    kept |= prefixed(_vocabulary_of(texts[0]), "source") | prefixed(_vocabulary_of(texts[1]), "target")
    if stored := section(arrays, "links"):
        links = Ragged(**stored)
        kept |= prefixed(WordLinks.of([text.side for text in texts], links)._asdict(), "linked")
        kept |= prefixed(LinkHabits(backend, texts, links).summary(), "habits") if habits else {}
    return kept
