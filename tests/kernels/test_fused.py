"""What a card does to the fused kernels and a loop does not: any order, many threads, and another compiler."""

import importlib.util
import os
import re
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest
import torch
from torch._subclasses.fake_tensor import FakeTensorMode

import mwegpu
from bench.traffic import Traffic
from mwegpu.runtime import devices
from mwegpu.runtime.devices import Runtime
from mwegpu_kernels.arrays import WIDTH
from mwegpu_kernels.checks import training
from mwegpu_kernels.device import launch
from mwegpu_kernels.words.fused import over_words
from tests.helpers import GERMAN, noisy_pairs

FUSED = {"backend": "fused", "device": "cpu"}
needs_compiler = pytest.mark.skipif(not importlib.util.find_spec("numba_cuda"), reason="needs the extra `cuda`")


def use_every_kernel():
    """The results: tables, links, rows, and the errors of the triples' check."""
    pairs, expressions = noisy_pairs(40), [*(f"s{k}" for k in range(1, 12)), "s1 s2", "s1 ... s2"]
    short = {"iterations": 2, "align_iterations": 2, **FUSED}
    raw, diagonal = mwegpu.train(pairs, **short), mwegpu.train(pairs, pretokenized=True, model="diagonal", **short)
    rows = [list(raw.translate_many(expressions, method=method)) for method in ("fitted", "ncf")]
    inflected = mwegpu.train(GERMAN, src_lang="de", tgt_lang="en", **short)
    rows.append(list(inflected.translate_many(["Sitzung", "Wahl"])))
    assert all(any(row) for row in rows)
    links = [str(links) for model in (raw, diagonal) for links in model.align()]
    return raw.table().probs.tobytes(), links, rows, list(training.triples(Runtime(**FUSED).open(), 0))


def run_items(monkeypatch, **way):
    launched = set()
    for name, value in {**way, "watch": lambda kernel, *_: launched.add(kernel.name)}.items():
        monkeypatch.setattr(launch.TESTING, name, value)
    results = use_every_kernel()
    assert launched > set(launch.KERNELS)
    return results


def test_results_do_not_depend_on_the_order_of_the_items(monkeypatch):
    in_order = run_items(monkeypatch, threads=1)
    assert run_items(monkeypatch, shuffled=True) == in_order
    assert run_items(monkeypatch, threads=4) == in_order


def test_no_index_is_out_of_bounds(monkeypatch):
    """The checked build rounds otherwise, so only the table is compared."""
    tables = [np.frombuffer(run_items(monkeypatch, checked=checked)[0], np.float32) for checked in (False, True)]
    np.testing.assert_allclose(*tables, rtol=1e-4)


def test_the_checked_build_notices_an_index_out_of_bounds(monkeypatch):
    monkeypatch.setattr(launch.TESTING, "checked", True)
    with pytest.raises(IndexError):
        over_words("sum", torch.ones(3), torch.full((1, WIDTH), 3, dtype=torch.int32))


def test_an_operation_has_a_fake_implementation():
    with FakeTensorMode():
        assert over_words("sum", torch.ones(3), torch.ones(5, WIDTH, dtype=torch.int32)).shape == (5,)


def assembled(ptx, capability):
    """The assembler's report."""
    from cuda.bindings import nvjitlink

    linker = nvjitlink.create(2, [f"-arch=sm_{capability}", "-verbose"])
    nvjitlink.add_data(linker, nvjitlink.InputType.PTX, ptx.encode(), len(ptx), "kernel")
    nvjitlink.complete(linker)
    report = bytearray(nvjitlink.get_info_log_size(linker))
    nvjitlink.get_info_log(linker, report)
    nvjitlink.destroy(linker)
    return report.decode()


