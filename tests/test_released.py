import json
from pathlib import Path

import pytest

from tests.surface import surface


@pytest.mark.parametrize(
    "release", sorted(Path(__file__).with_name("released").glob("*.json")), ids=lambda path: path.stem
)
def test_a_release_keeps_its_names_defaults_flags_and_columns(release):
    now = surface()
    lost = {
        name: missing
        for name, held in json.loads(release.read_text("utf-8")).items()
        if (missing := set(held.split()) - set(now.get(name, "").split()))
    }
    assert not lost
