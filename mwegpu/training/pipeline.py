"""From a corpus to the contents of a model folder."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from mwegpu_kernels.arrays import Array, Ragged, Side, Table, offsets_of
from mwegpu_kernels.backend import Backend
from mwegpu_kernels.lazy import cached_property
from mwegpu_kernels.resources import Resources
from mwegpu_kernels.threads import in_background

from ..alignment import aligner, model1
from ..alignment.fitted_links import for_ranking
from ..corpus.reader import PRETOKENIZED, PairReader
from ..documents.corpus import Aligning
from ..documents.models import models_among
from ..formats.read.corpora.pairs import Corpus, corpus_name, paths_of, share_read
from ..formats.read.units import Reading
from ..language import function_words
from ..language.general import forget_lists
from ..language.subwords import Subwords
from ..runtime import store, workers
from ..runtime.choice import TRAIN
from ..runtime.devices import Runtime
from ..runtime.joining import Joiner
from ..runtime.journal import CORPUS, Journal
from ..runtime.store import prefixed, section
from ..words.assembly import Assembly
from ..words.citing.network import shipped
from ..words.codecs import open_text
from ..words.index import character_index, word_indexes
from ..words.text import Text
from ..words.vocabulary import EXACT, POOLED
from .earlier import check_tokens, starts_from
from .inflection import learn_inflection
from .languages import say_languages
from .needs import Needs
from .options import find_evidence
from .priors import Outside, followed_by
from .reading import Assignment, assign
from .settings import Knowledge, Training
from .tables_only import without_corpus

SIDES = ("source", "target")

_OPTIONS_BYTES = 2**29  # of a process that weighs the options of one side's words
_GRAIN = 64  # pairs of a large corpus that go to one rank together


@dataclass
class TrainingRun:
    source: Corpus
    target: Corpus | None
    reading: Reading
    settings: Training
    knowledge: Knowledge
    runtime: Runtime
    backend: Backend
    journal: Journal

    def contents(self) -> tuple[dict[str, Any], dict[str, Array]] | None:
        """The manifest's fields and the arrays; None off the leader, and where a resumed model is finished already."""
        settings, cluster = self.settings, self.journal.cluster
        self.runtime.spare(0, "any corpus", 0)
        cluster.lead(lambda: self._outside and None)  # a fault in its files shows before the corpus is read
        models = self._models
        cluster.lead(lambda: check_tokens(models, settings))
        tokenizer = PRETOKENIZED if settings.takes_tokens_as_given else settings.tokenizer
        files = (settings.spm, settings.tgt_spm or settings.spm)
        subwords = cluster.lead(lambda: [Subwords.read(file) if file else None for file in files])
        aligning = Aligning(self.runtime, lambda languages: self._outside.phrases(languages), self.knowledge.encoder)
        assigned = assign(self.source, self.target, self.reading, tokenizer, cluster, aligning)
        assigned.openings[:] = [
            opening._replace(subwords=pieces) for opening, pieces in zip(assigned.openings, subwords, strict=True)
        ]
        matching, languages = EXACT if settings.exact else POOLED, self.reading.languages.wanted
        self._assembly = Assembly(
            assigned.openings, languages, matching, self._on_all_cores, self.journal.joiner, assigned.shared
        )
        with self._assembly.running():
            corpus = self._read(assigned)
            made_up = self._made_up_pairs()
            tokens = sum(side.words for side in self._assembly.sides())
            self.backend = self.runtime.for_job(TRAIN, cluster.broadcast(tokens), self.backend)
            if not self.journal.begin(cluster.lead(lambda: self._identity(made_up)), self.backend.name):
                return None
            with self._indexing():
                self._train(made_up if cluster.rank == cluster.size - 1 else [])
        if not cluster.leads:
            return None
        meta = {"trained_as": store.FORMAT_VERSION, "settings": settings.stored(), "corpus": corpus} | dict(
            zip(SIDES, map(_describe, self._texts), strict=True)
        )
        return meta | {"log_likelihood": self.journal.history, "identity": self.journal.identity}, self._arrays()

    @cached_property
    def _outside(self) -> Outside:
        return Outside(self.knowledge, self.reading.decoding(0).encoding)

    @property
    def _on_all_cores(self) -> Resources:
        """For what the leader does alone, while the other ranks of its machine wait."""
        resources, neighbours = self.backend.resources, int(os.environ.get("LOCAL_WORLD_SIZE", 1))
        return replace(resources, threads=self.runtime.threads or resources.threads * neighbours)

    def _read(self, assigned: Assignment) -> dict[str, Any]:
        """Returns what the manifest says of the corpus."""
        cluster, needs = self.journal.cluster, Needs(self.settings, self.runtime, self.journal.folder)
        resources = self.backend.resources if assigned.shared else self._on_all_cores
        reader = PairReader(corpus_name(self.source), assigned.openings, resources, self.reading)

        def watch(tokens: int) -> None:
            if not assigned.shared:
                needs.check_start(tokens, share_read(paths_of(self.source, self.target), self.reading))

        cluster.together(lambda: reader.read(assigned.passages, watch))
        report, tokens = (
            reader.finish(cluster),
            sum(cluster.all_gather(sum(side.codes.length for side in reader.sides))),
        )
        cluster.lead(lambda: needs.check_disk(tokens))
        check = partial(needs.check_words, tokens=tokens)
        self._assembly.number(reader.sides, self.reading.languages.wanted, check, trusted=True)
        pairs = {"pairs": self._assembly.sides()[0].pairs, "kept": report.kept, "skipped": report.skipped}
        cleaned = {"cleaned": dict(sorted(report.cleaned.items()))} if report.cleaned else {}
        return pairs | {"warnings": report.warnings} | cleaned

    @cached_property
    def _texts(self) -> list[Text]:
        """Collective. Model 1 does not need them, so their facts are worked out while it trains."""
        texts = self._assembly.texts()
        self._make_room()
        say_languages(texts, self.reading.languages.wanted, [facts.language for facts in self._assembly.facts])
        return texts

    def _make_room(self) -> None:
        """Under a budget, the next step has the memory of the word lists that the last one used."""
        if self.runtime.budget():
            forget_lists()

    def _made_up_pairs(self) -> list[Side]:
        if self.knowledge.dictionary is None and self.knowledge.prior is None:
            return []
        texts = self._texts
        return self.journal.cluster.lead(lambda: self._outside.pairs(texts))

    @cached_property
    def _models(self) -> list[str]:
        """Those among the corpus's files. Collective."""
        return self.journal.cluster.lead(lambda: models_among(self.source, self.target))

    def _starts(self) -> dict[str, model1.Start]:
        if not (paths := self._models):
            return {}
        texts = self._texts
        return self.journal.cluster.lead(lambda: starts_from(paths, texts))

    def _identity(self, made_up: list[Side]) -> dict[str, Any]:
        """All that the result depends on, by the name that a message should give it."""
        identity = {f"--{name.replace('_', '-')}": value for name, value in self.settings.stored().items()}
        names = ("offsets", "tokens" if self.settings.takes_tokens_as_given else "forms")
        sides = zip(SIDES, self._assembly.arrays, strict=True)
        identity[CORPUS] = {f"{side}.{name}": store.checksum(arrays[name]) for side, arrays in sides for name in names}
        identity["the corpus's words"] = [words.checksum for words in self._assembly.words]
        identity.update(zip(("--src-lang", "--tgt-lang"), self.reading.languages.wanted, strict=True))
        identity["the lemmatisers and segmenters"] = [words.analysis for words in self._assembly.words]
        if made_up:
            identity["--dictionary and --prior"] = store.fingerprint({"tokens": side.tokens} for side in made_up)
        return identity

    def _share(self) -> list[Side]:
        """This rank's stretch of the corpus. All have about the same number of cells."""
        cluster, resources, sides = self.journal.cluster, self.backend.resources, self._assembly.sides()
        if cluster.size == 1:
            return sides
        stretches = list(pairwise(cluster.lead(lambda: _even_bounds(sides[0], sides[1], cluster.size))))
        if self.journal.joiner.all_see:
            return [_stretch(side, *stretches[cluster.rank], resources) for side in sides]
        dealt = stretches if cluster.leads else []
        return cluster.scatter([[_stretch(side, *stretch, resources) for side in sides] for stretch in dealt])

    def _train(self, made_up: list[Side]) -> None:
        settings, backend, journal, share = self.settings, self.backend, self.journal, self._share()
        counted = [followed_by(*both, backend.resources) for both in zip(share, made_up, strict=False)] or share
        starts = self._starts()
        for direction in settings.directions:
            given, generated = counted if direction == "forward" else counted[::-1]
            model1.train(direction, given, generated, settings.iterations, backend, journal, starts.get(direction))
        texts = self._texts
        if settings.model != "ibm1":
            aligner.train(
                texts, share, settings.model, settings.flags, settings.align_iterations, backend, journal, made_up
            )

    @contextmanager
    def _indexing(self) -> Iterator[None]:
        """Adds the indexes to the texts. On a CPU, that fills the moments in which training cannot use every core."""
        backend, cluster, joiner = self.backend, self.journal.cluster, self.journal.joiner
        sides = list(zip(self._assembly.arrays, self._assembly.words, strict=True))
        if not joiner.all_see:
            joiner, sides = Joiner(backend.resources), sides * cluster.leads
        jobs = [partial(word_indexes, arrays, words.sizes, backend, joiner) for arrays, words in sides]
        meanwhile = backend.resources.threads > 1 and cluster.size == 1 and not backend.ops.on_device
        with in_background(jobs, meanwhile) as indexes:
            yield
            for text, index in zip(self._texts, indexes, strict=False):
                text.add(index)
                text.add(character_index(text, backend, joiner))

    def _arrays(self) -> dict[str, Array]:
        arrays, texts = dict(self.journal.arrays), self._texts
        for direction in self.settings.directions:
            name, tokens = f"{direction}.normalisers", len(texts[direction == "forward"].side.tokens)
            if len(arrays[name]) > tokens:  # those of the made-up pairs
                arrays[name] = arrays[name][:tokens]
        for side, (name, text) in enumerate(zip(SIDES, texts, strict=True)):
            classes = (
                _refined_classes(texts, side, arrays)
                if all(facts.listed for facts in self._assembly.facts)
                else text.classes
            )
            arrays |= prefixed({**text.arrays, "classes": classes}, name)
        if texts[0].has_lemmas:
            arrays |= self._with_forms(arrays)
        has_link_model = self.settings.model == "hmm" and all(self.settings.flags)
        if self.settings.tables_only:
            whole = [open_text(section(arrays, name), text.language) for name, text in zip(SIDES, texts, strict=True)]
            return without_corpus(whole, arrays, self.backend, has_link_model)
        if has_link_model:
            blended = for_ranking(texts, Ragged(**section(arrays, "links")), self.backend)
            arrays |= prefixed(blended._asdict(), "blended") if blended else {}
        return arrays

    def _with_forms(self, arrays: dict[str, Array]) -> dict[str, Array]:
        """What is learnt of the forms of texts with lemmas. Their options are weighed by links, so `ibm1` has none."""
        links, languages = section(arrays, "links"), [text.language for text in self._texts]
        learnt = learn_inflection(self._texts, Ragged(**links) if links else None)
        if links and not self.settings.tables_only:
            both = zip(SIDES, learnt, languages, strict=True)
            texts = [open_text(section(arrays, name) | more, language) for name, more, language in both]
            for more, options in zip(learnt, self._options(texts, Ragged(**links)), strict=True):
                more |= options
        return prefixed(learnt[0], SIDES[0]) | prefixed(learnt[1], SIDES[1])

    def _options(self, texts: list[Text], links: Ragged) -> Iterator[dict[str, Array]]:
        """Of each side. On a CPU, each has a process and half of the memory."""
        xp, resources = self.backend.ops, self._on_all_cores
        processes = min(2, workers.affordable(resources, _OPTIONS_BYTES)) if not xp.on_device else 1
        for_each = replace(resources, memory=resources.memory and resources.memory // processes)

        def of_side(side: int) -> dict[str, Array]:
            evidence = find_evidence(xp, texts, links, side, for_each)
            self._make_room()
            return evidence.arrays(shipped()) if evidence else {}

        return workers.process_map(of_side, range(2), processes)


def _even_bounds(source: Side, target: Side, ranks: int) -> list[int]:
    grain = _GRAIN if source.pairs > _GRAIN**2 * ranks else 1
    stretches = zip(source.stretches(), target.stretches(), strict=True)
    of_pairs = (np.diff(sources.offsets) * np.diff(targets.offsets) for sources, targets in stretches)
    cells = offsets_of(np.concatenate([np.add.reduceat(sizes, np.arange(0, len(sizes), grain)) for sizes in of_pairs]))
    bounds = np.searchsorted(cells, [int(cells[-1]) * rank // ranks for rank in range(ranks + 1)])
    return [min(bound * grain, source.pairs) for bound in bounds.tolist()]


def _stretch(side: Side, start: int, stop: int, resources: Resources) -> Side:
    """`Side.slice`, for one that may not fit in memory."""
    offsets = side.offsets[start : stop + 1]
    from_zero = resources.computed(len(offsets), np.int64, lambda block: offsets[block] - offsets[0])
    return Side(side.tokens[offsets[0] : offsets[-1] + 1], from_zero, side.size)


def _describe(text: Text) -> dict[str, Any]:
    counts = {"tokens": text.side.words, "words": text.side.size - 1}
    return {
        "language": text.language,
        "tokenizer": text.kind,
        **(text.analysis.described if text.analysis else {}),
        **counts,
    }


def _refined_classes(texts: list[Text], side: int, arrays: dict[str, Array]) -> Array:
    """A particle stays a function word, however it is translated."""
    text, table = texts[side], section(arrays, f"{('forward', 'reverse')[side]}.table")
    if not table:
        return text.classes
    refined = function_words.refine(text.vocabulary, text.classes, Table(**table), texts[1 - side].classes)
    return np.where(text.words.leans, text.classes, refined)
