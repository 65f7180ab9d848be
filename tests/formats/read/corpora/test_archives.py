from tests.formats.read.files import BINARY, OPUS, TEXTS


def test_a_folder_and_standard_input(tmp_path, run):
    (tmp_path / "in").mkdir()
    for name, content in (OPUS | {"more.tmx": TEXTS["a.tmx"]}).items():
        (tmp_path / "in" / name).write_text(content, "utf-8")
    assert "6 pairs kept" in run("train", "in", "-o", "m", "--model", "ibm1").err
    assert "3 pairs kept" in run("train", "-", "-o", "m", "--model", "ibm1", stdin=BINARY["a.xlsx"]).err
