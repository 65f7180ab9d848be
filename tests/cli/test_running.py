"""Commands that are stopped, or that meet a limit of the system."""

import errno
import os
import signal
import subprocess
import sys
import time

import pytest

from tests.helpers import PROGRAM, SAMPLE, Ran, spawn

resource = pytest.importorskip("resource")


def limited(limit, most):
    return {"preexec_fn": lambda: resource.setrlimit(limit, (most, most))}


def one_line(ran, code):
    assert (ran.code, len(ran.err.splitlines())) == (code, 1), ran.err
    return ran.err


def python(program, *arguments):
    done = subprocess.run([sys.executable, "-c", program, *arguments], capture_output=True, text=True)
    return Ran(done.returncode, done.stdout, done.stderr)


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP])
def test_a_job_that_is_told_to_end_leaves_no_part_and_keeps_the_earlier_file(folder, tmp_path, number):
    (output := tmp_path / "out.tsv").write_text("earlier")
    command = [*PROGRAM, "translate", folder, "--from", "-", "-q", "-o", output]
    pipes = {"stdin": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, preexec_fn=lambda: signal.signal(number, signal.SIG_DFL), **pipes) as process:
        while not list(tmp_path.glob(".*.part")):
            process.stdin.write("ministre\n" * 1000)
            time.sleep(0.01)
        process.send_signal(number)
        said = process.communicate(timeout=100)[1]
    assert (process.returncode, len(said.splitlines())) == (128 + number, 1) and "interrupted" in said, said
    assert os.listdir(tmp_path) == ["out.tsv"] and output.read_text() == "earlier"


@pytest.mark.parametrize("module", ["typer", "numba"])
def test_ctrl_c_during_the_imports_gives_one_message(folder, module):
    program = f"""
import sys
class Interrupting:
    def find_spec(self, name, *_):
        if name == {module!r}:
            raise KeyboardInterrupt
sys.meta_path.insert(0, Interrupting())
from mwegpu.cli import main
main()
"""
    assert "interrupted" in one_line(python(program, "translate", folder, "ministre"), 130)


def test_a_workbook_that_finds_no_room_for_its_sheets_names_the_temporary_folder(folder, tmp_path):
    (tmp_path / "list").write_text("ministre\n" * 1000)
    (tmp_path / "tmp").mkdir()
    options = {"cwd": tmp_path, "env": os.environ | {"TMPDIR": str(tmp_path / "tmp")}}
    command = ("translate", folder, "--from", "list", "-q", "-o", "x.xlsx")
    said = one_line(spawn(*command, **options, **limited(resource.RLIMIT_FSIZE, 50_000)), 2)
    assert str(tmp_path / "tmp") in said and "TMPDIR" in said
    assert sorted(os.listdir(tmp_path)) == ["list", "tmp"] and not os.listdir(tmp_path / "tmp")


def test_few_open_files_are_enough(tmp_path):
    few = limited(resource.RLIMIT_NOFILE, 64)
    assert spawn("train", *SAMPLE, "-o", tmp_path / "m", **few).code == 0
    assert "minister" in spawn("translate", tmp_path / "m", "ministre", **few).out


def test_too_few_open_files_are_named_as_the_cause(run, folder, monkeypatch):
    def refuse(*_):
        raise OSError(errno.EMFILE, os.strerror(errno.EMFILE))

    monkeypatch.setattr(os, "fsync", refuse)
    run("translate", folder, "ministre", "-o", "out.tsv").refused("ulimit -n")
