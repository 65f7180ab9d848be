"""A trained model. This file only calls the parts."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from mwegpu_kernels.arrays import Array, Ragged, Table
from mwegpu_kernels.backend import Backend, Scorer

from . import store
from .corpus.text import Text, section
from .errors import SettingError
from .expressions.focus import Direction
from .expressions.results import Translation
from .expressions.settings import Scoring
from .expressions.translator import Translator
from .formats.languages import from_flag
from .formats.pairs import Corpus, read_units
from .formats.rows import python_rows
from .formats.units import Reading
from .runtime import Runtime
from .training.cluster import ALONE, Cluster
from .training.settings import Training

if TYPE_CHECKING:
    from .alignment.decoding import Alignment, Decoder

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

    def name_languages(self, source: str | None, target: str | None) -> None:
        """For a model that was trained without them: encodings are guessed, and glossaries labelled, by language."""
        for text, flag, name in ((self.source, "--src-lang", source), (self.target, "--tgt-lang", target)):
            text.language = from_flag(flag, name) or text.language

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

    def spare(self, default: int = 2**30, also: int = 0) -> int:
        """The bytes of the memory budget that the model, and `also` that many, leave for batches."""
        held = sum(array.nbytes for name, array in self.arrays.items() if not name.startswith("aligner."))
        held += self.backend.bytes_per_entry * max(
            len(array) for name, array in self.arrays.items() if name.endswith("table.probs")
        )
        return self.runtime.spare(
            held + also + 200 * (self.source.side.size + self.target.side.size), "this model", default
        )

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

    def explain(self, expression: str, examples: int = 3, **options: Any) -> str:
        """Each stage of the expression's translation, with example pairs."""
        from .expressions.explanation import explain

        return "\n".join(explain(self.translator(scoring(**options)), expression, examples)).rstrip()

    def discover(
        self, top: int | None = None, *, reverse: bool = False, **options: Any
    ) -> list[tuple[str, float, int]]:
        """Expressions worth translating, best first, each with its score and count. Options: see `Discovery`."""
        from .expressions.discovery import Discovery, discover

        return list(python_rows(discover(self.texts(reverse)[0], Discovery(top, **options))))

    def glossary(
        self,
        expressions: int | None = 20_000,
        *,
        min_count: int | None = None,
        min_score: float = 0.3,
        **options: Any,
    ) -> list[Translation]:
        """The translations of the discovered expressions, most useful first. Options: see `Scoring`."""
        from .expressions.discovery import Discovery
        from .expressions.glossary import glossary

        rows = glossary(
            self.translator(scoring(min_score=min_score, **options)),
            Discovery(expressions, min_count=min_count),
        )
        return [Translation(*row) for row in python_rows(rows)]

    def markup(
        self,
        lines: Iterable[str],
        expressions: Iterable[str] | None = None,
        *,
        top: int = 5,
        min_score: float = 0.2,
        **options: Any,
    ) -> Iterator[str]:
        """Each line as XML input for Moses. expressions: those to mark; by default what `discover` finds."""
        from .expressions.markup import mark_up

        settings = scoring(top=top, min_score=min_score, **options)
        if expressions is None:
            expressions = [row[0] for row in self.discover(reverse=settings.reverse)]
        return mark_up(self.translator(settings), expressions, lines)

    def table(self, reverse: bool = False, aligner: bool = False) -> Table:
        """Model 1's table, or the aligner's, with a row per given word. Words are numbered as in `vocabulary`."""
        table = self.direction(reverse).table
        if not aligner or self.settings.model == "ibm1":
            return table
        support, parameters = self.decoder.parameters
        return support.table(parameters.probs, int(reverse))

    @cached_property
    def decoder(self) -> Decoder:
        from .alignment.decoding import Decoder

        return Decoder(self.texts(), self.arrays, self.settings, self.backend)

    def align(
        self,
        source: Corpus | None = None,
        target: Corpus | None = None,
        *,
        symmetrize: str | None = None,
        threshold: float = 0.5,
    ) -> list[Alignment]:
        """One alignment per pair, of a corpus as `train` takes it; by default of the training corpus."""
        if source is None:
            blocks = self.decoder.training_corpus(symmetrize, threshold)
        else:
            units = read_units(source, target, Reading.of(self.source.language, self.target.language))
            blocks = (aligned for _, aligned in self.decoder.new_text(units, symmetrize, threshold))
        return [alignment for block in blocks for alignment in block.alignments()]

    def draw(self, pair: int) -> str:
        """The alignment matrix of the training corpus's pair of that number, from 1."""
        from .alignment.drawing import draw

        return draw(self.decoder, pair)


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
    reading, runtime = (
        Reading.of(src_lang, tgt_lang, encoding, columns),
        Runtime(backend, device, threads, memory),
    )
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

    journal = Journal(output, resume, cluster)
    backend = runtime.open(journal.folder)
    with journal.running():
        contents = pipeline.run(source, target, reading, settings, runtime, backend, journal)
        trained = contents and Model(*contents, runtime)
        if output is not None:
            cluster.lead(lambda: trained.save(output) if trained else None)
    return trained
