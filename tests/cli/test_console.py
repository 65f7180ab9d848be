import os
import re
import subprocess
import sys

import pytest

from tests.helpers import PROGRAM, SAMPLE


def on_a_terminal(*arguments):
    """All that a terminal of 80 columns is sent."""
    ours, theirs = os.openpty()
    environment = os.environ | {"COLUMNS": "80"}
    with subprocess.Popen([*PROGRAM, *map(str, arguments)], stdout=theirs, stderr=theirs, env=environment):
        os.close(theirs)
        with open(ours, "rb", 0) as screen:
            sent = b""
            try:
                while block := screen.read(4096):
                    sent += block
            except OSError:  # the program has closed its end
                pass
    return sent.decode().replace("\r\n", "\n").splitlines()


def test_a_run_ends_with_a_few_lines(run):
    lines = [line for line in run("extract", *SAMPLE, "-o", "g.csv").err.splitlines() if "compiling" not in line]
    expected = [
        r"\d+ pairs kept, 0 skipped",
        r"languages: French \(fr, guessed\) to English \(en, guessed\); --src-lang and --tgt-lang set them",
        r"warning: only 110 pairs .* to learn from.*",
        r"\d+ terms in the glossary, \d+ of them translated inconsistently",
        r"wrote \d+ rows to g.csv",
        r"done in [\d.]+ s",
    ]
    assert len(lines) == len(expected) and all(map(re.fullmatch, expected, lines)), lines
    assert "rows to standard output" in run("extract", *SAMPLE).err
    assert run("extract", *SAMPLE, "--verbose").err.count("log-likelihood") == 15
    assert run("train", *SAMPLE, "--quiet", "-o", "m").err == ""


def test_a_short_answer_comes_alone(run, folder):
    assert run("translate", folder, "ministre").err == ""


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_gets_a_table_unless_it_asks_otherwise(folder):
    lines = on_a_terminal("extract", *SAMPLE, "--expressions", 3, "--top", 1)
    assert lines[-5].split() == ["source", "rank", "target", "score", "count", "share", "kind", "flags"]
    assert len({line.index(" term") for line in lines[-3:]}) == 1 and len(lines[-4]) <= 80
    for flags in (["--format", "tsv"], ["-o", "-"]):
        assert on_a_terminal("translate", folder, "ministre", *flags)[0].startswith("source\trank\ttarget\tscore\t")
