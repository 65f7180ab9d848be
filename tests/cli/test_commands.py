import json
import os
import re
import subprocess
import sys

import pytest
import torch

import mwegpu
from mwegpu.config import presets
from mwegpu.evaluation import translations
from tests.helpers import PROGRAM, SAMPLE, folder_bytes, noisy_pairs, spawn


def test_the_main_job(run):
    assert "log-likelihood" in run("train", *SAMPLE, "--src-lang", "fr", "--tgt-lang", "en", "-o", "fr-en").err
    ran = run("translate", "fr-en", "droits de l'homme", "--top", 3)
    assert ran.out.startswith("source\trank\ttarget\tscore\t") and [row["rank"] for row in ran.rows] == [
        "1",
        "2",
        "3",
    ]
    assert ran.rows[0]["target"] == "human rights"
    assert (
        json.loads(run("info", "fr-en", "--json").out)["source"]["language"] == "fr"
        and "format version" in run("info", "fr-en").out
    )


def test_extract(run, model):
    glossary = {row["source"]: row["target"] for row in run("extract", *SAMPLE, "--top", 1, "-q").rows}
    assert glossary.items() >= {"changement climatique": "climate change", "carte de crédit": "credit card"}.items()
    assert "human rights" in [row.target for row in model.glossary()]
    assert "glossary is empty" in run("extract", "-", stdin=b"a ||| b\n").err


def test_discover_feeds_translate(run, folder):
    run("discover", folder, "--top", 4, "-o", "found")
    assert [row["source"] for row in run("translate", folder, "--from", "found", "--top", 1).rows] == [
        row["source"] for row in run("discover", folder).rows[:4]
    ]


def test_explain(run, folder):
    out = run("explain", folder, "droits de l'homme").out
    assert all(
        stage in out
        for stage in (
            "8 occurrences",
            "Candidate words",
            'filtered: a common subsequence of "human rights"',
            "Dice",
            "[human rights]",
        )
    )
    assert "has no word zorglub" in run("explain", folder, "le zorglub").out


def test_no_line_of_a_list_stops_the_run_or_shifts_a_row(run, folder, place):
    lines = [
        "ministre",
        "",
        "...",
        "zorglub",
        "le " * 10_000,
        "ministre",
        "  ... ministre ... ...",
        "a\tb\u2028c",
        '"',
    ]
    rows = run(
        "translate",
        folder,
        "--from",
        "-",
        "--top",
        1,
        "--backend",
        place["backend"],
        stdin="\n".join(lines).encode(),
    ).rows
    assert [row["source"] for row in rows] == [re.sub("[\t\u2028]", " ", line) for line in lines]
    assert [(row["rank"], row["target"]) for row in rows] == [
        ("1", "minister") if "ministre" in line else ("0", "") for line in lines
    ]
    for method in ("fitted", "ncf", "links-forward"):
        assert (
            run("translate", folder, "zorglub", "--method", method, "--backend", place["backend"]).rows[0]["rank"]
            == "0"
        )


def test_the_same_bytes_whatever_the_thread_count(tmp_path, place):
    for threads in (1, 3):
        mwegpu.train(
            noisy_pairs(2500, words=900),
            pretokenized=True,
            threads=threads,
            output=tmp_path / str(threads),
            **place,
        )
    assert folder_bytes(tmp_path / "1") == folder_bytes(tmp_path / "3")


@pytest.mark.parametrize(
    ("arguments", "absent"),
    [(["--help"], "numpy"), (["translate", "MODEL", "ministre", "--backend", "cpu"], "torch")],
)
def test_imports(folder, arguments, absent):
    ran = spawn(
        *(folder if item == "MODEL" else item for item in arguments),
        env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"},
    )
    modules = {line.split("|")[-1].strip() for line in ran.err.splitlines()}
    assert ran.code == 0 and "typer" in modules and absent not in modules


def test_bad_input(run, folder, tmp_path):
    for name, content in {
        "three": "a\nb\nc\n",
        "two": "x\ny\n",
        "empty": "",
        "typo.toml": "[translate]\ntopp = 1\n",
        "broken.toml": "top = \n",
    }.items():
        (tmp_path / name).write_text(content)
    run("train", "three", "two", "-o", "m").refused("two: it has 2 lines, but three has 3")
    run("train", "three", "missing", "-o", "m").refused("missing: no such file")
    run("train", "empty", "empty", "-o", "m").refused("the corpus is empty")
    run("train", "three", "-o", "m").refused("three, line 1", "|||")
    run("train", *SAMPLE, "-o", "m", "--model", "ibm2").refused("ibm1, diagonal, hmm")
    run("translate", "m", "x").refused("m is not a model folder")
    run("translate", folder).refused("--from")
    run("translate", folder, "x", "--top", 0).refused("--top")
    run("translate", folder, "x", "--memory", "lots").refused("like 500M")
    run("translate", folder, "x", "-o", "no/where.tsv").refused("folder does not exist")
    run("translate", folder, "x", "--weights", "two").refused("mwegpu fit")
    run("translate", folder, "x", "--config", "typo.toml").refused("did you mean top?")
    run("translate", folder, "x", "--config", "broken.toml").refused("line 1")
    if not torch.cuda.is_available():
        run("train", *SAMPLE, "-o", "m", "--device", "cuda").refused("needs a GPU")
    assert sorted(os.listdir(tmp_path)) == ["broken.toml", "empty", "three", "two", "typo.toml"]


