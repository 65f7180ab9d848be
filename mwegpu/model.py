"""A trained model, as the layers above see it. This file only calls the parts."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from mwegpu_kernels.arrays import Array, Ragged, Table
from mwegpu_kernels.backend import Backend
from mwegpu_kernels.lazy import cached_property

from .expressions.focus import BLENDED, Direction, LoadedDirection
from .expressions.results import languages_of
from .expressions.settings import Scoring
from .expressions.streaming import OtherBackends
from .expressions.translator import Translator, needs_host
from .formats.read.corpora.pairs import Corpus, estimated_tokens
from .formats.read.languages import from_flag
from .formats.read.units import Reading
from .formats.write.entries import Languages
from .runtime import store
from .runtime.choice import TRAIN, TRANSLATE
from .runtime.cluster import ALONE, Cluster
from .runtime.devices import Runtime
from .runtime.errors import SettingError, lacks_corpus
from .runtime.memory import within_memory
from .runtime.messages import log
from .runtime.paths import StrPath
from .runtime.store import section
from .training.settings import Knowledge, Training
from .words.codecs import texts_of
from .words.text import Text

if TYPE_CHECKING:
    from .alignment.decoding import Decoder

KIND = "parallel"

_WORD_BYTES = 400  # for looking it up


class ModelCore:
    """A corpus with its index, its word tables and its links. Users hold it as a `mwegpu.Model`."""

    def __init__(self, meta: dict[str, Any], arrays: Mapping[str, Array], runtime: Runtime | None = None) -> None:
        self.meta, self.arrays, self.runtime = meta, arrays, runtime or Runtime()
        self.settings = Training(**meta["settings"])
        # The format that it was trained as decides how it answers, also once it is saved again.
        self._trained_as: int = meta.get("trained_as", 2 if "exact" in meta["settings"] else 1)
        self.source, self.target = texts_of(meta, arrays)
        self.backend: Backend = self.runtime.open()
        self._loaded_directions: dict[tuple[Backend, bool, bool], LoadedDirection] = {}

    @classmethod
    def open(cls, path: StrPath, runtime: Runtime, verify: bool = True) -> Self:
        return cls(*store.load(path, KIND, verify), runtime)

    @classmethod
    def trained(
        cls,
        source: Corpus,
        target: Corpus | None,
        reading: Reading,
        settings: Training,
        runtime: Runtime,
        output: StrPath | None = None,
        resume: bool = False,
        cluster: Cluster = ALONE,
        knowledge: Knowledge | None = None,
    ) -> Self | None:
        """None off the leader, and where `output` was finished already."""
        from .runtime.journal import Journal
        from .training import pipeline

        journal = Journal(output, resume, cluster)
        with journal.running(), within_memory():
            backend = runtime.open(journal.meet(runtime.resources))
            run = pipeline.TrainingRun(
                source, target, reading, settings, knowledge or Knowledge(), runtime, backend, journal
            )
            model = (contents := run.contents()) and cls(*contents, runtime)
            if output is not None:
                cluster.lead(lambda: model.save(output, journal.joiner.files) if model else None)
        return model

    def save(self, path: StrPath, written: Iterable[tuple[Array, Path]] = ()) -> None:
        """written: arrays that are in files of their own already."""
        store.save(path, KIND, self.meta, self.arrays, written=written)
        log.info("saved the model in %s", path)

    def name_languages(self, source: str | None, target: str | None) -> None:
        """For a model that was trained without them: encodings are guessed, and glossaries labelled, by language."""
        for text, flag, name in ((self.source, "--src-lang", source), (self.target, "--tgt-lang", target)):
            text.language = from_flag(flag, name) or text.language

    def vocabularies(self, reverse: bool = False) -> tuple[Text, Text]:
        """`texts`, for what needs their words but not their sentences."""
        return (self.target, self.source) if reverse else (self.source, self.target)

    def require_corpus(self) -> None:
        if self.settings.tables_only:
            raise lacks_corpus()

    def texts(self, reverse: bool = False) -> tuple[Text, Text]:
        self.require_corpus()
        return self.vocabularies(reverse)

    def tables(self, reverse: bool = False) -> tuple[Table, Table | None]:
        """Model 1's of that direction, and that of the other."""
        this, other = ("reverse", "forward") if reverse else ("forward", "reverse")
        if this not in self.settings.directions:
            raise SettingError(
                f"this model was trained with --direction {other} only; "
                f"{'leave out' if reverse else 'add'} --reverse, or train it with --direction both"
            )
        table, back = (section(self.arrays, f"{name}.table") for name in (this, other))
        return Table(**table), Table(**back) if back else None

    def direction(self, reverse: bool = False, blended: bool = False) -> Direction:
        """blended: with the links that the link model has corrected, if the model holds those."""
        texts, (table, back_table) = self.texts(reverse), self.tables(reverse)
        links = section(self.arrays, "blended" if blended else "links") or section(self.arrays, "links")
        return Direction(
            *texts,
            table,
            self.arrays["reverse.normalisers" if reverse else "forward.normalisers"],
            back_table,
            Ragged(**links) if links else None,
            reverse,
            BLENDED if blended and "blended.values" in self.arrays else self.settings.model,
            self._trained_as,
        )

    def spare(self, default: int = 2**30, also: int = 0) -> int:
        """The bytes of the budget that the model's words, and `also` that many, leave for batches. Its arrays are
        mapped files, or have the budget's share for long arrays.
        """
        words = sum(text.exact.side.size for text in self.vocabularies())
        return self.runtime.spare(also + _WORD_BYTES * words, "this model", default)

    @cached_property
    def host(self) -> Backend:
        """The back end for the steps that have no version for a device."""
        return self.runtime.on_host.open() if self.backend.ops.on_device else self.backend

    def loaded(self, backend: Backend, reverse: bool = False, blended: bool = True) -> LoadedDirection:
        if (key := (backend, reverse, blended)) not in self._loaded_directions:
            self._loaded_directions[key] = LoadedDirection(self.direction(reverse, blended), backend)
        return self._loaded_directions[key]

    @cached_property
    def _for_long_lists(self) -> Backend:
        return self.runtime.for_job(TRANSLATE, math.inf, self.backend)

    def translator(self, settings: Scoring) -> Translator:
        blended = not settings.method.startswith("links")  # the baselines read the aligner's own
        loaded = partial(self.loaded, reverse=settings.reverse, blended=blended)
        movable = self.runtime.may_take_card and not needs_host(settings)
        others = OtherBackends(lambda: loaded(self.host), (lambda: loaded(self._for_long_lists)) if movable else None)
        with within_memory():
            return Translator(
                loaded(self.host if needs_host(settings) else self.backend), settings, self.spare(0) or None, others
            )

    def word_table(self, reverse: bool = False, aligner: bool = False) -> Table:
        """Model 1's table, or the aligner's, with a row per given word. Words are numbered as in `vocabulary`."""
        table = self.tables(reverse)[0]
        if not aligner or self.settings.model == "ibm1":
            return table
        support, parameters = self.decoder.parameters
        return support.table(parameters.probs, int(reverse))

    def _decoder_on(self, backend: Backend) -> Decoder:
        from .alignment.decoding import Decoder

        return Decoder(
            self.vocabularies(), self.arrays, self.settings.model, self.settings.flags, backend, self._trained_as > 1
        )

    @cached_property
    def decoder(self) -> Decoder:
        return self._decoder_on(self.backend)

    def decoder_for(self, source: Corpus | None, target: Corpus | None, with_encoder: bool) -> Decoder:
        """For aligning that corpus, or without one the training corpus."""
        tokens = sum(text.side.words for text in self.texts()) if source is None else estimated_tokens(source, target)
        runtime = self.runtime
        backend = runtime.for_encoder(self.backend) if with_encoder else runtime.for_job(TRAIN, tokens, self.backend)
        return self.decoder if backend is self.backend else self._decoder_on(backend)

    def languages(self, reverse: bool = False) -> Languages:
        return languages_of(*self.vocabularies(reverse))


class BaseModel:
    """What the layers below the API know of `mwegpu.Model`."""

    _core: ModelCore


def core_of(model: BaseModel) -> ModelCore:
    if not isinstance(model, BaseModel):
        raise SettingError(f"{model!r:.60} is not a model; give what mwegpu.train or mwegpu.load returns")
    return model._core
