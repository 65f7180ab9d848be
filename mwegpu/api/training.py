"""Getting a model or a glossary."""

from __future__ import annotations

from typing import TYPE_CHECKING, Unpack

from ..formats.read.pairs import Corpus
from ..formats.read.settings import Input, InputKeywords
from ..runtime.cluster import current
from ..runtime.devices import Runtime, RuntimeKeywords
from ..runtime.errors import SettingError
from ..runtime.flags import Resuming
from ..runtime.keywords import public
from ..runtime.paths import StrPath
from ..terminology.settings import Discovery, Extraction, GlossaryKeywords
from ..training.settings import Training, TrainingKeywords
from .model import Model

if TYPE_CHECKING:
    from ..terminology.glossary import Glossary


class TrainKeywords(InputKeywords, TrainingKeywords, RuntimeKeywords, total=False):
    pass


class ExtractKeywords(TrainKeywords, GlossaryKeywords, total=False):
    pass


@public(Runtime)
def load(path: StrPath, *, verify: bool = True, **options: Unpack[RuntimeKeywords]) -> Model:
    """Open a model folder. verify: check every array against its checksum, which reads the folder once."""
    return Model.open(path, Runtime.of(options), verify)


@public(Input, Training, Runtime)
def train(
    source: Corpus,
    target: Corpus | None = None,
    *,
    direction: str = Training.direction,
    output: StrPath | None = None,
    resume: bool = Resuming.resume,
    **options: Unpack[TrainKeywords],
) -> Model:
    """Train on two line-aligned files, or on one file, folder, DataFrame, dataset or iterable that holds both sides.

    output: a folder to save the model to. With it, the run keeps checkpoints, and `resume` goes on from one.
    """
    settings, runtime, cluster = Training.of(options, direction=direction), Runtime.of(options), current.get()
    if cluster.size > 1 and output is None:
        raise SettingError("several ranks get their model from its folder; pass output=")
    trained = Model.trained(source, target, Input.of(options).reading(), settings, runtime, output, resume, cluster)
    return trained or Model.open(output or "", runtime)


@public(Input, Training, Runtime, Discovery, Extraction)
def extract(
    source: Corpus,
    target: Corpus | None = None,
    *,
    expressions: int | None = Extraction.expressions,
    save_model: StrPath | None = None,
    **options: Unpack[ExtractKeywords],
) -> Glossary:
    """A ranked bilingual glossary from a corpus as `train` takes it: train, discover and translate in one go."""
    from ..terminology.glossary import glossary

    finding, ranking = Discovery.of(options), Extraction.of(options, expressions=expressions)
    reading, runtime = Input.of(options).reading(), Runtime.of(options)
    model = Model.trained(source, target, reading, Training.of(options), runtime, save_model)
    assert model is not None
    return glossary(model.translator(ranking), finding, expressions)
