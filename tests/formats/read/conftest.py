import pytest

from mwegpu.formats.read.corpora.pairs import read_units
from mwegpu.formats.read.units import Reading


def shown(units, skipped):
    if skipped:
        return [unit.skipped for unit in units if unit.skipped]
    return [(unit.source, unit.target) for unit in units if unit.source or unit.target]


@pytest.fixture
def read(tmp_path):
    def call(content, name="file", second=None, skipped=False, **flags):
        paths = [tmp_path / name, second and tmp_path / "second"]
        for path, data in zip(paths, (content, second), strict=True):
            if data is not None:
                path.write_bytes(data.encode() if isinstance(data, str) else data)
        return shown(read_units(*paths, Reading.of(**flags)), skipped)

    return call


@pytest.fixture
def saved(tmp_path):
    def save(*rows):
        (path := tmp_path / "table.tsv").write_text("".join("\t".join(row.split()) + "\n" for row in rows), "utf-8")
        return path

    return save


@pytest.fixture
def tree(tmp_path_factory):
    """Writes files into a new folder, and reads those that are named, or else the folder."""

    def call(files, *names, skipped=False, **flags):
        folder = tmp_path_factory.mktemp("tree")
        for name, data in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(data.encode() if isinstance(data, str) else data)
        return shown(read_units([folder / name for name in names] or folder, None, Reading.of(**flags)), skipped)

    return call
