import math

import pytest


def test_word_tables(run, folder):
    rows = run("table", folder, "--min-prob", 0).rows
    of_word = [row for row in rows if row["source"] == "ministre"]
    assert of_word[0]["target"] == "minister" and sum(float(row["prob"]) for row in of_word) == pytest.approx(
        1, abs=1e-4
    )
    assert rows[0]["source"] == "NULL"
    assert f"minister ministre {of_word[0]['prob']}" in run("table", folder, "--format", "moses").out.splitlines()
    logs = dict(line.rsplit("\t", 1) for line in run("table", folder, "--format", "fast_align").out.splitlines())
    assert "<eps>\tthe" in logs and math.exp(float(logs["ministre\tminister"])) == pytest.approx(
        float(of_word[0]["prob"]), rel=1e-4
    )
    for flags in (["--reverse"], ["--reverse", "--aligner"]):
        assert (
            next(row["target"] for row in run("table", folder, *flags).rows if row["source"] == "minister")
            == "ministre"
        )
