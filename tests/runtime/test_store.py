import gc
import json
import os
import shutil
import sys
import time
from pathlib import Path

import pytest

import mwegpu
from mwegpu import triples
from mwegpu.runtime import store, verified
from tests.helpers import SAMPLE, folder_bytes, noisy_pairs, spawn

STORED = Path(__file__).parents[1] / "models"


@pytest.mark.parametrize("version", range(1, store.FORMAT_VERSION + 1))
def test_models_of_every_format_version_open(version):
    """These folders were written once, by the release that brought the format. Never write them again."""
    model = mwegpu.load(STORED / f"format-{version}" / "parallel")
    assert model.translate("carte de crédit")[0].target == "credit card"
    assert model.translate("card", reverse=True, method="ncf")[0].source_count == 5
    assert [str(alignment) for alignment in model.align([("Je lis la carte.", "I read the map.")])] == [
        "0-0 1-1 2-2 3-3 4-4"
    ] and len(model.align()) == 14
    assert (
        triples.load(STORED / f"format-{version}" / "triples").translate("prendre", "VO", "décision")[0].target_head
        == "make"
    )


def test_a_model_of_format_1_answers_as_its_release_did(run, tmp_path):
    """The values are those of 61abd4f."""
    mwegpu.load(STORED / "format-1" / "parallel").save(tmp_path / "again")
    for path in (STORED / "format-1" / "parallel", tmp_path / "again"):
        found = {answer.target: answer.score for answer in mwegpu.load(path).translate("la carte")}
        assert found == pytest.approx({"the map": 0.802586, "map": 0.0348128, "read the map": 0.0201655}, abs=1e-5)
        links = run("align", path, "--posteriors").out.splitlines()[0]
        assert links == "0-0:1 1-1:1 2-2:1 3-3:1 4-4:1 5-5:0.946 7-6:0.991 8-7:0.978"


def test_a_model_of_format_2_keeps_its_ranker_and_its_tokeniser(tmp_path):
    """The values are those of 0abfa94."""
    mwegpu.load(STORED / "format-2" / "parallel").save(tmp_path / "again")
    for model in map(mwegpu.load, (STORED / "format-2" / "parallel", tmp_path / "again")):
        found = {answer.target: answer.score for answer in model.translate("la carte")}
        assert found == pytest.approx({"the map": 0.760378, "map": 0.132512, "read the map": 0.0652238}, abs=1e-5)
        assert model._core.source.split("I/O") == ["I", "/", "O"]


def test_a_model_of_format_3_keeps_its_ranker_and_its_tokeniser():
    model = mwegpu.load(STORED / "format-3" / "parallel")
    found = {answer.target: answer.score for answer in model.translate("la carte")}
    assert found == pytest.approx({"the map": 0.875799, "map": 0.07034, "read the map": 0.049335}, abs=1e-5)
    assert model._core.source.split("I/O") == ["I/O"]


