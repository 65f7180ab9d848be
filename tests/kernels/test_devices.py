"""What can be proved of the GPU code without a GPU."""

import contextlib

import numpy as np
import pytest
import torch
from torch._subclasses.fake_tensor import (
    DataDependentOutputException,
    DynamicOutputShapeException,
    FakeTensorMode,
)
from torch.utils._python_dispatch import TorchDispatchMode
from torch.utils._pytree import tree_leaves

import mwegpu
from bench.watching import Watcher
from mwegpu.expressions.settings import Scoring
from mwegpu.expressions.translator import Translator
from mwegpu.model import ModelCore
from mwegpu.runtime.devices import Runtime
from mwegpu_kernels.arrays import Ragged
from mwegpu_kernels.device import ops as device
from mwegpu_kernels.device.ops import Device
from mwegpu_kernels.device.segments import BLOCK
from mwegpu_kernels.hmm import DIAGONAL, HMM
from mwegpu_kernels.hmm.tensor import Aligner
from mwegpu_kernels.model1 import tensor as model1
from mwegpu_kernels.resources import Resources
from mwegpu_kernels.spans import tensor as spans
from mwegpu_kernels.triples.candidates import LanguageModel
from mwegpu_kernels.triples.tensor import Chunk, TripleEm
from tests.helpers import SAMPLE, noisy_pairs

META = torch.device("meta")


@pytest.fixture(scope="module")
def small():
    return mwegpu.train(noisy_pairs(12), pretokenized=True, backend="cpu")


class Audit(TorchDispatchMode):
    """Refuses what is slow or unrepeatable on a GPU, and tensors that are made on another device."""

    def __init__(self, home, doubles=False):
        super().__init__()
        self.home, self.doubles, self.seen, self.added = home, doubles, set(), []

    def __torch_dispatch__(self, function, types, args=(), kwargs=None):
        result, name = function(*args, **(kwargs or {})), function.overloadpacket.__name__.rstrip("_")
        tensors = [leaf for leaf in tree_leaves((args, result)) if isinstance(leaf, torch.Tensor)]
        self.seen.add(name)
        assert self.doubles or all(tensor.dtype != torch.float64 for tensor in tensors), f"{name} uses float64"
        if name in ("cumsum", "cumprod", "cummin", "cummax", "logcumsumexp"):  # see `device.segments`
            flat = name == "cumsum" and args[0].dim() == 1
            assert flat or (args[1] % args[0].dim() == args[0].dim() - 1 > 0 and args[0].shape[-1] <= BLOCK), (
                f"{name} is serial"
            )
        if name in ("scatter_add", "index_add") and args[0].dim() == 1:
            self.added.append((args[2], args[3]))
        assert name not in ("scatter_add", "index_add", "scatter_reduce") or not args[0].is_floating_point(), (
            f"{name} adds floats atomically"
        )
        assert name in ("lift_fresh", "_to_copy", "device", "to") or all(
            tensor.device == self.home or not tensor.dim() for tensor in tensors
        ), f"{name} is off the device"
        return result


@contextlib.contextmanager
def on_a_device_that_cannot_be_waited_for():
    """Without a ShapeEnv, any shape or branch that depends on data raises."""
    with FakeTensorMode(allow_non_fake_inputs=True), Audit(META) as audit:
        yield audit


def test_the_audit_notices():
    for fault, error in (
        (lambda x: x.nonzero(), DynamicOutputShapeException),
        (lambda x: x.sum().item(), DataDependentOutputException),
        (lambda x: x + torch.ones(3), AssertionError),
        (lambda x: x.double(), AssertionError),
        (lambda x: x.view(3, 1).cumsum(0), AssertionError),
        (lambda x: x.cummin(0), AssertionError),
        (lambda x: x.index_add_(0, x.long(), x), AssertionError),
    ):
        with pytest.raises(error), on_a_device_that_cannot_be_waited_for():
            fault(torch.ones(3, device=META))


@contextlib.contextmanager
def watched(monkeypatch):
    """On the CPU, with `meta` as the default device, so that a tensor made without naming its device is caught."""
    for owner, name in ((Device, "put"), (device, "download"), (Translator, "focus")):
        monkeypatch.setattr(owner, name, getattr(owner, name))  # to be put back afterwards
    watcher = Watcher()
    watcher.follow()
    with torch.device("meta"), Audit(torch.device("cpu"), doubles=True) as audit, watcher:
        yield watcher.counts, audit


def on_torch(model, **runtime):
    return mwegpu.Model._of(
        ModelCore(model._core.meta, model._core.arrays, Runtime("torch", "cpu", threads=1, **runtime))
    )


def test_an_iteration_of_model_1_never_waits(small):
    sides = [text.side.take(np.arange(600) % text.side.pairs) for text in small._core.texts()]
    run = Runtime("torch", "cpu", memory="400K").open().model1(*sides)
    assert len(run._shards) > 1 and not run._paged
    totals = run.expect()[0]
    with on_a_device_that_cannot_be_waited_for() as audit:
        tensors = {name: value.to(META) for name, value in vars(run).items() if isinstance(value, torch.Tensor)}
        vars(run).update(tensors, _device=Device(META))
        assert run.gather_counts()[0].device == META
        run.maximize(totals)
    assert "scatter_add" in audit.seen


