import json
from pathlib import Path

import pytest

from tests.surface import surface

# A default whose result was wrong. The argument still takes the value, and then gives what it gave.
CORRECTED = {"mwegpu.lexicon.units": {"level@1=0": "level@1=None"}}


@pytest.mark.parametrize(
    "release", sorted(Path(__file__).with_name("released").glob("*.json")), ids=lambda path: path.stem
)
def test_a_release_keeps_its_names_defaults_flags_and_columns(release):
    now = surface()
    lost = {
        name: missing
        for name, held in json.loads(release.read_text("utf-8")).items()
        if (
            missing := {CORRECTED.get(name, {}).get(part, part) for part in held.split()}
            - set(now.get(name, "").split())
        )
    }
    assert not lost
