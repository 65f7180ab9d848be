import math
import subprocess

import pytest

from mwegpu_kernels.model1 import plain
from tests.helpers import PROGRAM, noisy_pairs


def test_fast_align_without_the_diagonal_is_model_1(run, tmp_path):
    pairs = [([1, 2], [1, 2]), ([1, 3], [1, 3, 3]), ([3], [3]), ([2, 1], [1, 2])]
    (tmp_path / "in").write_text("".join(f"{' '.join(map(str, f))} ||| {' '.join(map(str, e))}\n" for f, e in pairs))
    assert run("fast-align", "-i", "in", "-p", "table", "-t", -1000).out.splitlines()[-1] == "1-0 0-1"
    rows = [row.replace("<eps>", "0").split("\t") for row in (tmp_path / "table").read_text().splitlines()]
    assert {(int(f), int(e)): math.exp(float(p)) for f, e, p in rows} == pytest.approx(
        plain.model1(pairs, 4)[0], rel=1e-3
    )
    assert run("fast-align", "-i", "in", "-r").out.splitlines()[-1] == "0-1 1-0"
    run("fast-align", "-i", "in", "-N", "-p", "table")
    assert "<eps>" not in (tmp_path / "table").read_text()


def test_forced_alignment_repeats_training_and_answers_line_by_line(run, tmp_path):
    lines = [" ||| ".join(pair) for pair in noisy_pairs(80)]
    (tmp_path / "in").write_text("\n".join(lines))
    trained = run("fast-align", "-i", "in", "-dov", "-s", "-p", "table", "-t", -1000)
    tension, multiplier = (
        next(row for row in trained.err.splitlines() if key in row).split()[-1]
        for key in ("final tension", "expected target length")
    )
    command = [*PROGRAM, "fast-align", "-i", "-", "-d", "-T", tension, "-m", multiplier, "-f", "table"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        for given_line, expected in list(zip(lines, trained.out.splitlines(), strict=True))[:5]:
            print(given_line, file=process.stdin, flush=True)
            answer, score = process.stdout.readline().rsplit(" ||| ", 1)
            assert (answer, float(score)) == (
                f"{given_line} ||| {expected.split(' ||| ')[0]}",
                pytest.approx(float(expected.split("|||")[1]), abs=0.01),
            )


def test_scores_without_null_still_set_p0_aside_and_a_second_separator_is_a_word(run, tmp_path):
    (tmp_path / "table").write_text("a\tx\t0\na\t|||\t0\n")
    line = run("fast-align", "-i", "-", "-d", "-N", "-f", "table", stdin=b"a ||| x |||\n").out
    poisson = 2 * math.log(1.05) - 1.05 - math.log(2)
    assert line.startswith("a ||| x ||| ||| 0-0 0-1 ||| ")
    assert float(line.split()[-1]) == pytest.approx(poisson + 2 * math.log(1 - 0.08), abs=1e-3)


def test_the_full_table_gives_the_training_links(run, tmp_path):
    (tmp_path / "in").write_text("\n".join(" ||| ".join(pair) for pair in noisy_pairs(80)))
    trained = run("fast-align", "-i", "in", "-d", "-p", "table", "--full_table").out.splitlines()
    forced = run("fast-align", "-i", "in", "-d", "-f", "table").out.splitlines()
    run("fast-align", "-i", "in", "-d", "-p", "pruned")
    assert [line.split(" ||| ")[2] for line in forced] == trained
    assert (tmp_path / "pruned").stat().st_size < (tmp_path / "table").stat().st_size