@pytest.mark.parametrize("kind", [DIAGONAL, HMM])
def test_the_posteriors_of_a_batch_never_wait(small, kind):
    support, parameters = small._core.decoder.parameters
    with on_a_device_that_cannot_be_waited_for():
        aligner = Aligner(Device(META), Resources(), support.pairs)
        _, batch = next(aligner._batches(*(text.side.slice(0, 2) for text in small._core.texts())))
        assert aligner._posteriors(batch, parameters._replace(kind=kind))[0].device == META


def test_a_pass_of_the_aligner_adds_no_zeros_and_spreads_its_adds(monkeypatch):
    model = mwegpu.train(noisy_pairs(200, words=600), pretokenized=True, backend="cpu")
    support, parameters = model._core.decoder.parameters
    aligner = on_torch(model, memory="12G")._core.backend.aligner(support.pairs)
    with watched(monkeypatch) as (counts, audit):
        aligner.expect(model._core.source.side, model._core.target.side, parameters, True)
    [(slots, values)] = audit.added
    assert counts["waits"] == 2 and values.all() and slots.bincount().max() < 0.1 * len(slots)


def test_long_pairs_share_their_launches(monkeypatch):
    def operations(lengths):
        pairs = [(" ".join(["a"] * length), " ".join(["b"] * (length - 1))) for length in lengths]
        model = mwegpu.train(pairs, pretokenized=True, backend="cpu")
        with monkeypatch.context() as patch, watched(patch) as (counts, _):
            on_torch(model, memory="12G").align(pairs)
        return counts["operations"]

    assert operations(range(2, 150)) == operations([149])


def test_an_iteration_of_the_triple_model_never_waits():
    model = LanguageModel(np.zeros(3, np.int64), np.zeros(0, np.int32), np.zeros(0), np.ones((2, 1)), np.ones((2, 1)))
    chunk = Chunk(
        *np.array([[0], [1]]),
        np.ones(1, np.float32),
        np.array([1]),
        *np.array([[0], [1]], np.int32),
        np.ones(1, np.float32),
    )
    with on_a_device_that_cannot_be_waited_for():
        em = TripleEm(Ragged(np.array([0, 1], np.int32), np.arange(3)), model, np.ones(2), [chunk], Device(META))
        assert em.gather_counts().shape == (5,)
        em.maximize(np.ones(5, np.int64), 1.0)


EXPRESSIONS = ["droits de l'homme", "prendre ... en compte", "le", "zorglub", "", "ministre"]


@pytest.mark.parametrize(("method", "exact", "most"), [("fitted", True, 5), ("ncf", True, 8), ("fitted", False, 6)])
def test_a_batch_of_expressions_stays_on_its_device_and_seldom_waits(monkeypatch, method, exact, most):
    """Spelling, sampling and gapped candidates included. Counting a block of expressions is apart."""
    model = mwegpu.train(*SAMPLE, src_lang="fr", tgt_lang="en", backend="cpu", exact=exact)
    translator = on_torch(model)._core.translator(Scoring(method=method, max_occurrences=5))
    with watched(monkeypatch) as (counts, _):
        [part] = translator.parts(expression for expression in EXPRESSIONS if "..." not in expression)
        assert counts.pop("waits") == 2 - exact
        [results] = translator.outputs(part)
        assert counts["waits"] == most
        gapped = next(translator.translations(EXPRESSIONS[1:]))
    assert next(results.translations())[0].target == "human rights" and "..." in gapped[0].target


def test_training_stays_on_its_device(monkeypatch):
    with watched(monkeypatch) as (_, audit):
        mwegpu.train(noisy_pairs(30), backend="torch", device="cpu", threads=1)
    assert {"digamma", "bmm", "sort"} & audit.seen == {"bmm", "sort"}


def test_a_budget_sizes_batches_alike_on_every_device_and_yields_to_a_smaller_card(monkeypatch):
    def cells(budget, capacity):
        monkeypatch.setattr(device, "free_bytes", lambda _: capacity)
        return Runtime("torch", "cpu", memory=budget).open().scoring_cells([np.zeros(1000)], None)

    assert cells("12G", None) == cells("12G", 80 * 2**30) == cells("60G", 12 * 2**30) == cells(None, 12 * 2**30)
    assert cells("6G", None) < cells("12G", None)


def test_a_card_that_is_too_small_is_refused_with_the_size_needed(run, folder, monkeypatch, tmp_path):
    monkeypatch.setattr(device, "free_bytes", lambda _: 10_000)
    run("translate", folder, "ministre", "--backend", "torch").refused("this model: it needs 73M", "--backend cpu")


