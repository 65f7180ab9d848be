"""The shipped weights were fitted on these definitions, so a feature must keep its meaning."""

from types import SimpleNamespace

import numpy as np
import pytest

import mwegpu
from mwegpu.expressions import features
from mwegpu.expressions.settings import Scoring
from mwegpu.model import ModelCore
from mwegpu_kernels import scoring as k
from mwegpu_kernels.arrays import owners
from tests.reference import features as plain

EXPRESSIONS = ["droits de l'homme", "mettre en oeuvre", "ministre", "le rapport", "marché", "avoir lieu", "de terre"]
EXPRESSIONS += ["lait", "comité", "nous", "prendre une décision", "enfants", "paix", "être", "commence"]
PROPERTIES = (
    "classes",
    "commonness",
    "sizes",
    "inflected",
    "punctuation",
    "content",
    "verbs",
    "standing",
    "glued",
    "oblique",
)
CHANNELS = {"wcc": k.WCC, "forward": k.FORWARD, "reverse": k.REVERSE, "claimed": k.CLAIMED}


def focused_on(model, expressions):
    translator = model._core.translator(Scoring())
    return translator.focus(next(translator.parts(expressions)))


def words_of(properties):
    columns = zip(*(getattr(properties, name).tolist() for name in PROPERTIES), strict=True)
    return [SimpleNamespace(**dict(zip(PROPERTIES, values, strict=True))) for values in columns]


@pytest.fixture(scope="module")
def glued(folder):
    """English has no glued words, so they are drawn."""
    model = mwegpu.load(folder, backend="cpu")
    drawn = np.random.default_rng(0).random(model._core.target.side.size, np.float32)
    return mwegpu.Model._of(ModelCore(model._core.meta, {**model._core.arrays, "target.word.glued": drawn}))


def test_the_features_are_those_of_plain_loops(glued):
    focused = focused_on(glued, EXPRESSIONS)
    spans, sources, targets = features.describe(focused), *map(words_of, (focused.loaded.source, focused.loaded.target))
    all_sums, varied = focused.kernels.matches(spans.candidates, 8, describe=True).T, set()
    for number, row in enumerate(owners(spans.candidates.offsets)):
        expression, sums = [sources[word] for word in focused.words.row(row)], all_sums[number]
        span, hits = [targets[word] for word in spans.candidates.words[number] if word > 0], sums[k.HITS]
        beside = [(targets[sums[word]], max(sums[word + 1] - 1, 0) / hits) for word in (k.LEFT_WORD, k.RIGHT_WORD)]
        due = plain.of_words(expression, span) | plain.of_neighbours(span, *beside)
        due |= plain.of_verbs(focused.found.forms[row], expression, span)
        for name, channel in CHANNELS.items():
            due |= plain.of_channel(name, span, sums[k.CHANNELS_AT :].reshape(-1, k.PER_CHANNEL)[channel] / 255 / hits)
        if focused.sizes[row] == focused.counts[row]:  # else the joint count is an estimate
            due |= plain.of_counts(focused.counts[row], hits, spans.target_counts[number], 110)
        found = {name: spans.features[name][number] for name in due}
        assert found == pytest.approx({name: float(value) for name, value in due.items()}, abs=1e-4)
        varied |= {name for name, value in due.items() if value}
    assert {"verb_missing", "last_cut", "first_function", "fewer_content_words", "seen_once", "rare"} <= varied


def test_every_back_end_gives_the_same_features(folder, model, place):
    due = features.describe(focused_on(model, EXPRESSIONS)).features
    focused = focused_on(mwegpu.load(folder, **place), EXPRESSIONS)
    found = features.describe(focused).features
    for name, values in zip(found, focused.xp.get(*focused.xp.settle(*found.values())), strict=True):
        assert np.sort(values[: len(due[name])]) == pytest.approx(np.sort(due[name]), abs=0.01), name
