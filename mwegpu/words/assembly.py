"""From the codes that were read to a `Text` for each side. Every method is collective."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from typing import Any, Concatenate, Generic, NamedTuple, ParamSpec, TypeVar

import numpy as np

from mwegpu_kernels.arrays import NULL, Array, Ragged, Side
from mwegpu_kernels.resources import Resources

from ..corpus.codes import form_of
from ..corpus.encoder import Collector
from ..corpus.reader import Opening, PairReader, open_corpus
from ..corpus.report import CorpusReport
from ..formats.read.units import Passage, Reading
from ..runtime import workers
from ..runtime.joining import Joiner
from .codecs import open_text
from .forms import Splits
from .senses import SAMPLED_TOKENS, Sample
from .separable import Separator, SplitRules
from .text import Text
from .vocabulary import FORM_BYTES, Numbered, Vocabulary, WordFacts

P = ParamSpec("P")
R = TypeVar("R")
Call = tuple[Callable[..., Any], tuple[object, ...], dict[str, object]]  # a method, with its arguments

_WORTH_A_PROCESS = 1000  # sentences
_SHARE_BESIDE_TRAINING = 1 / 4  # of the memory; larger vocabularies are finished before training takes the rest


class Asked(NamedTuple, Generic[R]):
    """A call to a side's `Vocabulary`, which may be at work on it."""

    result: Callable[[], R]  # collective; that of each call, in the order of the calls


