"""What can be proved of the GPU code without a GPU."""

import contextlib
import importlib.util
import os
import subprocess
import sys

import numpy as np
import pytest
import torch
from torch._subclasses.fake_tensor import (
    DataDependentOutputException,
    DynamicOutputShapeException,
    FakeTensorMode,
)
from torch.fx.experimental.symbolic_shapes import ShapeEnv
from torch.utils._python_dispatch import TorchDispatchMode
from torch.utils._pytree import tree_leaves

import mwegpu
from mwegpu.expressions.settings import Scoring
from mwegpu.runtime.devices import Runtime
from mwegpu_kernels.aligning import DIAGONAL, HMM
from mwegpu_kernels.arrays import Ragged
from mwegpu_kernels.host.triples import LanguageModel
from mwegpu_kernels.torch_ops import TorchBatch, device, model1, spans, wcc
from mwegpu_kernels.torch_ops.aligner import Aligner
from mwegpu_kernels.torch_ops.cells import Cells
from mwegpu_kernels.torch_ops.triples import Chunk, TripleEm
from tests.helpers import noisy_pairs

META = torch.device("meta")


@pytest.fixture(scope="module")
def small():
    return mwegpu.train(noisy_pairs(12), pretokenized=True, backend="cpu")


class Audit(TorchDispatchMode):
    """Refuses what is slow or unrepeatable on a GPU, and tensors that are made on another device."""

    def __init__(self, home):
        super().__init__()
        self.home, self.seen = home, set()

    def __torch_dispatch__(self, function, types, args=(), kwargs=None):
        result, name = function(*args, **(kwargs or {})), function.overloadpacket.__name__.rstrip("_")
        tensors = [leaf for leaf in tree_leaves((args, result)) if isinstance(leaf, torch.Tensor)]
        self.seen.add(name)
        assert all(tensor.dtype != torch.float64 for tensor in tensors), f"{name} uses float64"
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
        (lambda x: x.index_add_(0, x.long(), x), AssertionError),
    ):
        with pytest.raises(error), on_a_device_that_cannot_be_waited_for():
            fault(torch.ones(3, device=META))


def test_an_iteration_of_model_1_never_waits(small):
    backend = Runtime("torch", "cpu", memory="20K").open()
    run = backend.model1(small.source.side, small.target.side, np.ones(small.target.side.size, np.bool_))
    assert len(run._shards) > 1
    totals = run.expect()[0]
    with on_a_device_that_cannot_be_waited_for() as audit:
        vars(run).update(
            {name: value.to(META) for name, value in vars(run).items() if isinstance(value, torch.Tensor)},
            _device=META,
            _resident=None,
        )
        assert run.gather_counts()[0].device == META
        run.maximize(totals)
    assert "scatter_add" in audit.seen


@pytest.mark.parametrize("kind", [DIAGONAL, HMM])
def test_a_pass_of_the_aligner_never_waits(small, kind):
    support, parameters = small.decoder.parameters
    with on_a_device_that_cannot_be_waited_for():
        counts, _ = Aligner(support.pairs, META, 2**30).gather_counts(
            *(text.side.slice(0, 2) for text in small.texts()), parameters._replace(kind=kind), True
        )
    assert counts.shape == parameters.probs.shape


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
        em = TripleEm(Ragged(np.array([0, 1], np.int32), np.arange(3)), model, np.ones(2), [chunk], META)
        assert em.gather_counts().shape == (5,)
        em.maximize(np.ones(5, np.int64), 1.0)


def test_scoring_stays_on_its_device(small):
    translator = small.translator(Scoring())
    focused = translator.focus(next(translator.parts(["s1", "s2 s1"])))
    table = small.word_table(), small.target.side.size
    with FakeTensorMode(shape_env=ShapeEnv(), allow_non_fake_inputs=True), Audit(META):
        cells = Cells(focused.occurrences, META)
        evidence = spans.evidence(cells, wcc.weighted_correlation_counts(wcc.DeviceTable.of(*table, META), cells))
        assert (
            spans.proposals(
                next(cells.buckets()),
                spans.logits(evidence),
                3,
                torch.ones(9, dtype=torch.int64, device=META),
            )[1].device
            == META
        )

    # The other steps have shapes that depend on the data. With `meta` as the default device, a tensor that
    # is made without naming its device is caught.
    home = torch.device("cpu")
    batch = TorchBatch(wcc.DeviceTable.of(*table, home), Cells(focused.occurrences, home))
    with torch.device("meta"), Audit(home):
        batch.subsequences(batch.ncf(4)[0], np.ones(table[1], np.int32), np.array([4, 4]), 3)
        assert batch.matches(batch.spans(20, 3, np.ones(2, np.int64))[0], 3, True)[:, 0].all()


