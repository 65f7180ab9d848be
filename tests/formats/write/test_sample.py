from pathlib import Path

from tests.helpers import SAMPLES


def test_the_sample_is_copied_and_replaces_no_work(run):
    assert run("sample", "a/b").code == run("sample", "a/b").code == 0
    assert Path("a/b/manual.tsv").read_bytes() == (SAMPLES / "manual.tsv").read_bytes()
    Path("manual.tsv").write_text("mine")
    refused = run("sample", ".")
    assert refused.code == 2 and "manual.tsv is there already" in refused.err
    assert Path("manual.tsv").read_text() == "mine" and not Path("sample.fr").exists()
    assert "name another folder" in run("sample", "manual.tsv").err
