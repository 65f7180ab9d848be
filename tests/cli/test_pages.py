import shlex
import shutil

from mwegpu.cli.app import FAMILIES, TASKS
from tests.helpers import SAMPLES
from tests.surface import surface

COMMANDS = [[command.name] for commands in TASKS.values() for command in commands]
COMMANDS += [[family, command.name] for family, (_, commands) in FAMILIES.items() for command in commands]


def test_every_page_fits_and_ends_with_an_example_that_works(run, tmp_path, monkeypatch):
    monkeypatch.setattr("uvicorn.Server.run", lambda *_: None)
    shutil.copytree(SAMPLES, tmp_path, dirs_exist_ok=True)
    for path in COMMANDS:
        page = run(*path, "--help").out.splitlines()
        assert max(map(len, page)) <= 100 and "<bool>" not in "".join(page) and page[-2] == "Example:"
        program, *arguments = shlex.split(page[-1])
        assert [program, *arguments[: len(path)]] == ["mwegpu", *path]
        ran = run(*arguments)
        assert ran.code == 0 or (ran.code == 1 and path[-1] == "check"), ran.err


def test_a_flag_shows_its_declared_help_choices_and_default(run):
    page = " ".join(run("extract", "-h").out.split())
    assert "--model NAME The word alignment model. One of ibm1, diagonal, hmm. Default: hmm." in page
    assert "--min-score X Leave out translations that score less. Default: 0.3." in page


def test_the_commands_stand_under_their_tasks(run):
    page = run("--help").out
    assert "Align words:\n  align " in page and all(f"\n  {path[0]} " in page for path in COMMANDS)


def test_every_command_takes_the_common_flags():
    commands = {name: flags.split() for name, flags in surface().items() if name.startswith("$ mwegpu ")}
    common = {"--config", "--quiet", "--verbose", "--backend", "--device", "--threads", "--memory"}
    assert [path for path in COMMANDS if common - set(commands[f"$ mwegpu {' '.join(path)}"])] == []


def test_a_command_without_a_device_works_under_the_common_flags_and_checks_them(run, folder):
    flags = ("--threads", 2, "--memory", "2G", "--backend", "torch", "--device", "cuda")
    assert run("table", folder, *flags).out == run("table", folder).out != ""
    assert "--threads cannot be 0" in run("info", folder, "--threads", 0).err
