import pytest

from mwegpu.formats.read.pairs import read_units
from mwegpu.formats.read.units import Reading


@pytest.fixture
def read(tmp_path):
    def call(content, name="file", second=None, skipped=False, **flags):
        paths = [tmp_path / name, second and tmp_path / "second"]
        for path, data in zip(paths, (content, second), strict=True):
            if data is not None:
                path.write_bytes(data.encode() if isinstance(data, str) else data)
        units = list(read_units(*paths, Reading.of(**flags)))
        return (
            [own.skipped for own in units if own.skipped]
            if skipped
            else [(own.source, own.target) for own in units if own.source or own.target]
        )

    return call


@pytest.fixture
def saved(tmp_path):
    def save(*rows):
        (path := tmp_path / "table.tsv").write_text("".join("\t".join(row.split()) + "\n" for row in rows), "utf-8")
        return path

    return save