def test_batches_are_halved_when_memory_runs_out(monkeypatch):
    pairs, expressions = noisy_pairs(60), [f"s{k}" for k in range(1, 12)]
    expected = mwegpu.train(pairs, pretokenized=True, backend="torch")
    answers, failures = list(expected.translate_many(expressions)), set()

    def limited(name, function, size, limit):
        def call(*arguments):
            if size(*arguments) > limit:
                failures.add(name)
                raise torch.OutOfMemoryError
            return function(*arguments)

        return call

    monkeypatch.setattr(
        model1.Model1,
        "expect_rows",
        staticmethod(limited("model1", model1.expect_rows, lambda *a: a[-1] - a[-2], 20)),
    )
    monkeypatch.setattr(Aligner, "_posteriors", limited("aligner", Aligner._posteriors, lambda *a: len(a[1]), 5))
    monkeypatch.setattr(spans, "propose", limited("spans", spans.propose, lambda *a: a[0].expressions, 2))
    tight = mwegpu.train(pairs, pretokenized=True, backend="torch")
    assert np.array_equal(tight.table().probs, expected.table().probs)
    assert [str(links) for links in tight.align()] == [str(links) for links in expected.align()]
    assert list(expected.translate_many(expressions)) == answers
    assert failures == {"model1", "aligner", "spans"}


def test_streaming_copies_on_its_own_stream_and_bounds_its_lead(monkeypatch):
    calls = []

    class Fake(contextlib.nullcontext):
        def __init__(self, name):
            super().__init__()
            self.name = name

        def __getattr__(self, method):
            return lambda *_: calls.append(f"{self.name}.{method}") or Fake("event")

    monkeypatch.setattr(torch.cuda, "Stream", lambda _: Fake("copier"))
    monkeypatch.setattr(torch.cuda, "current_stream", lambda _: Fake("compute"))
    monkeypatch.setattr(torch.cuda, "stream", lambda own: calls.append(f"on {own.name}") or own)
    monkeypatch.setattr(device, "put", lambda *_: Fake("tensor"))
    for item, _ in device.stream(((number, [None]) for number in range(3)), torch.device("cuda")):
        calls.append(f"work {item}")
    step = ["on copier", "compute.wait_stream", "tensor.record_stream"]
    done = "compute.record_event"
    assert calls == [*step, "work 0", done, *step, "work 1", done, "event.synchronize", *step, "work 2", done]


COMPILE = """
import triton
from triton.backends.compiler import GPUTarget
from triton.compiler import ASTSource
from mwegpu_kernels.triton_ops import model1, wcc

for kernel, types, constants in (
    (model1.expect_kernel, "*i32 *i64 *i64 *fp32 *fp32 *i64 *i64 i32 i32 fp32", (2**20, 32, 64)),
    (wcc.wcc_kernel, "*i64 *i64 *i32 *i64 *i64 *fp32 *i64 *i64 *fp32 *fp32 i32 i32", (1e-8, 512)),
    (wcc.ncf_kernel, "*fp32 *i64 *i64 i32", (2**30, 512)),
):
    signature = dict(zip(kernel.arg_names, types.split() + ["constexpr"] * len(constants), strict=True))
    source = ASTSource(kernel, signature, dict(zip(kernel.arg_names[-len(constants) :], constants)))
    for capability in (80, 90):
        built = triton.compile(source, target=GPUTarget("cuda", capability, 32))
        print(built.asm["cubin"][:4], f"sm_{capability}" in built.asm["ptx"], ".f64" in built.asm["ptx"])
"""


@pytest.mark.skipif(not importlib.util.find_spec("triton"), reason="needs Triton")
def test_the_triton_kernels_compile_for_sm_80_and_sm_90(tmp_path):
    environment = os.environ | {"TRITON_INTERPRET": "0", "TRITON_CACHE_DIR": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", COMPILE], env=environment, capture_output=True, text=True)
    assert done.stdout.splitlines() == ["b'\\x7fELF' True False"] * 6, done.stderr
