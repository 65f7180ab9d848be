import os
import pkgutil
import re
import sys

import numpy as np
import pytest
import torch

from mwegpu.evaluation import doctor, rank_check
from mwegpu.runtime.devices import Runtime
from tests.helpers import SAMPLE, spawn


def test_doctor(run, monkeypatch):
    ran = run("doctor", "--pairs", 0)
    assert ran.code == 0 and "| torch | cpu | triples train |" in ran.out and "FAILED" not in ran.out
    monkeypatch.setattr("mwegpu_kernels.model1.cpu.Model1.maximize", lambda *_: None)
    ran = run("doctor", "--pairs", 20, "--backend", "cpu")
    assert ran.code == 1 and re.search(r"train ibm1 .* FAILED in Model 1", ran.out)


def spoil(value):
    """In place, and slightly: a hundredth more, or one more in the second half of whole numbers."""
    if value.dtype in (torch.float32, torch.float64, np.float32, np.float64):
        value *= 1.01
    else:
        value[len(value) // 2 :] += 1


# The job that must fail, a kernel, and what of its result `r` or its arguments `a` is spoilt.
KERNELS = [
    ("train ibm1", "model1.tensor.Model1.expect_block", lambda r, a: a[3]),
    ("train ibm1", "model1.tensor.Model1._sorted_table", lambda r, a: r.probs),
    ("train ibm1", "model1.tensor.Model1.normalisers", lambda r, a: r),
    ("train ibm1", "search.tensor_index.build", lambda r, a: r.order),
    ("train diagonal", "hmm.tensor_diagonal.posteriors", lambda r, a: r[2]),
    ("train diagonal", "estimates.tensor.Estimates.variational", lambda r, a: a[-1]),
    ("train hmm", "hmm.tensor_recurrence.posteriors", lambda r, a: r[0]),
    ("train hmm", "hmm.tensor_recurrence.posteriors", lambda r, a: r[2][:, 0].zero_()),
    ("train hmm", "hmm.tensor.Aligner.expect", lambda r, a: r.pairs[:5].zero_()),
    ("train hmm", "hmm.tensor.Aligner._links", lambda r, a: r[1].bitwise_xor_(1 << 12)),
    ("train hmm", "estimates.tensor.Estimates.backed_off", lambda r, a: a[-1]),
    ("translate", "search.tensor.IndexSearch.count", lambda r, a: r),
    ("translate", "search.tensor.IndexSearch.find", lambda r, a: r.values),
    ("translate", "search.tensor.IndexSearch.spell", lambda r, a: r.add_(2)),
    ("translate", "gathering.tensor._link_mass", lambda r, a: r),
    ("translate", "wcc.tensor.weighted_correlation_counts", lambda r, a: r),
    ("translate", "spans.tensor.propose", lambda r, a: r[1]),
    ("translate", "matches.tensor.tally", lambda r, a: r[-1]),
    ("translate", "tables.tensor.DeviceTable.lexical_weights", lambda r, a: r),
    ("translate", "device.ops.Device.over_words", lambda r, a: r.zero_()),
    ("translate", "device.ops.Device.inclusions", lambda r, a: r),
    ("translate", "device.ops.Device.product", lambda r, a: r),
    ("translate", "forms.tensor._choose", lambda r, a: r.probability),
    ("translate", "forms.cpu.choose", lambda r, a: r.options),
    ("translate ncf", "wcc.tensor.top_words", lambda r, a: r[0]),
    ("translate ncf", "subsequences.tensor.weigh", lambda r, a: r.wf),
    ("translate ncf", "subsequences.tensor_filter.stronger_supersequences", lambda r, a: r),
    ("triples train", "triples.tensor._segments", lambda r, a: r),
    ("train ibm1", "model1.fused.Model1.sum_block", lambda r, a: a[-1]),
    ("train ibm1", "model1.fused.Model1.collect_block", lambda r, a: a[2].mul_(2)),
    ("train hmm", "hmm.fused_posteriors.find_posteriors", lambda r, a: a[0].cells),
    ("translate", "search.fused.IndexSearch.find", lambda r, a: r.values),
    ("translate", "wcc.fused.weigh_cells", lambda r, a: r[0]),
    ("translate", "spans.fused.propose", lambda r, a: r[1]),
    ("translate", "matches.fused.tally", lambda r, a: r[-1]),
    ("triples train", "triples.fused.TripleEm.count_piece", lambda r, a: a[-1].mul_(2)),
    ("train hmm", "hmm.cpu.Aligner.expect", lambda r, a: r.sums[:, :3].fill(0) or r.sums),
    ("translate", "matches.cpu.tally", lambda r, a: r[-1]),
    ("translate", "gathering.cpu.link_mass", lambda r, a: r),
    ("translate", "spans.cpu.propose", lambda r, a: r[1]),
    ("translate ncf", "subsequences.cpu.weigh", lambda r, a: r.wf),
]


@pytest.mark.parametrize(("job", "kernel", "part"), KERNELS, ids=[kernel for _, kernel, _ in KERNELS])
def test_a_broken_kernel_fails_its_job(monkeypatch, job, kernel, part):
    original = pkgutil.resolve_name(f"mwegpu_kernels.{kernel}")

    def broken(*arguments):
        result = original(*arguments)
        spoil(part(result, arguments))
        return result

    monkeypatch.setattr(f"mwegpu_kernels.{kernel}", broken)
    backend = next((name for name in ("cpu", "fused") if f".{name}" in kernel), "torch")
    check = dict(doctor._jobs(Runtime(backend, "cpu")))[job]
    assert any(not error <= doctor.TOLERANCE for _, error in check())


@pytest.mark.skipif(sys.platform != "linux", reason="names the loopback interface")
def test_the_check_of_the_ranks(monkeypatch):
    monkeypatch.setenv("GLOO_SOCKET_IFNAME", "lo")
    rank_check.check("cpu", 2)
    with pytest.raises(RuntimeError, match="is not a device"):
        rank_check.check("card", 1)


def test_after_compile_a_first_job_compiles_nothing(tmp_path):
    fresh = {"env": os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "kernels")}}
    assert spawn("doctor", "--compile", "--backend", "cpu", **fresh).code == 0
    trained = spawn("extract", *SAMPLE, "--save-model", tmp_path / "m", "--backend", "cpu", **fresh)
    translated = spawn("translate", tmp_path / "m", "ministre", "--backend", "cpu", **fresh)
    assert "minister" in translated.out and "compiling" not in trained.err + translated.err


def test_a_read_only_install_cannot_be_compiled_into(run, monkeypatch):
    monkeypatch.setattr("mwegpu.api.compiling.is_install_read_only", lambda: True)
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    run("doctor", "--compile").refused("read-only", "NUMBA_CACHE_DIR")
