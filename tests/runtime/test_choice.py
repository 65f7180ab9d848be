"""`auto` on a machine whose card is played by the CPU, with a sample whose results the test dictates."""

import json
import sys

import pytest

from mwegpu.runtime import choice, devices
from mwegpu.runtime.choice import HOST, Place
from mwegpu.runtime.devices import Runtime
from mwegpu_kernels.backend import DeviceFull
from mwegpu_kernels.backends.tensor import TorchBackend
from tests.helpers import SAMPLE

TORCH, FUSED = Place("torch", "cpu"), Place("fused", "cpu")
SAMPLER = """
import json, os, sys, time
folder, backend = sys.argv[1:3]
open(f"{folder}/calls", "a").write(backend + " ")
seconds, rows = {"train": 2, "translate": 2}, [["a", 0.5]] * 100
exec(json.load(open(f"{folder}/plan")).get(backend, ""))
print(json.dumps({"seconds": seconds, "rows": rows}))
"""


@pytest.fixture
def machine(monkeypatch, tmp_path):
    """Gives a function that sets each back end's behaviour, and returns those that have been tried so far."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setattr(devices, "_has_driver", lambda: True)
    monkeypatch.setattr(Runtime, "contenders", lambda runtime: [HOST, TORCH, FUSED] * runtime.may_take_card)
    monkeypatch.setattr(choice, "COMMAND", (sys.executable, "-c", SAMPLER, str(tmp_path)))
    monkeypatch.setitem(choice.LARGE, choice.TRAIN, 1000)
    monkeypatch.setitem(choice.LARGE, choice.TRANSLATE, 3)
    (tmp_path / "calls").touch()

    def plan(**behaviour):
        if behaviour:
            (tmp_path / "plan").write_text(json.dumps(behaviour))
        return (tmp_path / "calls").read_text().split()

    return plan


@pytest.fixture
def on_torch(monkeypatch):
    """The steps that the `torch` back end has been asked for."""
    steps = set()
    for name in ("model1", "gather"):
        step = getattr(TorchBackend, name)
        monkeypatch.setattr(
            TorchBackend, name, lambda *given, step=step, **named: steps.add(step.__name__) or step(*given, **named)
        )
    return steps


LIST = ["ministre", "carte de crédit", "chemin de fer", "droits de l'homme"]


def test_a_small_job_stays_on_the_cpu_unmeasured(run, folder, machine, on_torch):
    machine(torch="seconds['translate'] = 1")
    assert run("translate", folder, *LIST[:2]).rows[0]["target"] == "minister"
    assert not machine() and not on_torch


def test_a_large_job_takes_the_fastest_for_its_kind_and_measures_once(run, folder, machine, on_torch):
    machine(torch="seconds = {'train': 3, 'translate': 1}")
    expected = run("translate", folder, *LIST, "--top", 1, "--backend", "cpu").rows
    for _ in range(2):
        ran = run("translate", folder, *LIST, "--top", 1)
        assert [row["target"] for row in ran.rows] == [row["target"] for row in expected]
        assert ran.err.count("auto takes torch on cpu to translate; on a sample: cpu 2.0 s, torch on cpu 1.0 s") == 1
    assert "auto takes cpu to train" in run("train", *SAMPLE, "-o", "model").err
    assert machine() == ["cpu", "torch", "fused"] and on_torch == {"gather"}


def test_training_moves_to_the_fastest(run, machine, on_torch):
    machine(torch="seconds['train'] = 1")
    assert run("train", *SAMPLE, "-o", "model", "--model", "ibm1").code == 0 and on_torch == {"model1"}


@pytest.mark.parametrize(
    ("behaviour", "said"),
    [
        ("os.abort()", "it crashed"),
        ("raise RuntimeError('no kernel image')", "RuntimeError: no kernel image"),
        ("rows[:5] = [['b', 0.5]] * 5", "5% of its answers differ"),
        ("rows = [['a', 0.6]] * 100", "scores by 0.100"),
        ("rows = [['a', float('nan')]] * 100", "scores by nan"),
        ("rows.pop()", "it gave 99 rows"),
        ("time.sleep(60)", "it did not finish"),
    ],
)
def test_one_that_fails_costs_a_warning(run, folder, machine, monkeypatch, behaviour, said):
    monkeypatch.setattr(choice, "_SECONDS", 3 if "sleep" in behaviour else 60)
    machine(fused=f"seconds['translate'] = 0; {behaviour}")
    ran = run("translate", folder, *LIST)
    assert ran.code == 0 and ran.rows[0]["target"] == "minister"
    assert "auto leaves out fused on cpu (" in ran.err and said in ran.err and "auto takes cpu" in ran.err


def test_a_model_that_does_not_fit_the_card_stays_on_the_cpu(run, folder, machine, monkeypatch):
    def refuse(*_):
        raise DeviceFull("this model")

    monkeypatch.setattr(TorchBackend, "scoring_cells", refuse)
    machine(torch="seconds['translate'] = 1")
    ran = run("translate", folder, *LIST, "--top", 1)
    assert len(ran.rows) == len(LIST) and "auto stays with cpu: the device has too little memory" in ran.err


def test_what_makes_it_measure_again(machine, monkeypatch, tmp_path):
    def samples(threads=2, card="A"):
        before = len(machine(cpu=""))
        choice.remembered([HOST, TORCH], threads, card)
        return len(machine()) - before

    assert [samples(), samples(), samples(threads=4), samples(card="B")] == [2, 0, 2, 2]
    for file in (tmp_path / "cache").rglob("*.json"):
        file.write_text('[["cpu", {"train"')
    assert [samples(), samples()] == [2, 0]
    monkeypatch.setattr(choice, "__version__", "99")
    assert samples() == 2
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "calls"))  # no folder can be made there
    assert [samples(), samples()] == [2, 2]


def test_doctor_prints_the_table_and_replaces_what_is_remembered(run, folder, machine, monkeypatch):
    monkeypatch.setattr("mwegpu.evaluation.doctor.examine", lambda *_: ())
    machine(torch="os.abort()")
    assert "auto takes cpu" in run("translate", folder, *LIST).err
    machine(torch="seconds['translate'] = 1")
    printed = run("doctor").out
    assert "| torch | cpu | 2.00 | 1.00 | ok |" in printed and "cpu to train and torch on cpu to translate" in printed
    assert "auto takes torch" in run("translate", folder, *LIST).err


def test_the_real_sample_passes_a_right_back_end_and_reports_a_missing_card():
    host, right, missing = choice.measure([TORCH, Place("torch", "cuda:99")], 1, 150)
    assert not host.fault and not right.fault and set(right.seconds) == set(choice.LARGE)
    assert "needs a GPU" in missing.fault
