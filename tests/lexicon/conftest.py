import json
import random
from pathlib import Path

import pytest

from tests.helpers import sample_pairs


@pytest.fixture
def documents(run):
    """Each has a topic; the two sides share one sentence, and differ in the others."""
    rng, pairs, records = random.Random(0), sample_pairs(), []
    for topic in [pairs[:8], pairs[8:14], pairs[14:20], pairs[20:26], pairs[56:61], pairs[66:71]] * 5:
        shared, *others = rng.sample(topic, 5)
        sides = [
            " ".join(pair[side] for pair in [shared, *others[2 * side : 2 * side + 2], rng.choice(pairs[76:])])
            for side in (0, 1)
        ]
        records.append({"fr": sides[0], "en": sides[1], "title": ""})
    Path("docs.jsonl").write_text("".join(json.dumps(record) + "\n" for record in [*records, {"fr": "seul", "en": ""}]))
    return records