class Assembly:
    """One rank has a helper for a side's `Vocabulary`. Each rank recodes the tokens that it has read.

    spread: the last ranks have a helper each, and not the leader both, which has the tables to make.
    """

    def __init__(
        self,
        openings: Sequence[Opening],
        languages: Sequence[str | None],
        matching: str,
        resources: Resources,
        joiner: Joiner | None = None,
        spread: bool = False,
    ) -> None:
        self._resources, self._joiner = resources, joiner or Joiner(resources)
        self._cluster, self._helpers, self._running = (
            self._joiner.cluster,
            dict[int, workers.Helper[Call, Any]](),
            ExitStack(),
        )
        # The sides share the memory. Each may take all cores, since they seldom want them at the same moment.
        for_each = replace(resources, memory=resources.memory and resources.memory // 2)
        self._vocabularies = {
            side: Vocabulary(opening, language, matching, for_each)
            for side, (opening, language) in enumerate(zip(openings, languages, strict=True))
            if self._cluster.rank == ((-1 - side) % self._cluster.size if spread else 0)
        }
        self.words: list[Numbered] = []
        self.arrays: list[dict[str, Array]] = []  # those with an item per token or per pair
        self.facts: list[WordFacts] = []
        self._asked_facts: dict[int, Asked[WordFacts]] = {}

    @contextmanager
    def running(self) -> Iterator[None]:
        with self._running:
            for side, vocabulary in self._vocabularies.items():
                worthwhile = vocabulary.opening.sentences >= _WORTH_A_PROCESS
                forked = worthwhile and workers.affordable(self._resources, 2**28) > 1
                prepare: Call = (Vocabulary.prepare, (), {})
                helper = workers.helper(partial(_call, vocabulary), prepare, forked)
                self._helpers[side] = self._running.enter_context(helper)
            yield

    def _ask(
        self, side: int, method: Callable[Concatenate[Vocabulary, P], R], *arguments: P.args, **keywords: P.kwargs
    ) -> Asked[R]:
        if side in self._helpers:
            self._helpers[side].send((method, arguments, keywords))
        return Asked(partial(self._answer, side))

    def _answer(self, side: int) -> Any:
        """The next result of that side's helper, on every rank."""
        received = self._cluster.together(lambda: [self._helpers[side].receive()] if side in self._helpers else [])
        return next(answer for answers in self._cluster.all_gather(received) for answer in answers)

    def number(
        self,
        read: Sequence[Collector],
        languages: Sequence[str | None],
        check: Callable[[int], object] = lambda forms: None,
        trusted: bool = False,
    ) -> None:
        """Makes `words` and `arrays`.

        check: is told the number of forms before they are analysed, and may raise.
        trusted: the sides translate each other, so that each may overrule the other's lemmatiser; see `senses`.
        """
        own_codes, sides, memory = [self._merge(side) for side in read], range(len(read)), self._resources.memory

        def forms() -> tuple[list[tuple[Ragged, Array, str | None]], bool]:
            check(count := sum(whole.forms.rows for whole in read))
            of_sides = zip(read, languages, strict=True)
            crowded = memory is not None and count * FORM_BYTES > memory * _SHARE_BESIDE_TRAINING
            return [(whole.forms, whole.counts, language) for whole, language in of_sides], crowded

        arguments, crowded = self._cluster.lead(forms)
        asked = []
        for side in sides:
            self._answer(side)  # it is prepared
            asked.append(self._ask(side, Vocabulary.words, *arguments[side]))
        self.words = [call.result() for call in asked]
        coded = [_coded(read[side], self.words[side].recode[own_codes[side]]) for side in sides]
        split_rules = self._decide(coded, trusted)
        self.arrays = [self._token_arrays(side, coded[side], split_rules[side]) for side in sides]
        if crowded:
            self._end_helpers()

    def _merge(self, read: Collector) -> Array:
        """Adds the forms of all ranks to the leader's. Returns each of this rank's codes as one of those."""
        own_codes = np.arange(read.counts.size)
        others = self._cluster.gather((read.forms, read.counts))[1:]
        return self._cluster.scatter([own_codes, *(read.add(*forms) for forms in others)])

    def _first_forms(self, coded: Sequence[Ragged]) -> list[Array]:
        """Of each side: those of the corpus's first pairs, on every rank."""
        room = [SAMPLED_TOKENS - self._joiner.before(int(side.offsets[-1])) for side in coded]
        pairs = min(int(np.searchsorted(side.offsets[:-1], left)) for side, left in zip(coded, room, strict=True))
        parts = self._cluster.all_gather([form_of(side.values[: side.offsets[pairs]]) for side in coded])
        return [np.concatenate(of_side) for of_side in zip(*parts, strict=True)]

    def _decide(self, coded: Sequence[Ragged], trusted: bool) -> list[SplitRules | None]:
        """Settles the words that are only proposed. A side without separable verbs goes on to its facts."""
        proposals = [words.proposed for words in self.words if words.proposed]
        samples: Sequence[Sample | None] = [None] * len(proposals)
        if trusted and proposals:
            forms = self._first_forms(coded)
            samples = [Sample(forms[side], forms[1 - side], proposals[1 - side]) for side in range(2)]
        asked = [self._ask(side, Vocabulary.decide, sample) for side, sample in enumerate(samples)]
        split_rules: list[SplitRules | None] = [None] * len(coded)
        for side, words in enumerate(self.words):
            if asked:
                of_codes, sizes, split_rules[side] = asked[side].result()
                self.words[side] = words._replace(of_codes=of_codes, sizes=sizes, proposed=None)
            if split_rules[side] is None:
                self._asked_facts[side] = self._ask(side, Vocabulary.facts)
        return split_rules

    def _token_arrays(self, side: int, coded: Ragged, rules: SplitRules | None) -> dict[str, Array]:
        words, joiner, (codes, offsets) = self.words[side], self._joiner, coded
        arrays = {name: self._resources.looked_up(table, codes) for name, table in words.of_codes.items()}
        arrays["forms" if words.of_codes else "tokens"] = codes
        text = Side(arrays["tokens"], offsets, words.sizes["tokens"])
        splits = self._separate(side, text, codes, rules) if rules else {}
        first = joiner.before(int(offsets[-1]))
        return (
            {name: joiner.join_tokens(tokens) for name, tokens in arrays.items()}
            | {name: joiner.join(positions, first) for name, positions in splits.items()}
            | {"offsets": joiner.join_offsets(offsets)}
        )

    def _separate(self, side: int, text: Side, codes: Array, rules: SplitRules) -> dict[str, Array]:
        """Changes the tokens. Returns where the verbs and their particles stand."""
        separator = Separator(text, codes, rules, self._resources)
        tried = np.unique(np.concatenate(self._cluster.all_gather(separator.tried())))
        joining = tried[self._ask(side, Vocabulary.joining, tried).result()]
        counts = self._cluster.sum(separator.find(joining))
        new_words, sizes = self._ask(side, Vocabulary.separate, joining[counts > 0], counts[counts > 0]).result()
        self.words[side] = self.words[side]._replace(sizes=sizes)
        self._asked_facts[side] = self._ask(side, Vocabulary.facts)
        separator.rejoin(joining[counts > 0], new_words)
        return Splits(separator.verbs, separator.particles).arrays()

    def sides(self) -> list[Side]:
        both = zip(self.arrays, self.words, strict=True)
        return [Side(arrays["tokens"], arrays["offsets"], words.sizes["tokens"]) for arrays, words in both]

    def _end_helpers(self) -> None:
        self.facts = self.facts or [self._asked_facts.pop(side).result() for side in range(len(self.words))]
        self._running.close()
        self._helpers.clear()
        self._vocabularies.clear()

    def texts(self) -> list[Text]:
        """Waits for the facts of each word."""
        self._end_helpers()
        all_three = zip(self.arrays, self.words, self.facts, strict=True)
        return [open_text(arrays | side.arrays, words.language, side.counts) for arrays, words, side in all_three]


def _coded(read: Collector, recode: Array) -> Ragged:
    """Its sentences in their final codes."""
    read.starts.append(np.array([read.codes.length]))
    read.codes.append(np.array([NULL]))
    return Ragged(read.codes.finish(recode), read.starts.finish())


def _call(vocabulary: Vocabulary, call: Call) -> Any:
    method, arguments, keywords = call
    return method(vocabulary, *arguments, **keywords)


def read_texts(
    name: str,
    passages: Iterable[Passage],
    tokenizer: str | None,
    matching: str,
    resources: Resources,
    reading: Reading | None = None,
    documents: bool = False,
) -> tuple[list[Text], CorpusReport]:
    """Both sides of a corpus, in one process. `PairReader` explains the arguments."""
    openings, passages = open_corpus(passages, tokenizer, bool(reading and reading.clean))
    languages = reading.languages.wanted if reading else [None, None]
    reader, assembly = (
        PairReader(name, openings, resources, reading, documents),
        Assembly(openings, languages, matching, resources),
    )
    with assembly.running():
        reader.read(passages)
        report = reader.finish()
        assembly.number(reader.sides, languages)
        return assembly.texts(), report