@needs_compiler
def test_every_kernel_builds_for_sm_80_and_sm_90_without_spills(monkeypatch):
    """`pytest -rP` shows the registers."""
    from numba import cuda
    from numba.cuda.typing.typeof import typeof

    from mwegpu_kernels.device import cards

    signatures = {}
    monkeypatch.setattr(
        launch.TESTING, "watch", lambda kernel, *arguments: signatures.setdefault(kernel, tuple(map(typeof, arguments)))
    )
    monkeypatch.setattr("numba.cuda.dispatcher.get_current_device", lambda: SimpleNamespace(compute_capability=(8, 0)))
    use_every_kernel()
    assert set(signatures) > set(launch.KERNELS.values())  # the rest are formulas
    spilling = []
    for kernel, signature in signatures.items():
        name, ptx = kernel.name, cuda.compile_ptx(cards.entry(kernel.work), signature, cc=(8, 0))[0]
        assert not re.search(r"(atom|red)\S*\.f(32|64)", ptx), f"{name} adds floats atomically"
        for capability in (80, 90):
            report = assembled(ptx, capability)
            registers = re.search(r"used (\d+) registers", report)[1]
            spills = sum(map(int, re.findall(r"(\d+) bytes spill stores", report)))
            assert "spill stores" in report
            print(f"{name}, sm_{capability}: {registers} registers, {spills} bytes spilled")
            spilling += [(name, capability)] * bool(spills)
    assert not spilling


SIMULATED = """
import numpy as np
from mwegpu_kernels.device import cards, launch
from mwegpu_kernels.model1 import fused as model1

rows, counts = 130, np.zeros(2, np.int64)  # more than a block of threads
tokens, zeros, dense = np.array([0, 1]), np.zeros(rows, np.int64), np.array([0.25, 0.75], np.float32)
sums, repeats = np.zeros((2, rows), np.float32)
block = model1._Block(tokens, zeros, zeros + 2, zeros, 0, dense, sums, repeats + 1, np.float32(4), counts)
cards.launch(launch.KERNELS["model1_expect"].work, rows, block, 0)
print(*counts, sums.sum())
"""


@needs_compiler
def test_a_grid_runs_each_item_once_in_the_simulator():
    environment = os.environ | {"NUMBA_ENABLE_CUDASIM": "1"}
    done = subprocess.run([sys.executable, "-c", SIMULATED], env=environment, capture_output=True, text=True)
    assert np.array_equal(np.array(done.stdout.split(), float), [130, 390, 130]), done.stderr


@pytest.mark.parametrize("name", ["fused", "triton"])
def test_a_card_without_the_compiler_is_refused_with_the_remedy(monkeypatch, name):
    monkeypatch.setattr(Runtime, "torch_device", lambda _: torch.device("cuda", 0))
    find = importlib.util.find_spec
    monkeypatch.setattr(importlib.util, "find_spec", lambda name, *a: None if name == "numba_cuda" else find(name, *a))
    with pytest.raises(mwegpu.SettingError, match=r"needs a compiler.*pip install .*--backend torch"):
        mwegpu.train(noisy_pairs(5), backend=name)


@needs_compiler
def test_a_card_that_cannot_run_a_kernel_is_refused_with_the_remedy():
    fault = devices.fused_fault(torch.device("cuda", torch.cuda.device_count()))
    assert re.match(r"cannot run on cuda:\d+ \(.+\); update the driver", fault)


def test_triton_is_a_name_of_fused():
    assert Runtime("triton", "cpu").open().name == "fused"


def test_traffic_is_counted_in_sectors_and_changes_nothing(monkeypatch):
    """A warp reads 32 places in a row, and then 32 values that are side by side or far apart."""
    xp, table = Runtime(**FUSED).open().ops, torch.arange(2048.0)
    for step, sectors in ((1, 4), (64, 32)):
        monkeypatch.setattr(launch.TESTING, "watch", traffic := Traffic())
        [values] = xp.settle(table[xp.defer(torch.arange(32) * step)])
        counted = {"launches": 1, "items": 32, "loads": 64, "stores": 32, "bytes": 32 * (8 + sectors + 4)}
        assert traffic.by_kernel == {"formulas": counted} and values[31] == 31 * step
    monkeypatch.setattr(launch.TESTING, "watch", traffic := Traffic())
    assert max(error for _, error in training.model1(Runtime(**FUSED).open(), 0)) < 1e-3
    assert traffic.by_kernel["model1_expect"]["stores"] > 0
