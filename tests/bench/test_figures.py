import importlib
import json
import re
import shutil

import pytest

from bench import figures
from bench.figures.tables import Rows, spread
from bench.jobs import JOBS
from bench.results import FOLDER, ROOT, Result, Table


def test_the_manual_shows_the_stored_results():
    stale = [path.name for path, text in figures.made() if path.read_text("utf-8") != text]
    assert not stale, "run `make figures`"


def test_a_changed_result_changes_its_tables_and_plot(tmp_path):
    changed = shutil.copytree(FOLDER, tmp_path / "results")
    result = Result.read(changed / "terms.json")
    result.tables["sets"][0]["right"] -= 5
    result.write(changed)
    stale = {path.name for path, text in figures.made(changed) if path.read_text("utf-8") != text}
    assert stale == {"README.md", "accuracy.md", "accuracy.svg"}


@pytest.mark.parametrize("page", figures.pages(), ids=lambda page: page.name)
def test_no_table_has_a_typed_figure(page):
    typed = figures.BLOCK.sub("", page.read_text("utf-8"))
    assert "<!-- figures" not in typed and "end of figures" not in typed
    typed = re.sub(r".*\| refused \|", "", typed)  # a limit is set, not measured
    assert not re.findall(r"^\|.*\| \**[\d,]+(?:\.\d+|%| times| s| MiB)[^|a-z]*\|.*", typed, re.MULTILINE)


@pytest.mark.parametrize("job", JOBS)
def test_a_stored_result_has_the_columns_that_its_job_writes(job):
    module = importlib.import_module(f"bench.jobs.{job}")
    declared = {table.name: table.columns for table in vars(module).values() if isinstance(table, Table)}
    record = json.loads((FOLDER / f"{job}.json").read_text("utf-8"))
    assert all(record[key] for key in ("commit", "date", "processor", "versions", "runs", "tables"))
    for name, rows in record["tables"].items():
        assert rows and all(list(row) == declared[name] for row in rows), name


@pytest.mark.parametrize("job", ["model1", "bulk"])
def test_a_headline_ratio_has_three_runs(job):
    assert Result.read(FOLDER / f"{job}.json").origin.runs >= 3


def test_a_ratio_is_taken_within_each_run():
    runs = Rows({"peer": peer, "train": 1, "rest": rest} for peer, rest in ((10, 1), (30, 9), (40, 4)))
    assert spread(runs.ratios("peer", "train", "rest"), 1) == "5.0 (3.0 to 8.0)"


def test_the_mean_of_sets_is_not_the_share_of_terms():
    sets = Rows([{"right": 1, "terms": 1}, {"right": 0, "terms": 3}])
    assert (sets.percent_by_rows("right", "terms"), sets.percent_of_all("right", "terms")) == (50, 25)


def test_a_table_says_which_run_it_shows():
    origin = Result.read(FOLDER / "biasing.json").origin
    assert f"`biasing` at {origin.commit}, {origin.date}" in (ROOT / "docs" / "accuracy.md").read_text("utf-8")
