"""Runs the commands and programs of the README and the docs, a page at a time, in a copy of the sample."""

import pkgutil
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from scripts.__main__ import GENERATED
from tests.helpers import SAMPLE
from tests.pages import CONTRIBUTING, GUIDES, PAGES, ROOT, blocks


def run_line(run, line):
    """Returns what the line printed."""
    program, *words = shlex.split(line, comments=True)
    if program == "mwegpu":
        arguments, saved = (words[:-2], words[-1]) if words[-2:-1] == [">"] else (words, None)
        ran = run(*arguments)
        assert ran.code == 0 or (ran.code == 1 and words[0] == "check"), f"{line}\n{ran.err}"
        if saved:
            Path(saved).write_text(ran.out, "utf-8")
        assert ran.out or Path(words[words.index("-o") + 1]).exists(), line
        return ran.out
    if program == "make":  # these install, or run this test
        command = ["make", "--dry-run", "--directory", ROOT, *words]
    elif program == "torchrun":
        command = [sys.executable, "-m", "torch.distributed.run", "--master-addr", "127.0.0.1", *words]
    else:
        command = ["sh", "-c", line]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


@pytest.mark.skipif(sys.platform == "win32", reason="the examples are for a POSIX shell")
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_the_examples_run(run, tmp_path, page):
    shutil.copytree(Path(SAMPLE[0]).parent, tmp_path, dirs_exist_ok=True)
    printed = ""
    for language, text in blocks(page):
        if language == "sh":
            printed = "".join(run_line(run, line) for line in text.replace("\\\n", " ").splitlines())
        elif language == "python":
            exec(text, {})
        elif language == "toml":
            Path("shown.toml").write_text(text)
            assert run("translate", "fr-en", "rapport", "--config", "shown.toml").code == 0
        elif language == "json":
            Path("decisions.json").write_text(text, "utf-8")
        elif language == "tsv":  # the first three columns of what the block above it printed
            assert text.split() == [
                word for line in printed.splitlines() for word in " ".join(line.split("\t")[:3]).split()
            ]
        else:  # a batch script, which needs a cluster; or it needs the network, or does not end
            assert language == "bash"
            subprocess.run(["bash", "-n"], input=text, text=True, check=True)


@pytest.mark.parametrize("page", [*PAGES, *GUIDES, CONTRIBUTING], ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_site_builds_with_no_broken_link(tmp_path):
    done = subprocess.run(
        [sys.executable, "-m", "mkdocs", "build", "-d", tmp_path], cwd=ROOT, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert "Lenker" in (tmp_path / "guides" / "translator.html").read_text("utf-8")


@pytest.mark.parametrize("name", GENERATED)
def test_a_generated_file_follows_the_code(name):
    assert (ROOT / name).read_text("utf-8") == GENERATED[name](), "run `make reference`"


def test_each_formula_leads_to_its_code():
    names = re.findall(r"`(mwegpu\w*\.[\w.]+)`", (ROOT / "docs" / "papers.md").read_text("utf-8"))
    assert len(names) > 30 and all(map(pkgutil.resolve_name, names))


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_the_worked_changes_apply_to_the_code():
    changes = [text for language, text in blocks(CONTRIBUTING) if language == "diff"]
    assert len(changes) == 3
    for change in changes:
        done = subprocess.run(
            ["git", "apply", "--check"], input=change, cwd=ROOT, capture_output=True, encoding="utf-8"
        )
        assert done.returncode == 0, done.stderr
