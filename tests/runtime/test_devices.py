import os

import pytest
import torch

import mwegpu
from mwegpu.runtime import devices
from mwegpu.runtime.devices import Runtime


def test_a_small_budget_is_refused_with_the_size_that_works(run, folder):
    ran = run("translate", folder, "ministre", "--memory", "10M")
    ran.refused("too small")
    assert run("translate", folder, "ministre", "--memory", ran.err.split()[-1]).rows[0]["target"] == "minister"


@pytest.fixture
def cards(monkeypatch):
    """A machine that lists four cards."""
    monkeypatch.setattr(devices, "_has_driver", lambda: True)
    monkeypatch.setattr(torch.cuda, "is_available", lambda: True)
    monkeypatch.setattr(torch.cuda, "device_count", lambda: 4)
    devices._has_gpu.cache_clear()
    yield
    devices._has_gpu.cache_clear()


def test_a_card_that_fails_its_probe_is_refused_by_name(run, folder, cards, monkeypatch):
    assert devices.probe("cpu") is None and devices.probe("meta")
    monkeypatch.setattr(devices, "probe", lambda _: "no kernel image is available")
    run("translate", folder, "ministre", "--device", "cuda:2").refused("cuda:2 cannot be used", "--backend cpu")


@pytest.mark.parametrize(
    ("device", "ranks", "expected"),
    [
        (None, 1, ["cpu", "torch on cuda:0", "fused on cuda:0"]),
        ("cuda:1", 1, ["torch on cuda:1", "fused on cuda:1"]),
        (None, 2, ["torch on cuda:0", "fused on cuda:0"]),
        ("cpu", 1, []),
    ],
)
def test_what_auto_chooses_from(cards, monkeypatch, device, ranks, expected):
    pytest.importorskip("numba_cuda")
    monkeypatch.setattr(devices, "probe", lambda _: None)
    monkeypatch.setenv("WORLD_SIZE", str(ranks))
    assert [str(place) for place in Runtime(device=device).contenders()] == expected


def test_auto_sees_an_amd_driver(monkeypatch):
    monkeypatch.setattr(os.path, "exists", lambda path: path == "/dev/kfd")
    assert devices._has_driver()


def test_each_local_rank_takes_its_own_card(cards, monkeypatch):
    monkeypatch.setattr(devices, "probe", lambda _: None)
    monkeypatch.setenv("LOCAL_RANK", "2")
    assert [Runtime("torch", name).torch_device().index for name in (None, "cuda", "cuda:0", "cuda:1")] == [2, 2, 2, 3]
    with pytest.raises(mwegpu.SettingError, match=r"local rank 2.*fewer ranks"):
        Runtime("torch", "cuda:2").torch_device()