def test_tables_that_do_not_fit_the_card_stay_on_the_host(monkeypatch):
    settings = {"pretokenized": True, "backend": "torch", "device": "cpu", "iterations": 2, "align_iterations": 2}
    pairs, sizes, open_page = noisy_pairs(60), [], Aligner.__init__
    expected = mwegpu.train(pairs, **settings)
    monkeypatch.setattr(device, "free_bytes", lambda _: 2**14)
    monkeypatch.setattr(Aligner, "__init__", lambda *a: sizes.append(len(a[-1].values)) or open_page(*a))
    paged = mwegpu.train(pairs, **settings)
    assert paged._core.backend.model1(paged._core.source.side, paged._core.target.side)._paged
    assert len(sizes) > 9 and max(sizes) < len(paged._core.arrays["aligner.values"]) / 3
    assert np.array_equal(paged.table().probs, expected.table().probs)
    assert np.allclose(paged._core.arrays["aligner.probs"], expected._core.arrays["aligner.probs"], atol=1e-5)
    assert [str(links) for links in paged.align(pairs)] == [str(links) for links in expected.align()]


def limit(monkeypatch, owner, name, too_large, failures):
    function = getattr(owner, name)

    def call(*arguments):
        if too_large(*arguments):
            failures.add(name)
            raise torch.OutOfMemoryError
        return function(*arguments)

    monkeypatch.setattr(owner, name, call)


def test_work_is_done_again_in_smaller_parts_when_memory_runs_out(monkeypatch):
    pairs, expressions, failures = noisy_pairs(60), [f"s{k}" for k in range(1, 12)], set()
    expected = mwegpu.train(pairs, pretokenized=True, backend="torch", iterations=2, align_iterations=1)
    answers = list(expected.translate_many(expressions))
    limit(monkeypatch, model1.Rows, "keys", lambda _, start, stop, __: stop - start > 10, failures)
    limit(monkeypatch, model1.Model1, "_prepare", lambda _, given, __: len(given.tokens) > 400, failures)
    limit(monkeypatch, model1.Model1, "_sorted_table", lambda *_: True, failures)
    limit(monkeypatch, Aligner, "_slots", lambda *a: len(a[2]) > 5, failures)
    limit(monkeypatch, spans, "propose", lambda *a: a[0].expressions > 3, failures)
    tight = mwegpu.train(pairs, pretokenized=True, backend="torch", iterations=2, align_iterations=1)
    assert np.array_equal(tight.table().probs, expected.table().probs)
    assert [str(links) for links in tight.align()] == [str(links) for links in expected.align()]
    assert list(expected.translate_many(expressions)) == answers
    assert failures == {"keys", "_prepare", "_sorted_table", "_slots", "propose"}


def test_memory_that_never_suffices_ends_in_a_message(run, folder, monkeypatch):
    for owner, name in ((Aligner, "_slots"), (spans, "propose")):
        limit(monkeypatch, owner, name, lambda *_: True, set())
    run("train", *SAMPLE, "-o", "m", "--backend", "torch").refused("too little memory for the longest sentence pair")
    run("translate", folder, "ministre", "--backend", "torch").refused("'ministre'", "--max-occurrences")
    limit(monkeypatch, Device, "put", lambda *_: True, set())
    run("translate", folder, "ministre", "--backend", "torch").refused("lower --memory")


def test_the_callers_precision_does_not_reach_the_hmm(small):
    model, pairs = on_torch(small), noisy_pairs(12)
    expected = model.align(pairs)
    torch.set_float32_matmul_precision("medium")
    try:
        with torch.autocast("cpu"):
            assert model.align(pairs) == expected
        assert torch.get_float32_matmul_precision() == "medium"
    finally:
        torch.set_float32_matmul_precision("highest")


def test_the_host_has_as_many_workers_as_threads(folder):
    assert mwegpu.load(folder, backend="torch", threads=7)._core.translator(Scoring())._threads == 7


def test_streaming_copies_on_its_own_stream_and_bounds_its_lead(monkeypatch):
    calls = []

    class Fake(contextlib.nullcontext):
        def __init__(self, name):
            super().__init__()
            self.name = name

        def __getattr__(self, method):
            return lambda *_: calls.append(f"{self.name}.{method}") or Fake("event")

    monkeypatch.setattr(torch.cuda, "Stream", lambda _: calls.append("new stream") or Fake("copier"))
    monkeypatch.setattr(torch.cuda, "current_stream", lambda _: Fake("compute"))
    monkeypatch.setattr(torch.cuda, "stream", lambda backend: calls.append(f"on {backend.name}") or backend)
    monkeypatch.setattr(device, "free_bytes", lambda _: 2**30)
    monkeypatch.setattr(Device, "put", lambda *_: Fake("tensor"))
    card = Device(torch.device("cuda"))
    for _ in range(2):  # the second pass makes no new stream
        calls.clear()
        for item, _ in card.stream((number, [None]) for number in range(3)):
            calls.append(f"work {item}")
    step = ["on copier", "compute.wait_stream", "tensor.record_stream"]
    done = "compute.record_event"
    assert calls == [*step, "work 0", done, *step, "work 1", done, "event.synchronize", *step, "work 2", done]