def test_a_small_budget_is_refused_with_the_size_that_works(run, folder):
    ran = run("translate", folder, "ministre", "--memory", "10M")
    ran.refused("too small")
    assert run("translate", folder, "ministre", "--memory", ran.err.split()[-1]).rows[0]["target"] == "minister"


def test_a_flag_beats_the_config_file(run, folder, tmp_path):
    (tmp_path / "my.toml").write_text("top = 5\nquiet = true\n[translate]\ntop = 2\n")
    assert [
        len(run("translate", folder, "ministre", "--config", "my.toml", *flags).rows) for flags in ([], ["--top", 1])
    ] == [2, 1]


@pytest.mark.parametrize("name", presets())
def test_every_preset_is_valid(run, folder, name):
    assert run("info", folder, "--config", name).code == 0


def test_a_closed_pipe_ends_quietly(folder):
    process = subprocess.Popen(
        [*PROGRAM, "table", folder, "--min-prob", "0"], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    )
    process.stdout.close()
    assert (process.stderr.read(), process.wait()) == (b"", 0)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on file size")
def test_a_full_disk_leaves_the_earlier_files(folder, tmp_path):
    def limit():
        import resource

        resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))

    (tmp_path / "out.tsv").write_text("earlier")
    mwegpu.load(folder).save(tmp_path / "model")
    spawn("translate", folder, *["ministre"] * 99, "-o", tmp_path / "out.tsv", preexec_fn=limit).refused(
        "out.tsv cannot be written"
    )
    spawn("train", *SAMPLE, "--iterations", 2, "-o", tmp_path / "model", preexec_fn=limit).refused("cannot be written")
    assert sorted(os.listdir(tmp_path)) == ["model", "out.tsv"] and (tmp_path / "out.tsv").read_text() == "earlier"
    assert folder_bytes(tmp_path / "model") == folder_bytes(folder)


def test_shell_completion():
    environment = os.environ | {
        "_MWEGPU_COMPLETE": "complete_bash",
        "COMP_WORDS": "mwegpu lexicon co",
        "COMP_CWORD": "2",
    }
    assert spawn(env=environment).out.split() == ["comparable", "coverage"]


def test_the_measures():
    answers, references = (
        [[("b", "a"), ("a", "b")], [], [("c",)]],
        [[("a", "b")], [("x", "y", "z"), ("x",)], [("c",)]],
    )
    expected = {"expressions": 3, "answered": 2, "top1": 100 / 3, "top2": 200 / 3, "wer": 75, "per": 25}
    assert translations.score(answers, references, 2) == pytest.approx(expected)
    assert translations.coverage([["a", "q", "b"], ["x"], []], references, 2) == pytest.approx((1 / 2 + 1 / 3) / 3)


def test_evaluate(run, folder, tmp_path):
    (tmp_path / "gold.tsv").write_text(
        "droits de l' homme\tHuman Rights\nministre\tsecretary\tminister\nzorglub\tx\nchemin de fer\ttrain\n"
    )
    run("translate", folder, "--from", "gold.tsv", "-o", "out.csv")
    for system in (folder, "out.csv"):
        assert (
            run("evaluate", "translations", system, "gold.tsv").rows[0].items()
            >= {"answered": "3", "top1": "50.00", "wer": "40.00"}.items()
        )
    rows = run("evaluate", "coverage", folder, "gold.tsv").rows
    assert {row["measure"]: row["top30"] for row in rows} == dict.fromkeys(
        ("mi", "chi-square", "dice", "ibm1", "ncf"), "37.50"
    )


def test_fit_learns_what_the_references_prefer(run, tmp_path):
    pairs = [
        (f"{source} w{k % 30} s1", f"{target} v{k % 30} {'!?'[k % 2]}")
        for k, (source, target) in enumerate(noisy_pairs(400))
    ]
    mwegpu.train(pairs, pretokenized=True, output=tmp_path / "m")
    (tmp_path / "gold").write_text("".join(f"w{k}\tv{k} {'!?'[k % 2]}\n" for k in range(30)))
    assert "cross-validated" in run("fit", "m", "gold", "--folds", 5, "-o", "weights").err
    scores = [
        float(run("evaluate", "translations", "m", "gold", *flags).rows[0]["top1"])
        for flags in ([], ["--weights", "weights"])
    ]
    assert scores[0] < 50 and scores[1] > 90


def test_doctor(run, monkeypatch):
    ran = run("doctor", "--pairs", 0)
    assert ran.code == 0 and "| torch | cpu | train hmm |" in ran.out and "FAILED" not in ran.out
    monkeypatch.setattr("mwegpu_kernels.cpu.model1.Model1.maximize", lambda *_: None)
    ran = run("doctor", "--pairs", 20, "--backend", "cpu")
    assert ran.code == 1 and re.search(r"train ibm1 .* FAILED", ran.out)


def test_an_expression_that_the_locale_could_not_decode(run, folder):
    undecoded = "santé publique".encode().decode("ascii", "surrogateescape")
    first = run("translate", folder, undecoded).rows[0]
    assert (first["source"], first["target"]) == ("santé publique", "public health")
