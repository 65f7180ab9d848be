"""From the codes that were read to a `Text` for each side. Every method is collective."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from operator import methodcaller
from typing import Any

import numpy as np

from mwegpu_kernels.arrays import NULL, Array, Side
from mwegpu_kernels.resources import Resources

from ..formats.read.units import Passage, Reading
from ..runtime import workers
from ..runtime.joining import Joiner
from .encoder import Collector, FormCounts
from .reader import Opening, Reader, open_corpus
from .report import CorpusReport
from .separable import Separator
from .text import Text
from .vocabulary import Facts, Vocabulary, Words

_WORTH_A_PROCESS = 1000  # sentences


class Assembly:
    """The leader has a helper for each side's `Vocabulary`. Each rank recodes the tokens that it has read."""

    def __init__(
        self,
        openings: Sequence[Opening],
        languages: Sequence[str | None],
        matching: str,
        resources: Resources,
        joiner: Joiner | None = None,
    ) -> None:
        self._resources, self._joiner = resources, joiner or Joiner(resources)
        self._cluster, self._helpers, self._running = self._joiner.cluster, list[Any](), ExitStack()
        # The sides share the memory. Each may take all cores, since they seldom want them at the same moment.
        for_each = replace(resources, memory=resources.memory and resources.memory // 2)
        self._vocabularies = [Vocabulary(*side, matching, for_each) for side in zip(openings, languages, strict=True)]
        self.words: list[Words] = []
        self.arrays: list[dict[str, Array]] = []  # those with an item per token or per pair
        self.facts: list[Facts] = []

    @contextmanager
    def running(self) -> Iterator[None]:
        with self._running:
            for vocabulary in self._vocabularies if self._cluster.leads else ():
                forked = (
                    vocabulary.opening.sentences >= _WORTH_A_PROCESS and workers.affordable(self._resources, 2**28) > 1
                )
                helper = workers.helper(_calling(vocabulary), methodcaller("prepare"), forked)
                self._helpers.append(self._running.enter_context(helper))
            yield

    def _ask(self, side: int, method: str, *arguments: object) -> Any:
        def ask() -> Any:
            self._helpers[side].send(methodcaller(method, *arguments))
            return self._helpers[side].receive()

        return self._cluster.lead(ask)

    def number(
        self, read: Sequence[Collector], languages: Sequence[str | None], check: Callable[[int], object]
    ) -> None:
        """Makes `words` and `arrays`. check: is told the number of forms before they are analysed, and may raise."""
        merged = [self._merged(side) for side in read]

        def ask() -> list[Words]:
            check(sum(whole.forms.rows for whole, _ in merged))
            for helper, (whole, _), language in zip(self._helpers, merged, languages, strict=True):
                helper.receive()
                helper.send(methodcaller("words", whole.forms, whole.counts, language))
            return [helper.receive() for helper in self._helpers]

        self.words = self._cluster.lead(ask)
        for helper, words in zip(self._helpers, self.words, strict=False):
            if words.split_rules is None:
                helper.send(methodcaller("facts"))
        for side, (collector, (_, codes)) in enumerate(zip(read, merged, strict=True)):
            self.arrays.append(self._token_arrays(side, collector, self.words[side].recode[codes]))

    def _merged(self, read: Collector) -> tuple[FormCounts, Array]:
        """On the leader, the forms of all ranks; and each of this rank's codes as one of those."""
        own_codes = np.arange(read.counts.size)
        others = self._cluster.gather((read.forms, read.counts))[1:]
        return read, self._cluster.scatter([own_codes, *(read.add(*forms) for forms in others)])

    def _token_arrays(self, side: int, read: Collector, recode: Array) -> dict[str, Array]:
        words, joiner = self.words[side], self._joiner
        read.starts.append(np.array([read.codes.length]))
        read.codes.append(np.array([NULL]))
        codes, offsets = read.codes.finish(recode), read.starts.finish()
        arrays = {name: self._resources.looked_up(table, codes) for name, table in words.of_codes.items()}
        arrays["forms" if words.of_codes else "tokens"] = codes
        splits = (
            self._separate(side, Side(arrays["tokens"], offsets, words.sizes["tokens"]), codes)
            if words.split_rules
            else {}
        )
        first = joiner.before(int(offsets[-1]))
        return (
            {name: joiner.join_tokens(tokens) for name, tokens in arrays.items()}
            | {name: joiner.join(positions, first) for name, positions in splits.items()}
            | {"offsets": joiner.join_offsets(offsets)}
        )

    def _separate(self, side: int, text: Side, codes: Array) -> dict[str, Array]:
        """Changes the tokens. Returns where the verbs and their particles stand."""
        rules = self.words[side].split_rules
        assert rules is not None
        separator = Separator(text, codes, rules, self._resources)
        tried = np.unique(np.concatenate(self._cluster.all_gather(separator.tried())))
        joining = tried[self._ask(side, "joining", tried)]
        counts = self._cluster.sum(separator.find(joining))
        new_words, sizes = self._ask(side, "separate", joining[counts > 0], counts[counts > 0])
        self.words[side] = self.words[side]._replace(sizes=sizes)
        if self._cluster.leads:
            self._helpers[side].send(methodcaller("facts"))
        separator.rejoin(joining[counts > 0], new_words)
        return {"splits.verbs": separator.verbs, "splits.particles": separator.particles}

    def sides(self) -> list[Side]:
        both = zip(self.arrays, self.words, strict=True)
        return [Side(arrays["tokens"], arrays["offsets"], words.sizes["tokens"]) for arrays, words in both]

    def texts(self) -> list[Text]:
        """Waits for the facts of each word, and ends the helpers."""
        self.facts = self._cluster.lead(lambda: [helper.receive() for helper in self._helpers])
        self._running.close()
        self._helpers.clear()
        self._vocabularies.clear()
        all_three = zip(self.arrays, self.words, self.facts, strict=True)
        return [Text(arrays | side.arrays, words.language, side.counts) for arrays, words, side in all_three]


def _calling(vocabulary: Vocabulary) -> Callable[[methodcaller], Any]:
    return lambda call: call(vocabulary)


def read_texts(
    name: str,
    passages: Iterable[Passage],
    tokenizer: str | None,
    matching: str,
    resources: Resources,
    reading: Reading | None = None,
    documents: bool = False,
) -> tuple[list[Text], CorpusReport]:
    """Both sides of a corpus, in one process. `Reader` explains the arguments."""
    openings, passages = open_corpus(passages, tokenizer, bool(reading and reading.clean))
    languages = reading.languages.wanted if reading else [None, None]
    reader, assembly = (
        Reader(name, openings, resources, reading, documents),
        Assembly(openings, languages, matching, resources),
    )
    with assembly.running():
        reader.read(passages)
        report = reader.finish()
        assembly.number(reader.sides, languages, lambda forms: None)
        return assembly.texts(), report
