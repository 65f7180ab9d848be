"""What a model's own links show of its words: how they are linked, and with what kinds of words."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from mwegpu_kernels.arrays import HASH_BASE, Array, Ragged
from mwegpu_kernels.backend import Backend
from mwegpu_kernels.hmm import POSTERIOR
from mwegpu_kernels.host.links import positions_of, posteriors_of
from mwegpu_kernels.ops import BackendArray
from mwegpu_kernels.threads import blocks

from ..language.lemmas import LISTS, WORTH_A_PROCESS, Lemmatiser
from ..language.likeness import signatures
from ..runtime import workers
from ..words.text import Text
from .word_links import WordLinks

# The classes of words whose links are counted together. `head` and `tail` are the first and last letters, which are an
# inflected word's stem and a compound's parts.
KINS = {
    "lemmas": ("lemma", "lemma"),
    "heads": ("head", "head"),
    "source tail": ("tail", "head"),
    "target tail": ("head", "tail"),
}
_PER_WORD = ("fertility", "linked", "agreed", "count")  # what is summed for each word
_LETTERS = 4
_MOST_SLOTS = 2**23  # of a table; pairs of classes are hashed, and a few share one
_BLOCK = {False: 2000, True: 50_000}  # pairs, on the host and on a device
_WORKER_BYTES = 2**26
_MOST_LINKS = 5_000_000  # that are counted


class WordHabits(NamedTuple):
    """Per word, and one more item for an unknown word."""

    facts: dict[str, BackendArray]
    classes: dict[str, BackendArray]
    class_counts: dict[str, BackendArray]  # of each word's class


def _numbered(keys: Sequence[str]) -> Array:
    numbers: dict[str, int] = {}
    return np.array([*(numbers.setdefault(key, len(numbers)) for key in keys), len(numbers)])


def _classes(corpus: Text, processes: int) -> dict[str, Array]:
    words, lemmatiser = [word.lower() for word in corpus.vocabulary], Lemmatiser.of(corpus.language, None)
    sizes = [1 if "\u3400" <= word[:1] <= "\u9fff" else _LETTERS for word in words]
    lemmas = words
    if not corpus.has_lemmas and lemmatiser.name == LISTS:
        lemmatiser.lemma("a")  # the workers then find it loaded
        lemmas = workers.map_shared(lambda word: lemmatiser.lemma(word) or word, words, processes, WORTH_A_PROCESS // 4)
    heads, tails = zip(*((word[:size], word[-size:]) for word, size in zip(words, sizes, strict=True)), strict=True)
    return {"lemma": _numbered(lemmas), "head": _numbered(heads), "tail": _numbered(tails)}


def _of_spelling(corpus: Text, processes: int) -> tuple[dict[str, Array], Array, dict[str, Array]]:
    """Each word's classes, its signature, and the facts of its letters."""
    words = [*corpus.vocabulary, "a"]
    letters = {
        "letters": np.log([min(max(len(word), 1), 12) for word in words]),
        "mark": np.array([not any(map(str.isalnum, word)) for word in words]),
    }
    return _classes(corpus, processes), signatures([*corpus.vocabulary, ""]), letters


def slot(classes: Iterable[BackendArray], slots: int) -> BackendArray:
    first, second = classes
    return ((first << 24 ^ second) * HASH_BASE >> 24) & (slots - 1)


