import pytest

from mwegpu.formats.read.config import presets


def test_a_flag_beats_the_config_file(run, folder, tmp_path):
    (tmp_path / "my.toml").write_text("top = 5\nquiet = true\n[translate]\ntop = 2\n")
    assert [
        len(run("translate", folder, "ministre", "--config", "my.toml", *flags).rows) for flags in ([], ["--top", 1])
    ] == [2, 1]


@pytest.mark.parametrize("name", presets())
def test_every_preset_is_valid(run, folder, name):
    assert run("info", folder, "--config", name).code == 0