def test_training_over_a_loaded_model_replaces_no_file_that_is_mapped(folder, tmp_path, monkeypatch):
    """Windows refuses that."""
    path, replace = shutil.copytree(folder, tmp_path / "m"), Path.replace

    def as_on_windows(file, target):
        if target.suffix == ".npy" and target.exists():
            raise PermissionError("the file is in use")
        return replace(file, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    assert mwegpu.train(*SAMPLE, src_lang="fr", tgt_lang="en", iterations=2, output=path)._core.settings.iterations == 2


@pytest.mark.parametrize("damage", ["flip", "truncate", "remove", "manifest", "edit"])
def test_a_damaged_model_is_refused(run, folder, tmp_path, damage):
    shutil.copytree(folder, tmp_path / "m")
    file = next((tmp_path / "m").glob("manifest.json" if damage in ("manifest", "edit") else "target.tokens.*"))
    data = file.read_bytes()
    file.write_bytes(
        {"flip": data[:-9] + b"\x7f" + data[-8:], "edit": data.replace(b'"hmm"', b'"ibm1"')}.get(
            damage, data[: len(data) // 2]
        )
    )
    if damage == "remove":
        file.unlink()
    for command in (["translate", "m", "x"], ["info", "m"]):
        run(*command).refused("damaged", file.name)


def test_an_unchanged_model_is_checked_once_and_a_changed_one_again(run, folder, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setattr(verified, "_WORTH_A_NOTE", 0)
    monkeypatch.setattr(verified, "_SETTLED", 0.05)
    file, checked, open_array = (
        next(shutil.copytree(folder, tmp_path / "m").glob("target.offsets.*")),
        [],
        store._open_array,
    )
    monkeypatch.setattr(store, "_open_array", lambda *given: checked.append(given[2]) or open_array(*given))

    def is_checked(action):
        time.sleep(0.1)
        checked.clear()
        action("m")
        return all(checked)

    assert [is_checked(action) for action in (mwegpu.load, mwegpu.load, mwegpu.info)] == [True, False, True]
    before = file.stat()
    with file.open("r+b") as opened:
        opened.seek(-2, os.SEEK_END)
        opened.write(b"\x7f")
    os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))
    for _ in range(2):
        time.sleep(0.1)
        run("translate", "m", "x").refused("damaged", file.name)


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_an_open_model_holds_no_file_and_a_dropped_one_no_mapping(folder, tmp_path):
    copy, files = shutil.copytree(folder, tmp_path / "m"), len(os.listdir("/proc/self/fd"))
    models = [mwegpu.load(copy) for _ in range(12)]
    assert len(os.listdir("/proc/self/fd")) <= files and str(copy) in Path("/proc/self/maps").read_text()
    tokens = models[0]._core.source.side.tokens[1:]
    del models
    gc.collect()
    assert tokens.any()
    del tokens
    assert str(copy) not in Path("/proc/self/maps").read_text()


def test_a_newer_model_is_refused(run, folder, tmp_path):
    manifest = shutil.copytree(folder, tmp_path / "m") / "manifest.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_bytes()) | {"format_version": store.FORMAT_VERSION + 1}))
    run("translate", "m", "x").refused("newer", "upgrade")


def test_only_a_model_is_ever_replaced(run, model, tmp_path):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / "manifest.json").write_text("{}")
    run("train", *SAMPLE, "-o", "mine").refused("not a model folder")
    assert os.listdir(tmp_path / "mine") == ["manifest.json"]
    for name in ("old", "new"):
        (tmp_path / name).mkdir()
    mwegpu.train(noisy_pairs(9), output=tmp_path / "old")
    (tmp_path / "old" / "notes.txt").write_text("kept")
    for name in ("old", "new"):
        model.save(tmp_path / name)
    assert folder_bytes(tmp_path / "old") == folder_bytes(tmp_path / "new") | {"notes.txt": b"kept"}


def test_the_folder_is_a_whole_model_at_every_step_of_saving(model, tmp_path, monkeypatch):
    mwegpu.train(noisy_pairs(9), output=tmp_path / "m")
    seen, replace = [], Path.replace
    monkeypatch.setattr(
        Path,
        "replace",
        lambda *paths: (replace(*paths), seen.append(mwegpu.load(tmp_path / "m")._core.meta["corpus"]["pairs"])),
    )
    model.save(tmp_path / "m")
    assert set(seen[:-1]) == {9} and seen[-1] == model._core.meta["corpus"]["pairs"]


def test_two_runs_cannot_write_one_folder(tmp_path):
    with store.claim(tmp_path / "m"):
        spawn("train", *SAMPLE, "-o", tmp_path / "m").refused("another run is writing")


def test_a_model_opens_though_its_threads_take_turns_at_every_collection(folder):
    """Python 3.11's parser, with which numpy reads a header, fails if two threads meet in it."""
    thresholds = gc.get_threshold()
    gc.callbacks.append(lambda *_: time.sleep(1e-5))
    gc.set_threshold(5, 10**6, 10**6)
    try:
        arrays = store.load(folder, store.read_manifest(folder)["kind"])[1]
    finally:
        gc.set_threshold(*thresholds)
        gc.callbacks.pop()
    assert arrays.keys() == store.read_manifest(folder)["arrays"].keys()
