"""A trained model. This file only calls the parts."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from mwegpu_kernels.arrays import Array, Ragged, Table
from mwegpu_kernels.backend import Backend, Scorer

from . import store
from .corpus.text import Text, section
from .errors import SettingError
from .expressions.focus import Direction
from .expressions.results import Translation
from .expressions.settings import Scoring
from .expressions.translator import Translator
from .formats.pairs import Corpus
from .formats.units import Reading
from .runtime import Runtime
from .training.cluster import ALONE, Cluster
from .training.settings import Training

KIND = "parallel"


class Model:
    """A corpus with its index, its word tables and its links. Make one with `train` or `load`."""

    def __init__(self, meta: dict[str, Any], arrays: Mapping[str, Array], runtime: Runtime | None = None) -> None:
        self.meta, self.arrays, self.runtime = meta, arrays, runtime or Runtime()
        self.settings = Training(**meta["settings"])
        self.source = Text(section(arrays, "source"), meta["source"]["language"])
        self.target = Text(section(arrays, "target"), meta["target"]["language"])
        self.backend: Backend = self.runtime.open()
        self._scorers: dict[bool, Scorer] = {}

    def save(self, path: store.StrPath) -> None:
        store.save(path, KIND, self.meta, self.arrays)

    def texts(self, reverse: bool = False) -> tuple[Text, Text]:
        return (self.target, self.source) if reverse else (self.source, self.target)

    def direction(self, reverse: bool = False) -> Direction:
        own, other = ("reverse", "forward") if reverse else ("forward", "reverse")
        if own not in self.settings.directions:
            raise SettingError(
                f"this model was trained with --direction {other} only; "
                f"{'leave out' if reverse else 'add'} --reverse, or train it with --direction both"
            )
        table, back = (section(self.arrays, f"{name}.table") for name in (own, other))
        links = section(self.arrays, "links")
        return Direction(
            *self.texts(reverse),
            Table(**table),
            self.arrays[f"{own}.normalisers"],
            Table(**back) if back else None,
            Ragged(**links) if links else None,
            reverse,
            self.settings.model,
        )

    def spare(self, default: int = 2**30) -> int:
        """The bytes of the memory budget that the model leaves for batches."""
        held = sum(array.nbytes for name, array in self.arrays.items() if not name.startswith("aligner."))
        return self.runtime.spare(held + 200 * (self.source.side.size + self.target.side.size), "this model", default)

    def translator(self, settings: Scoring) -> Translator:
        direction, spare = self.direction(settings.reverse), self.spare(self.backend.default_batch_bytes)
        if settings.reverse not in self._scorers:
            self._scorers[settings.reverse] = self.backend.scorer(direction.table, direction.target.side.size)
        return Translator(direction, settings, self.backend, self._scorers[settings.reverse], spare)

    def translate(self, expression: str, top: int = 3, **options: Any) -> list[Translation]:
        """The best translations first; none if the corpus lacks the expression. Options: see `Scoring`."""
        return next(self.translate_many([expression], top, **options))

    def translate_many(self, expressions: Iterable[str], top: int = 3, **options: Any) -> Iterator[list[Translation]]:
        """`translate` for each expression, in order, reading and yielding a batch at a time."""
        if isinstance(expressions, str):
            raise SettingError("translate_many takes a list of expressions; for one, call translate")
        batches = self.translator(scoring(top=top, **options)).stream(expressions)
        return (translations for results in batches for translations in results.translations())


def scoring(**options: Any) -> Scoring:
    """None stands for the default."""
    return replace(Scoring(), **{name: value for name, value in options.items() if value is not None})


def load(
    path: store.StrPath,
    *,
    backend: str = "auto",
    device: str | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    verify: bool = True,
) -> Model:
    """Open a model folder. verify: check every array against its checksum, which reads the folder once."""
    runtime = Runtime(backend, device, threads, memory)
    return Model(*store.load(path, KIND, verify), runtime)


def train(
    source: Corpus,
    target: Corpus | None = None,
    *,
    src_lang: str | None = None,
    tgt_lang: str | None = None,
    pretokenized: bool = False,
    tokenizer: str | None = None,
    model: str = Training.model,
    direction: str = Training.direction,
    iterations: int = Training.iterations,
    align_iterations: int | None = None,
    encoding: str | None = None,
    columns: str | Sequence[str] | None = None,
    backend: str = "auto",
    device: str | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    output: store.StrPath | None = None,
    resume: bool = False,
) -> Model:
    """Train on two line-aligned files, on one file or folder that holds both sides, or on sentence pairs.

    output: a folder to save the model to. With it, the run keeps checkpoints, and `resume` goes on from one.
    """
    settings = Training(pretokenized, tokenizer, model, direction, iterations, align_iterations)
    reading, runtime = Reading.of(src_lang, tgt_lang, encoding, columns), Runtime(backend, device, threads, memory)
    trained = train_on(source, target, reading, settings, runtime, output, resume)
    return trained or Model(*store.load(output or "", KIND), runtime)


def train_on(
    source: Corpus,
    target: Corpus | None,
    reading: Reading,
    settings: Training,
    runtime: Runtime,
    output: store.StrPath | None = None,
    resume: bool = False,
    cluster: Cluster = ALONE,
) -> Model | None:
    """None off the leader, and where `output` was finished already."""
    from .training import pipeline
    from .training.journal import Journal

    if resume and output is None:
        raise SettingError("resume needs the output folder of the earlier run; pass output=")
    journal = Journal(output, resume, cluster)
    backend = runtime.open(journal.folder)
    with journal.running():
        contents = pipeline.run(source, target, reading, settings, runtime, backend, journal)
        trained = contents and Model(*contents, runtime)
        if output is not None:
            cluster.lead(lambda: trained and trained.save(output))
    return trained
