import json
import math
import re
from pathlib import Path

import pytest

import mwegpu
from tests.helpers import noisy_pairs

PAIRS = [("ministre", "minister"), ("zorglub", "blorp"), ("droits de l'homme", "credit card"), ("ministre", "")]
VERDICTS = ["supported", "unseen", "contradicted", "empty"]
TABLE = """droits de l&apos; homme ||| human rights ||| 0.9 0.1 ||| 0-0 ||| 8 8 8
droits de l&apos; homme ||| credit card ||| 0.1  0.2  ||| |||
zorglub ||| report ||| 1 1
prendre ... compte ||| take ... account ||| 1 1
ministre ||| minister
"""


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.tsv", "".join(f"{a}\t{b}\n" for a, b in PAIRS)),
        ("a.txt", "".join(f"{a}\t{b}\ta note\r\n" for a, b in PAIRS)),
        ("a.csv", "\ufefftarget;source\r\n" + "".join(f"{b};{a}\r\n" for a, b in PAIRS)),
        ("a.csv", "en,fr\n" + "".join(f"{b},{a}\n" for a, b in PAIRS)),
        ("a.jsonl", "".join(json.dumps({"source": a, "target": b}) + "\n" for a, b in PAIRS)),
        ("a.pt", "".join(f"{a} ||| {b} ||| 1\n" for a, b in PAIRS)),
    ],
)
def test_a_row_for_each_pair_in_their_order(run, folder, name, text):
    Path(name).write_bytes(text.encode())
    for ran in (run("score", folder, "--from", name), run("score", folder, "--from", "-", stdin=text.encode()))[
        : 1 + (name[2] != "c")
    ]:
        assert [(row["source"], row["target"]) for row in ran.rows] == PAIRS and "swapped" not in ran.err
        assert [row["verdict"] for row in ran.rows] == VERDICTS


def test_a_blank_line_keeps_its_place(run, folder):
    ran = run("score", folder, "--from", "-", stdin=b"ministre\tminister\n\n\trapport\nrapport\treport\n")
    assert [row["verdict"] for row in ran.rows] == ["supported", "empty", "empty", "supported"]


def test_a_termbase_is_scored_and_written_without_its_wrong_pairs(run, folder):
    Path("a.tsv").write_text("ministre\tcredit card\nministre\tminister\nzorglub\tblorp\n")
    run("score", folder, "--from", "a.tsv", "-o", "all.tbx")
    run("score", folder, "--from", "all.tbx", "--min-score", 0.2, "-o", "kept.tbx")
    assert len(mwegpu.convert("all.tbx")) == 3
    assert [(entry.source, entry.target) for entry in mwegpu.convert("kept.tbx")] == PAIRS[:2]


def test_pruning_keeps_lines_as_they_are_and_what_it_cannot_judge(run, folder):
    lines = TABLE.splitlines(keepends=True)
    for flag in (["--min-score", 0.5], ["--significant"]):
        assert run("score", folder, "--from", "-", *flag, stdin=TABLE.encode()).out == "".join(lines[:1] + lines[2:])
    as_rows = run("score", folder, "--from", "-", "--min-score", 0.5, "--format", "tsv", stdin=TABLE.encode()).rows
    assert [row["verdict"] for row in as_rows] == ["supported", "unseen", "unseen", "supported"]  # `...` is no gap


def test_append_adds_one_feature(run, folder):
    found = run("score", folder, "--from", "-", "--append", stdin=TABLE.encode()).out.splitlines()
    patterns = [r"0.9 0.1 0.9\d+ \|", r"0.1  0.2 \d\S*e-\d+  \|", r"1 1 0.5$", r"1 1 0.5$", r"minister \|\|\| 0.9\d+$"]
    assert all(re.search(*arguments) for arguments in zip(patterns, found, strict=True)), found
    run("score", folder, "--from", "-", "--append", stdin=b"a\tb\n").refused("phrase table")
    run("score", folder, "--from", "-", stdin=TABLE.encode() + b"no bars\n").refused("line 6")


def test_a_pair_that_is_seen_once_is_just_not_significant():
    model = mwegpu.train([*noisy_pairs(30), ("x", "y"), *[("u", "v")] * 2], pretokenized=True, backend="cpu")
    assert model.score("x", "y").significance == pytest.approx(math.log(33))
    assert [pair.source for pair in model.score_many([("x", "y"), ("u", "v")], significant=True)] == ["u"]


def test_warnings(run, folder):
    swapped = b"human rights\tdroits de l'homme\nreport\trapport\n"
    assert "add --reverse" in run("score", folder, "--from", "-", stdin=swapped).err
    ran = run("score", folder, "--from", "-", "--reverse", stdin=swapped)
    assert not ran.err and [row["joint_count"] for row in ran.rows] == ["8", "5"]
    pieces = "mini@@ stre ||| minister ||| 1\nrapport ||| report ||| 1\n"
    assert "lacks 40% of its words" in run("score", folder, "--from", "-", stdin=pieces.encode()).err


@pytest.mark.parametrize("converted", [False, True])
def test_the_review_page_shows_the_worst_first(run, folder, browser, converted):
    Path("a.tsv").write_text("".join(f"{a}\t{b}\n" for a, b in PAIRS[:3]))
    run("score", folder, "--from", "a.tsv", "-o", "scored.tsv" if converted else "page.html")
    if converted:
        run("convert", "scored.tsv", "-o", "page.html")
    browser.get(Path("page.html").resolve().as_uri())
    shown = [row.text.split("\n")[:3] for row in browser.find_elements("css selector", ".row")]
    assert shown == [[*PAIRS[at], VERDICTS[at]] for at in (2, 0, 1)]
