import pkgutil
import re
import sys

import numpy as np
import pytest
import torch

from mwegpu.evaluation import doctor, rank_check
from mwegpu.runtime.devices import Runtime


def test_doctor(run, monkeypatch):
    ran = run("doctor", "--pairs", 0)
    assert ran.code == 0 and "| torch | cpu | triples train |" in ran.out and "FAILED" not in ran.out
    monkeypatch.setattr("mwegpu_kernels.cpu.model1.Model1.maximize", lambda *_: None)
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
    ("train ibm1", "torch_ops.model1.Model1.expect_block", lambda r, a: a[3]),
    ("train ibm1", "torch_ops.model1.Model1._sorted_table", lambda r, a: r.probs),
    ("train ibm1", "torch_ops.model1.Model1.normalisers", lambda r, a: r),
    ("train ibm1", "torch_ops.suffixes.build", lambda r, a: r.order),
    ("train diagonal", "torch_ops.diagonal.posteriors", lambda r, a: r[2]),
    ("train diagonal", "torch_ops.estimates.variational", lambda r, a: a[-1]),
    ("train hmm", "torch_ops.hmm.posteriors", lambda r, a: r[0]),
    ("train hmm", "torch_ops.hmm.posteriors", lambda r, a: r[2][:, 0].zero_()),
    ("train hmm", "torch_ops.aligner.Aligner.expect", lambda r, a: r.pairs[:5].zero_()),
    ("train hmm", "torch_ops.aligner.Aligner._links", lambda r, a: r[1].bitwise_xor_(1 << 12)),
    ("train hmm", "torch_ops.estimates.backed_off", lambda r, a: a[-1]),
    ("translate", "torch_ops.finder.Finder.count", lambda r, a: r),
    ("translate", "torch_ops.finder.Finder.find", lambda r, a: r.values),
    ("translate", "torch_ops.finder.Finder.spell", lambda r, a: r.add_(2)),
    ("translate", "torch_ops.gathering._link_mass", lambda r, a: r),
    ("translate", "torch_ops.wcc.weighted_correlation_counts", lambda r, a: r),
    ("translate", "torch_ops.spans.propose", lambda r, a: r[1]),
    ("translate", "torch_ops.matches.tally", lambda r, a: r[-1]),
    ("translate", "torch_ops.tables.DeviceTable.lexical_weights", lambda r, a: r),
    ("translate", "torch_ops.device.Device.over_words", lambda r, a: r.zero_()),
    ("translate ncf", "torch_ops.wcc.top_words", lambda r, a: r[0]),
    ("translate ncf", "torch_ops.subsequences.weigh", lambda r, a: r.wf),
    ("translate ncf", "torch_ops.containment.stronger_supersequences", lambda r, a: r),
    ("triples train", "torch_ops.triples._segments", lambda r, a: r),
    ("train ibm1", "fused.model1.Model1.sum_block", lambda r, a: a[-1]),
    ("train hmm", "fused.posteriors.find_posteriors", lambda r, a: a[0].cells),
    ("translate", "fused.finder.Finder.find", lambda r, a: r.values),
    ("translate", "fused.wcc.weigh_cells", lambda r, a: r[0]),
    ("translate", "fused.spans.propose", lambda r, a: r[1]),
    ("translate", "fused.matches.tally", lambda r, a: r[-1]),
    ("triples train", "fused.triples.TripleEm.count_piece", lambda r, a: a[-1].mul_(2)),
    ("train hmm", "cpu.aligner.Aligner.expect", lambda r, a: r.sums[:, :3].fill(0) or r.sums),
    ("translate", "cpu.matches.tally", lambda r, a: r[-1]),
    ("translate", "cpu.gathering.link_mass", lambda r, a: r),
    ("translate", "cpu.spans.propose", lambda r, a: r[1]),
    ("translate ncf", "cpu.subsequences.weigh", lambda r, a: r.wf),
]


@pytest.mark.parametrize(("job", "kernel", "part"), KERNELS, ids=[kernel for _, kernel, _ in KERNELS])
def test_a_broken_kernel_fails_its_job(monkeypatch, job, kernel, part):
    original = pkgutil.resolve_name(f"mwegpu_kernels.{kernel}")

    def broken(*arguments):
        result = original(*arguments)
        spoil(part(result, arguments))
        return result

    monkeypatch.setattr(f"mwegpu_kernels.{kernel}", broken)
    check = dict(doctor._jobs(Runtime(re.match("cpu|torch|fused", kernel)[0], "cpu")))[job]
    assert any(not error <= doctor.TOLERANCE for _, error in check())


@pytest.mark.skipif(sys.platform != "linux", reason="names the loopback interface")
def test_the_check_of_the_ranks(monkeypatch):
    monkeypatch.setenv("GLOO_SOCKET_IFNAME", "lo")
    rank_check.check("cpu", 2)
    with pytest.raises(RuntimeError, match="is not a device"):
        rank_check.check("card", 1)