class LinkHabits:
    def __init__(self, backend: Backend, texts: Sequence[Text], links: Ragged | Mapping[str, Array]) -> None:
        """links: those of the training corpus, of which the first are enough; or the `summary` of those."""
        xp, processes = backend.ops, workers.affordable(backend.resources, _WORKER_BYTES)
        self._xp, self._texts = xp, texts
        sides = len(texts) if processes > 1 and sum(text.side.size for text in texts) > WORTH_A_PROCESS else 1
        spelled = workers.process_map(
            lambda side: _of_spelling(texts[side], processes // sides), range(len(texts)), sides
        )
        classes, own_signatures, self._letters = zip(*spelled, strict=True)
        self._classes = [{name: xp.put(values) for name, values in of_side.items()} for of_side in classes]
        self._sums = sums = self._counted(links) if isinstance(links, Ragged) else self._summarised(links)
        self.tables = {name: xp.floats(sums.pop(name)) / POSTERIOR for name in KINS}
        self.words = [self._word_habits(side, sums) for side in (0, 1)]
        self.signatures = list(map(xp.put, own_signatures))

    def _empty_tables(self, slots: int) -> dict[str, BackendArray]:
        self.slots = slots
        return {name: self._xp.zeros(slots) for name in KINS}

    def _counted(self, links: Ragged) -> dict[str, BackendArray]:
        xp, pairs = self._xp, max(int(np.searchsorted(links.offsets, _MOST_LINKS, "right")) - 1, 1)
        self._links = links.slice(0, pairs)
        sums = self._empty_tables(min(2 ** int(4 * links.offsets[pairs] + 1).bit_length(), _MOST_SLOTS))
        for side, text in enumerate(self._texts):
            sums |= {f"{name}_{side}": xp.zeros(text.side.size + 1) for name in _PER_WORD}
        list(xp.map(partial(self._count, sums, links), blocks(pairs, _BLOCK[xp.on_device])))
        return sums

    def summary(self) -> dict[str, Array]:
        """Of habits that were counted. It has words and not classes, which another lemmatiser would number anew."""
        linked = WordLinks.of([text.side for text in self._texts], self._links)
        of_words = dict(zip(self._sums, self._xp.get(*self._sums.values()), strict=True))
        return linked._asdict() | of_words | {"slots": np.array([self.slots])}

    def _summarised(self, summary: Mapping[str, Array]) -> dict[str, BackendArray]:
        xp, sums = self._xp, self._empty_tables(int(summary["slots"][0]))
        words = [xp.put(summary[side].astype(np.int64)) for side in ("source", "target")]
        self._add_pairs(sums, words, xp.put(np.rint(summary["mass"].astype(np.float64) * POSTERIOR).astype(np.int64)))
        return sums | {f"{name}_{side}": xp.put(summary[f"{name}_{side}"]) for name in _PER_WORD for side in (0, 1)}

    def _add_pairs(self, sums: dict[str, BackendArray], words: Sequence[BackendArray], mass: BackendArray) -> None:
        for name, kinds in KINS.items():
            classes = (of_side[kind][word] for of_side, kind, word in zip(self._classes, kinds, words, strict=True))
            self._xp.add_to(sums[name], slot(classes, self.slots), mass)

    def _count(self, sums: dict[str, BackendArray], all_links: Ragged, block: slice) -> None:
        xp, links = self._xp, all_links.slice(block.start, block.stop)
        sides = [text.side.slice(block.start, block.stop) for text in self._texts]
        packed = xp.defer(xp.put(links.values))
        pairs = xp.defer(xp.owners(xp.put(links.offsets), len(packed)))
        forward, reverse = posteriors_of(packed)
        tokens = [xp.cast(xp.put(side.tokens), "int64") for side in sides]
        places = [xp.put(side.offsets)[pairs] + 1 + at for side, at in zip(sides, positions_of(packed), strict=True)]
        words = [*map(xp.defer, xp.settle(tokens[0][places[0]], tokens[1][places[1]]))]
        self._add_pairs(sums, words, (forward + reverse) // 2)
        for side, (generating, generated) in enumerate(((forward, reverse), (reverse, forward))):
            values = {"fertility": generating, "linked": generated, "agreed": xp.minimum(forward, reverse)}
            for name, column in values.items():
                xp.add_to(sums[f"{name}_{side}"], words[side], column)
            xp.add_to(sums[f"count_{side}"], tokens[side], tokens[side] * 0 + 1)

    def _word_habits(self, side: int, sums: dict[str, BackendArray]) -> WordHabits:
        xp, corpus, counts = self._xp, self._texts[side], sums[f"count_{side}"]
        total = max(int(corpus.counts.sum()), 1)
        every = np.append(corpus.counts, 0).astype(np.float32)
        known = {
            "count": np.log1p(every.clip(max=200)),
            "commonness": np.log(every / total + 1e-4),
            **self._letters[side],
        }
        facts = {name: xp.put(np.asarray(values, np.float32)) for name, values in known.items()}
        for name in ("fertility", "linked", "agreed"):
            facts[name] = (xp.floats(sums[f"{name}_{side}"]) / POSTERIOR + 1.6) / xp.floats(counts + 2)
        classes = self._classes[side]
        return WordHabits(
            facts,
            classes,
            {
                name: xp.floats(xp.totals(class_of, counts, len(class_of))[class_of])
                for name, class_of in classes.items()
            },
        )
