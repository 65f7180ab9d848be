import sys
from types import SimpleNamespace

import numpy as np
import pytest

from bench.harness import Bench
from bench.jobs import run_job
from bench.peer_figures import PeerFigures
from bench.results import Result, Table

TIMES = Table("times", "run seconds")


def run_as_job(monkeypatch, tmp_path, run):
    monkeypatch.setitem(sys.modules, "bench.jobs.trial", SimpleNamespace(run=run))
    run_job("trial", Bench(tmp_path, tmp_path, runs=2), tmp_path)
    return Result.read(tmp_path / "trial.json")


def test_a_job_stores_its_rows_and_their_origin(monkeypatch, tmp_path):
    seconds = {1: np.float32(0.1), 2: float("nan")}
    result = run_as_job(monkeypatch, tmp_path, lambda bench: [TIMES.of([n, seconds[n]] for n in bench.each_run())])
    assert result.tables == {"times": [{"run": 1, "seconds": 0.1}, {"run": 2, "seconds": None}]}
    assert result.origin.runs == 2 and result.origin.versions["numpy"] == np.__version__


def test_a_job_that_fails_leaves_its_last_result(monkeypatch, tmp_path):
    def failing(_):
        yield TIMES.of([[1, 2.0]])
        yield TIMES.of([[1]])

    earlier = run_as_job(monkeypatch, tmp_path, lambda _: [TIMES.of([[1, 1.0]])])
    with pytest.raises(ValueError, match="shorter"):
        run_as_job(monkeypatch, tmp_path, failing)
    assert Result.read(tmp_path / "trial.json") == earlier


def test_a_peer_is_measured_once_for_the_same_data(tmp_path):
    data, figures = tmp_path / "data", iter(range(9))

    def figure(name="set", anew=False):
        return PeerFigures(tmp_path, anew).figure("peer", name, [data], lambda: next(figures))

    data.write_text("a")
    assert [figure(), figure("other"), figure(), figure(anew=True), figure()] == [0, 1, 0, 2, 2]
    data.write_text("b")
    assert figure() == 3
