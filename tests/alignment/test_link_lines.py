from tests.helpers import SAMPLE


def test_align(run, folder, tmp_path):
    assert run("align", folder).out == run("align", folder, *SAMPLE).out
    assert run("align", folder, "--tokens").out == run("align", folder, *SAMPLE, "--tokens").out
    (tmp_path / "new").write_text("L'homme lit ||| The man reads\n ||| x\n\nle ||| the\n")
    lines = run("align", folder, "new", "--posteriors", "--scores", "--tokens").out.split("\n")
    assert lines[0].startswith("L' homme lit ||| The man reads ||| 0-0:") and float(lines[0].split("|||")[3]) < 0
    assert lines[1:3] == ["", ""] and len(lines) == 5
    assert "rapport · █" in run("explain", folder, "--pair", 1).out
