from pathlib import Path

import pytest

from mwegpu_kernels.arrays import ragged
from mwegpu_kernels.host import wintian


def test_wintian_learns_and_forgets():
    sources, targets, activity = wintian.connections(ragged([[1], [1]]), ragged([[1, 2], [1, 3]]))
    assert (sources.tolist(), targets.tolist(), activity.tolist()) == (
        [1, 1, 1],
        [1, 2, 3],
        pytest.approx([0.5 + 0.6, 0.5, 0.4]),
    )
    assert len(wintian.connections(ragged([[k] for k in range(1, 52)]), ragged([[1]] * 51))[0]) == 31


def test_comparable(run, documents):
    Path("terms").write_text("changement climatique\n\nsalle de bain\nzorglub\n", "utf-8")
    ran = run("lexicon", "comparable", "docs.jsonl", "--columns", "title+fr,en", "--from", "terms", "--top", 1)
    assert [row["target"] for row in ran.rows] == [
        "climate change",
        "",
        "bathroom",
        "",
    ] and "1 with an empty side (docs.jsonl, line 31)" in ran.err
    keyterms = {
        row["source"]: row["target"]
        for row in run(
            "lexicon", "comparable", "docs.jsonl", "--config", "rapp-sharoff-2014", "--top", 1, "--reverse"
        ).rows
    }
    assert keyterms["bathroom"] in "salle de bain" and keyterms["bathroom"]
    for language in ("fr", "en"):
        Path(language).mkdir()
        for number, record in enumerate(documents[: 30 - (language == "en")]):
            Path(language, f"{number}.txt").write_text(record[language], "utf-8")
    ran = run("lexicon", "comparable", "fr", "en", "--from", "terms", "--top", 1)
    assert ran.rows[0]["target"] == "climate change" and f"1 without a partner ({Path('fr', '29.txt')}" in ran.err
    for columns in ("fr,de", "fr+x,en"):
        run("lexicon", "comparable", "docs.jsonl", "--columns", columns).refused("--columns")
