import os
import subprocess

import pytest
import torch

from tests.helpers import PROGRAM, SAMPLE, spawn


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


def test_a_closed_pipe_ends_quietly(folder):
    process = subprocess.Popen(
        [*PROGRAM, "table", folder, "--min-prob", "0"], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    )
    process.stdout.close()
    assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_shell_completion():
    environment = os.environ | {
        "_MWEGPU_COMPLETE": "complete_bash",
        "COMP_WORDS": "mwegpu lexicon co",
        "COMP_CWORD": "2",
    }
    assert spawn(env=environment).out.split() == ["comparable", "coverage"]
